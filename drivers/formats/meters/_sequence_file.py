"""The user's own sequence: a table of a, b, m and n, or a Syscal's or a SuperSting's commands."""

from __future__ import annotations

import re

import numpy as np

from drivers._errors import UnreadableError
from drivers.formats._text import COMMENT, Row, is_number
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._plain import ELECTRODES
from drivers.formats.meters._sheet import Sheet, find_header, rows_of, sheet_under, untitled
from qc import Ints
from qc.resistivity import is_quadrupole

_SYSCAL_TITLES = re.compile(r"(?i)\s*#\s+A\s+B\s+M\s+N\s*")
_STING_COMMANDS = re.compile(r"(?im)^\s*:commands\s*$")
_STING_CELLS = 12  # A, B, nine potential electrodes, and the channels to use
_NOTHING = "lists no readings. Give four electrodes on each line: a, b, m and n"


def read_sequence(text: str) -> Ints:
    """In the file's order, with 0 for a remote. `text` has been through `decode`."""
    sheet = _sting(text) if _STING_COMMANDS.search(text) else _table(text)
    if not sheet.rows:
        raise UnreadableError(_NOTHING)
    abmn = electrode_numbers(sheet, ELECTRODES)
    for row in np.flatnonzero(~is_quadrupole(abmn))[:1]:
        a, b, m, n = abmn[row]
        both_remote = "both current or both potential electrodes are remotes"
        raise sheet.rows[row].error(
            "it uses one electrode twice" if (a or b) and (m or n) else both_remote
        )
    return abmn


def _table(text: str) -> Sheet:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):  # a Syscal's electrodes come first, however many
        if _SYSCAL_TITLES.fullmatch(line):
            return _bare(lines, number)
    if found := find_header(text, *ELECTRODES):
        header, separator = found
        sheet = sheet_under(lines, header, separator)
        if separator == " ":
            sheet.require_width(len(header.cells))
        return sheet
    return _bare(lines, _heading_lines(lines))


def _heading_lines(lines: list[str]) -> int:
    """A line with two numbers or more may be a mistyped reading, so it is never passed over."""
    for index, line in enumerate(lines):
        cells = _cells(line)
        numbers = sum(map(is_number, cells))
        if numbers >= 2 and 2 * numbers >= len(cells):
            return index
    return len(lines)


def _cells(line: str) -> list[str]:
    if comment := COMMENT.search(line):
        line = line[: comment.start()]
    line = line.replace('"', "").rstrip(",;| \t").lstrip()
    separator = next((mark for mark in ";|\t," if mark in line), None)
    return [cell.strip() for cell in line.split(separator)] if line else []


def _bare(lines: list[str], start: int) -> Sheet:
    """Four electrodes to a line, perhaps after the reading's own number."""
    numbered = enumerate(map(_cells, lines[start:]), start + 1)
    rows = [Row(number, cells) for number, cells in numbered if any(cells)]
    counted = rows and len(rows[0].cells) == 5 and rows[0].cells[0] == "1"
    sheet = untitled(rows, ["the count", *"abmn"] if counted else "abmn")
    sheet.require_width(len(sheet.header.cells))
    if counted:  # otherwise the fifth column could be anything, and the first an electrode
        for row in np.flatnonzero(np.diff(sheet.integers(0)) <= 0)[:1]:
            raise rows[row + 1].error(
                "with five columns, the first must count the readings. Or give the columns titles"
            )
    return sheet


def _sting(text: str) -> Sheet:
    """Channel c of a command reads between its potential electrodes c and c + 1."""
    head = _STING_COMMANDS.split(text)[0]
    b_is_remote, n_is_remote = (re.search(rf"(?im)^\s*{e}inf\s*=\s*1", head) for e in "BN")
    lines = [line.partition(";")[0] for line in text.split("\n")]
    start = next(i for i, line in enumerate(lines, 1) if _STING_COMMANDS.match(line))
    commands = untitled(rows_of(lines, start, None, ","))
    commands.require_width(_STING_CELLS)
    readings = []
    for command in commands.rows:
        a, b, *potential, channels = (cell.strip() for cell in command.cells)
        if not re.fullmatch("[1-8]+", channels):
            raise command.error(f"its channels should be digits from 1 to 8, not {channels[:30]!r}")
        if n_is_remote and channels != "1":
            raise command.error("with a remote N, only commands on channel 1 alone can be read")
        for channel in map(int, channels):
            m, n = potential[channel - 1 : channel + 1]
            if "0" in (m, n) and not n_is_remote:  # here 0 is an unused input, and not a remote
                raise command.error(f"channel {channel} has no electrode on one of its inputs")
            cells = [a, "0" if b_is_remote else b, m, "0" if n_is_remote else n]
            readings.append(Row(command.line, cells))
    return untitled(readings, "abmn")
