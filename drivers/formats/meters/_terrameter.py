"""ABEM Terrameter LS: the text export, with its electrode tests."""

from __future__ import annotations

import math
import re

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._text import Row, split
from drivers.formats.meters._electrodes import coordinates, number_by_place
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, whole_rows, without_prose
from drivers.formats.meters._quantities import loop_ohm, mean_of_windows, moments_s, used_windows
from drivers.formats.meters._sheet import HEAD_CHARACTERS, Sheet, sheet_under, untitled
from qc.resistivity import REMOTE, ContactTest, Readings

_TITLES = re.compile(r'(?i)([\t;,])"?A\(x\)[ "]*\1"?A\(y\)')
NO_CONTACT_OHM = 1e7


def is_terrameter(text: str) -> bool:
    # The settings are listed again each time they change, so the titles can stand far down.
    return _TITLES.search(text[: 8 * HEAD_CHARACTERS]) is not None


def read_terrameter(text: str) -> MeterFile:
    found = _TITLES.search(text)
    assert found is not None
    lines, separator = text.split("\n"), found[1]
    table = _table(lines, text.count("\n", 0, found.start()), separator)
    rows, cut_short = whole_rows(without_prose(table).rows, text)
    tests, cut_tests = whole_rows(_test_rows(lines, separator), text)
    if not rows and not tests:
        raise IncompleteError(cut_short or NO_READINGS)
    sheet = table.with_rows(rows)
    tested = untitled(tests, ["X", "Y", "Z", "the resistance"])
    points = coordinates(sheet, [name + axis for name in "abmn" for axis in "xyz"]).reshape(-1, 3)
    numbers, positions = number_by_place(np.vstack([points, coordinates(tested, range(3))[:, 0]]))
    contacts = tuple(
        ContactTest(
            electrode,
            math.inf if ohm >= NO_CONTACT_OHM else ohm,
            failed=status.strip().lower() in ("fail", "bad"),
        )
        for electrode, ohm, status in zip(
            numbers[len(points) :].tolist(), tested.values(3).tolist(), tested.texts(5), strict=True
        )
        if electrode != REMOTE and not math.isnan(ohm)
    )
    current_a = sheet.extras("i", "ma")
    decay = used_windows(sheet.block(sheet.series("ip#?"), "mv/v"))
    readings = Readings.of(
        numbers[: len(points)],
        sheet.values("r"),
        current_a=current_a,
        voltage_v=sheet.extras("voltage|u"),
        scatter=sheet.extras("var", "%"),
        loop_ohm=loop_ohm(sheet.extras("vout"), current_a),
        chargeability=mean_of_windows(decay),
        decay=decay,
        refused=current_a == 0,
        moment_s=moments_s(sheet.texts("time")),
    )
    cut_short = cut_short or cut_tests or ("" if rows else "has electrode tests but no readings")
    return MeterFile(
        "ABEM Terrameter LS",
        readings,
        positions,
        False,
        contacts,
        cut_short=cut_short,
        remarks=sheet.said(),
    )


def _table(lines: list[str], titles: int, separator: str) -> Sheet:
    """From a line of titles down to the next line of dashes."""
    ends = (i for i in range(titles, len(lines)) if lines[i].lstrip('" ').startswith("--"))
    header = Row(titles + 1, split(lines[titles], separator))
    return sheet_under(lines, header, separator, next(ends, None))


def _test_rows(lines: list[str], separator: str) -> list[Row]:
    for index, line in enumerate(lines):
        if line[:2].lstrip('"')[:1] in "Xx" and split(line.upper(), separator)[:3] == [
            "X",
            "Y",
            "Z",
        ]:
            return without_prose(_table(lines, index, separator)).rows
    return []
