"""How much a file may hold. Each limit is checked before the memory for it is taken."""

from __future__ import annotations

from dataclasses import dataclass

from drivers._errors import TooLargeError

MB = 2**20
FURTHEST_M = 1e8  # no map grid reaches this far


@dataclass(frozen=True)
class Limit:
    most: int
    what: str

    def check(self, count: float) -> None:
        if count > self.most:
            amount = f"{self.most // MB} MB" if self.most % MB == 0 else f"{self.most:,}"
            raise TooLargeError(f"is over the limit of {amount} {self.what}")


FILE_BYTES = Limit(512 * MB, "for a file")
TEXT_BYTES = Limit(64 * MB, "for a text file")
WORKBOOK_BYTES = Limit(16 * MB, "for a workbook, once unpacked")
WAYPOINT_BYTES = Limit(16 * MB, "for a GPX or KML file, once unpacked")
SURVEY_FILE_BYTES = Limit(MB, "for a survey file")
ROWS = Limit(250_000, "lines or readings in a file")
LINE_CHARACTERS = Limit(20_000, "characters in a line")
CELLS = Limit(25_000_000, "cells in a table")
ELECTRODES = Limit(5_000, "electrodes")
POINTS = Limit(20_000, "points in a geometry file")
PICK_STATIONS = Limit(5_000, "places of shots and geophones in a file of picks")
RECORD_TRACES = Limit(2_000, "traces in a record")
RECORD_SAMPLES = Limit(30_000_000, "samples in a record")
FILE_TRACES = Limit(50_000, "traces in a file")
FILE_SAMPLES = Limit(100_000_000, "samples in a file")
