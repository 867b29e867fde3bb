"""ABEM's Lund system: .ohm files, which are not the unified format."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from drivers.formats._remarks import Remark
from drivers.formats._text import Row, is_number, to_float, words
from drivers.formats.meters._electrodes import (
    FAR_AWAY,
    electrode_numbers,
    is_remote,
    number_by_place,
    ohm_per_ohm_m,
)
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import finished
from drivers.formats.meters._sheet import Sheet, untitled
from qc import Floats, Position
from qc.resistivity import Readings

_STAMP = re.compile(r"\s*\d{4}-\d\d-\d\d\s")
_REMOTE = re.compile(r"(?i)(?<!\S)-?1(?:[.,]0*)?E\+?0*38(?!\S)")
_ARRAY = re.compile(r"(?im)protocol files used.*\s+\S+[ \t]+(\d{1,3})\b")
_GRID = "12"  # the array whose rows hold electrode numbers, and no places
_TITLES = [*(f"x of {name}" for name in "ABMN"), "the value", "the scatter"]


@dataclass
class _Protocol:
    announced: int = 0
    is_resistivity: bool = False
    station_m: float = 0.0
    rows: list[Row] = field(default_factory=list)


def is_lund(text: str) -> bool:
    return re.search(r"(?im)^[\s\d.,]+\{\s*electrode take-out spacing", text[:1024]) is not None


def read_lund(text: str) -> MeterFile:
    protocols = _protocols(_REMOTE.sub(str(FAR_AWAY), text))
    rows = [row for protocol in protocols for row in protocol.rows]
    announced = sum(protocol.announced for protocol in protocols)
    sheet, cut_short = finished(untitled(rows, _TITLES), text, announced)
    sheet.require_width(len(sheet.rows[0].cells))
    owners = [protocol for protocol in protocols for _ in protocol.rows][: len(sheet.rows)]
    is_resistivity = np.array([protocol.is_resistivity for protocol in owners])
    ohm, array = sheet.values(4), _ARRAY.search(text[:2048])
    is_grid = array is not None and array[1] == _GRID
    if is_grid and is_resistivity.any():
        raise sheet.rows[0].error("a grid's resistivities need positions. Save it as resistances")
    positions: dict[int, Position] = {}
    if is_grid:
        abmn = electrode_numbers(sheet, range(4))
    else:
        points = _points(sheet, np.array([protocol.station_m for protocol in owners]))
        abmn, positions = number_by_place(points)
        ohm = np.where(is_resistivity, ohm * ohm_per_ohm_m(points), ohm)
    readings = Readings.of(abmn, ohm)
    return MeterFile(
        "ABEM Lund", readings, positions, is_grid, cut_short=cut_short, remarks=sheet.said()
    )


def _protocols(text: str) -> list[_Protocol]:
    """Each has its name, its count and kind of value, its station, its time, and then its rows."""
    lines, protocols = text.split("\n"), [_Protocol()]
    since_name, in_rows = 0, False
    for row in words(re.sub(r"\{.*", "", text)):
        protocol, since_name = protocols[-1], since_name and since_name + 1
        if row.cells[-1].upper().endswith((".ORG", ".UP", ".DWN")):
            protocols.append(_Protocol())
            since_name, in_rows = 1, False
        elif since_name == 2 and row.cells[0].isdecimal() and len(row.cells) < 4:
            protocol.announced = row.integer(0, "the number of rows")
            if (kind := row.integer(1, "the kind of value", 1)) not in (0, 1):
                raise row.error(f"the kind of value should be 0 or 1, not {kind}")
            protocol.is_resistivity = kind == 0
        elif since_name == 3 and len(row.cells) == 1 and is_number(row.cells[0]):
            protocol.station_m = float(np.nan_to_num(to_float(row.cells[0])))
        elif _STAMP.match(lines[row.line - 1]):
            in_rows = False
        elif sum(map(is_number, row.cells[:5])) >= 3 or (
            in_rows and len(protocol.rows) < protocol.announced
        ):
            protocol.rows.append(row)
            in_rows = True
    return protocols


def _points(sheet: Sheet, station_m: Floats) -> Floats:
    """Where each station's rows are centred on 0, they are counted from that station."""
    points = np.column_stack([sheet.numbers(column) for column in range(4)])[..., None] * [1, 0, 0]
    near = ~is_remote(points)
    stations_m = np.unique(station_m)
    mine = [near & (station_m == each)[:, None] for each in stations_m]
    middles_m = np.array([points[rows][:, 0].mean() if rows.any() else 0.0 for rows in mine])
    if np.ptp(middles_m) < np.ptp(stations_m) / 2:
        sheet.remarks.append(Remark("counts x from each station's own place, which is added"))
        points[..., 0] += near * station_m[:, None]
    return points
