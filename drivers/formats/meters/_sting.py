"""AGI SuperSting: readings in .stg files, and the resistance of each current loop in .crs."""

from __future__ import annotations

import re

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._text import Row
from drivers.formats.meters._contacts import loop_tests
from drivers.formats.meters._electrodes import coordinates, number_as_written, number_by_place
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, announced_count, finished
from drivers.formats.meters._quantities import loop_ohm, moments_s, ratio, used_windows
from drivers.formats.meters._sheet import Sheet, rows_of, untitled
from qc import Floats
from qc.resistivity import Readings

_PLACES = [f"{axis} of {name}" for name in "ABMN" for axis in "xyz"]
_STG_TITLES = ["", "", "", "", "the resistance", "", "the current", "", "", *_PLACES]
_CRS_TITLES = ["", "", "", "the resistance", "", "", "address A", "address B", *_PLACES[:6]]
_IP_AT, _WINDOWS = len(_STG_TITLES), 6
_UNITS = {"meter": "m", "meters": "m", "metre": "m", "feet": "ft", "foot": "ft"}


def is_sting(text: str) -> bool:
    return re.search(r"(?i)advanced geosciences.*sting.*\n\W*.*records:", text[:1024]) is not None


def read_sting(text: str) -> MeterFile:
    head, lines = text[:2048], text.split("\n")
    unit_line = re.search(r'(?im)^[ "]*unit: *(\w*).*\n', head)
    if unit_line is None:
        raise IncompleteError(NO_READINGS if len(lines) < 5 else "has no line that gives its unit")
    start = head.count("\n", 0, unit_line.end())
    unit = _UNITS.get(unit_line[1].lower())
    if unit is None:
        raise Row(start, []).error(f"the unit should be meter or feet, not {unit_line[1]!r}")
    caption = re.search(r"(?i)contact resistance.*\s*(recno.*)?", head)
    if caption:
        start = head.count("\n", 0, caption.end()) + 1
    first = next((line for line in lines[start:] if line.strip(' \t,;"')), "")
    rows = rows_of(lines, start, None, next((mark for mark in "\t;" if mark in first), ","))
    titles = _CRS_TITLES if caption else _STG_TITLES
    sheet, cut_short = finished(untitled(rows, titles), text, announced_count(head, "Records:"))
    return (_contact_file if caption else _reading_file)(sheet, unit, cut_short)


def _reading_file(sheet: Sheet, unit: str, cut_short: str) -> MeterFile:
    for row in sheet.rows:
        if row.text(_IP_AT).strip()[:1].isdigit():
            raise row.error("it has too many cells before its settings")
    abmn, positions = number_by_place(coordinates(sheet, range(9, _IP_AT), unit))
    ohm, current_a = sheet.values(4), sheet.values(6, "ma")
    total, decay = _chargeability(sheet)
    volts = [
        Row(row.line, [cell.strip()[3:] for cell in row.cells[_IP_AT:] if "HV=" in cell.upper()])
        for row in sheet.rows
    ]
    stamps = [f"{d.strip()} {t.strip()}" for d, t in zip(*map(sheet.texts, (2, 3)), strict=True)]
    readings = Readings.of(
        abmn,
        ohm,
        current_a=current_a,
        voltage_v=np.where(current_a > 0, ohm * current_a, np.nan),
        scatter=sheet.extras(5, "tenths %"),
        loop_ohm=loop_ohm(untitled(volts).extras(0), current_a),
        chargeability=total,
        decay=decay,
        refused=(current_a == 0) & ~(np.abs(ohm) > 0),  # under half a mA is written as 0 too
        moment_s=moments_s(stamps),
    )
    return MeterFile(
        "AGI SuperSting", readings, positions, False, cut_short=cut_short, remarks=sheet.said()
    )


def _chargeability(sheet: Sheet) -> tuple[Floats, Floats]:
    """The file holds integrals in seconds, over each of six slots and over all of them."""
    with_ip = np.array([cell.strip().upper() == "IP:" for cell in sheet.texts(_IP_AT)])
    values = np.full((len(with_ip), _WINDOWS + 3), np.nan)
    rows = [row for row, has_ip in zip(sheet.rows, with_ip, strict=True) if has_ip]
    values[with_ip] = untitled(rows).block(range(_IP_AT + 1, _IP_AT + _WINDOWS + 4))
    slot_s = values[:, :1] / 1e3
    total = ratio(values[:, -1], _WINDOWS * slot_s[:, 0])
    return total, used_windows(ratio(values[:, 2:-1], slot_s))


def _contact_file(sheet: Sheet, unit: str, cut_short: str) -> MeterFile:
    addresses = np.column_stack([sheet.integers(6), sheet.integers(7)]).astype(float)
    pairs, positions, numbered = number_as_written(
        coordinates(sheet, range(8, 14), unit), addresses
    )
    tests = loop_tests(pairs, sheet.values(3))
    return MeterFile(
        "AGI SuperSting contacts",
        Readings.of([], []),
        positions,
        numbered,
        tests,
        cut_short=cut_short,
    )
