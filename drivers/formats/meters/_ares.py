"""GF Instruments ARES II: .2dm files, whose electrodes count from 0."""

from __future__ import annotations

import re

import numpy as np

from drivers._errors import UnreadableError
from drivers.formats._limits import FURTHEST_M
from drivers.formats._text import to_float
from drivers.formats.meters._contacts import electrode_tests
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import finished, required_header
from drivers.formats.meters._quantities import loop_ohm, mean_of_windows, ratio, used_windows
from drivers.formats.meters._sheet import HEAD_CHARACTERS, Sheet, sheet_under
from qc.resistivity import REMOTE, ContactTest, Readings

_ELECTRODES = ("c1", "c2", "p1", "p2")
_MARKS = re.compile(
    r'(?mi)^[ "]*(Device:\s*ARES|Electrode distance:.*\n[\s,;"]*Profile length:|C1\[el\])'
)
_CONTACTS = re.compile(r"Connected MC.*?from el\.No (\d{1,4}):(.*)", re.IGNORECASE)


def is_ares(text: str) -> bool:
    return _MARKS.search(text[:HEAD_CHARACTERS]) is not None


def read_ares(text: str) -> MeterFile:
    header, separator = required_header(text, *_ELECTRODES)
    # `14*1` is electrode 14, with neighbours joined to it.
    lines = (re.sub(r"\*\d+", "", text) if "*" in text else text).split("\n")
    sheet, cut_short = finished(sheet_under(lines, header, separator), text)
    head = "\n".join(lines[: header.line])
    spacing_m = _length_m(head, "Electrode distance")
    if not 1e-4 <= spacing_m <= FURTHEST_M:
        raise UnreadableError(f"gives no 'Electrode distance' above line {header.line}")
    contacts, dummies = _contacts(head)
    dummies |= _dummies(head, spacing_m)
    readings = _readings(sheet, dummies, re.findall(r"\d{1,5}", _setting(head, "IP windows")))
    used = {*readings.abmn.ravel().tolist(), *(test.electrode for test in contacts), *dummies}
    x, y = np.nan_to_num([_length_m(head, "X-loc"), _length_m(head, "Y-loc")]).tolist()
    dx, dy = (0.0, spacing_m) if _setting(head, "Direction").startswith("y") else (spacing_m, 0.0)
    positions = {
        number: (round(x + dx * (number - 1), 4), round(y + dy * (number - 1), 4), 0.0)
        for number in sorted(used - {REMOTE})
    }
    tests, off = tuple(contacts), frozenset(dummies)
    return MeterFile(
        "GF ARES", readings, positions, True, tests, off, cut_short, remarks=sheet.said()
    )


def _readings(sheet: Sheet, dummies: set[int], widths_ms: list[str]) -> Readings:
    abmn = electrode_numbers(sheet, _ELECTRODES, first=0)
    voltage_v, current_a = sheet.values("u", "mv"), sheet.values("i", "ma")
    decay = used_windows(sheet.block(sheet.series("ip"), "%"))
    weights = np.array(widths_ms, float) if len(widths_ms) == decay.shape[1] else 1.0
    return Readings.of(
        abmn,
        ratio(voltage_v, current_a),
        voltage_v=voltage_v,
        current_a=current_a,
        scatter=sheet.extras("stdev", "%"),
        loop_ohm=loop_ohm(sheet.extras("uout"), current_a),
        chargeability=mean_of_windows(decay, weights),
        decay=decay,
        refused=(current_a == 0) & ~np.isin(abmn, list(dummies)).any(axis=1),
    )


def _setting(head: str, key: str) -> str:
    found = re.search(rf'(?mi)^[ "]*{key}:(.*)', head)
    return found[1].strip(' \t;,"').lower() if found else ""


def _length_m(head: str, key: str) -> float:
    return to_float(_setting(head, key).removesuffix("m").strip())


def _dummies(head: str, spacing_m: float) -> set[int]:
    places = re.findall(r"\d{1,5}(?:\.\d+)?", _setting(head, "Dummy electrodes"))
    return {round(float(place) / spacing_m) + 1 for place in places}


def _contacts(head: str) -> tuple[list[ContactTest], set[int]]:
    """The tests, and the electrodes left out of them as dummies."""
    tests: list[ContactTest] = []
    dummies: set[int] = set()
    for first, listed in _CONTACTS.findall(head):
        cells = [cell.strip() for cell in listed.rstrip(' \t;,"').split(",")]
        electrodes = int(first) + 1 + np.arange(len(cells))
        tests += electrode_tests(electrodes, np.array([to_float(cell) for cell in cells]))
        dummies.update(electrodes[[cell == "-" for cell in cells]].tolist())
    return tests, dummies
