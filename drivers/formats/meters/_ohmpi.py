"""OhmPi: its CSV files of readings, new and old, and of contact checks."""

from __future__ import annotations

import math
import re

import numpy as np

from drivers.formats._text import split, to_float
from drivers.formats.meters._contacts import loop_tests
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import finished, required_header
from drivers.formats.meters._plain import ELECTRODES, read_table, titled_readings
from drivers.formats.meters._sheet import find_header, rows_of, sheet_under, untitled
from qc.resistivity import Readings

_CHECK_TITLES = ("a", "b", "rs")
_UNTITLED = ("", "time", "A", "B", "M", "N", "Vmn [mV]", "I [mA]", "R [ohm]")
_UNTITLED_ROW = re.compile(r'(?m)^[ "]*\d+[ "]*([,;\t])[ "]*\d{4}-\d\d-\d\d \d.*')
_BRACKETED = re.compile(r"(?i)\[ *([-+.,\de]+|nan) *\]")


def is_ohmpi(text: str) -> bool:
    named = re.search(r"(?i)\br[ _]\[ohm\]", text[:4096])
    return bool(named and find_header(text, *ELECTRODES, "r"))


def read_ohmpi(text: str) -> MeterFile:
    text = _BRACKETED.sub(r"\1", text)  # older versions wrote each value as a list of one
    return read_table(text, "OhmPi", *required_header(text, *ELECTRODES))


def is_untitled_ohmpi(text: str) -> bool:
    """The first versions wrote no titles. Their resistance must be the voltage over the current."""
    found = _UNTITLED_ROW.search(text[:1024])
    cells = split(found[0], found[1]) if found else []
    if len(cells) < len(_UNTITLED) or not all(map(str.isdecimal, cells[2:6])):
        return False
    voltage_mv, current_ma, ohm = map(to_float, cells[6:9])
    return math.isclose(ohm * current_ma, voltage_mv, rel_tol=0.02)


def read_untitled_ohmpi(text: str) -> MeterFile:
    found = _UNTITLED_ROW.search(text)
    assert found is not None
    lines = text.split("\n")
    start = next(i for i, line in enumerate(lines) if line.lstrip(' "')[:1].isdecimal())
    sheet, cut_short = finished(untitled(rows_of(lines, start, None, found[1]), _UNTITLED), text)
    readings = titled_readings(sheet, electrode_numbers(sheet, ELECTRODES), sheet.values("r"))
    return MeterFile("OhmPi", readings, cut_short=cut_short, remarks=sheet.said())


def is_ohmpi_check(text: str) -> bool:
    named = re.search(r"(?i)\brs[ _]?\[k?ohm\]", text[:1024])
    return bool(named and find_header(text, *_CHECK_TITLES))


def read_ohmpi_check(text: str) -> MeterFile:
    table = sheet_under(text.split("\n"), *required_header(text, *_CHECK_TITLES))
    sheet, cut_short = finished(table, text)
    is_open = [cell.strip().lower() == "inf" for cell in sheet.texts("rs")]
    tests = loop_tests(
        electrode_numbers(sheet, "ab", first=1), np.where(is_open, np.inf, sheet.values("rs"))
    )
    return MeterFile("OhmPi contacts", Readings.of([], []), contacts=tests, cut_short=cut_short)
