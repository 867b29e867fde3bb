"""The protocol.dat of R2, cR2, R3t and cR3t, which holds no coordinates."""

from __future__ import annotations

import re

import numpy as np

from drivers.formats._limits import ELECTRODES
from drivers.formats._remarks import Remark
from drivers.formats._text import Row, below_heading, is_number, is_prose, words
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import counted_rows, finished
from drivers.formats.meters._sheet import Sheet, untitled
from qc import Ints
from qc.resistivity import REMOTE, Readings


def _resistance_column(row: Row) -> int | None:
    """After an index and four electrodes; in 3-D each is a line and a number on it."""
    for column in (9, 5):
        whole = all(re.fullmatch(r"-?[0-9]+", cell) for cell in row.cells[:column])
        if whole and column < len(row.cells) <= column + 4:
            return column
    return None


def is_r2(text: str) -> bool:
    rows = below_heading(list(words(text[:2048])))[:3]
    if len(rows) < 2 or not rows[0].cells[0].isdecimal() or is_number(rows[0].text(1)):
        return False
    return _resistance_column(rows[1]) is not None


def read_r2(text: str) -> MeterFile:
    count, *rows = below_heading(list(words(text)))
    rows = [row for row in rows if not is_prose(row)] or rows
    ohm_at = _resistance_column(rows[0])
    if ohm_at is None:
        raise rows[0].error("it should hold an index, four electrodes and a resistance")
    rows, rest = counted_rows(count, rows)
    if rest:
        raise rest[0].error(f"there are more rows than the {len(rows)} announced")
    titles = ["the index", *["an electrode"] * (ohm_at - 1), "the resistance"]
    sheet, cut_short = finished(untitled(rows, titles), text)
    sheet.require_width(len(rows[0].cells))
    abmn = electrode_numbers(sheet, range(1, 5)) if ohm_at == 5 else _along_lines(sheet)
    ohm, after = sheet.values(ohm_at), sheet.extras(ohm_at + 1)
    # The next column may also be an error or a resistivity, but only phases are mostly negative.
    is_phase = len(rows[0].cells) == ohm_at + 4 or np.mean(after < 0) > 0.5
    if np.nan_to_num(after).any():
        taken = "a phase in mrad" if is_phase else "no phase, and is not used"
        sheet.remarks.append(Remark(f"has a column after the resistance, taken as {taken}"))
    readings = Readings.of(abmn, ohm, chargeability=after * (-1e-3 if is_phase else np.nan))
    return MeterFile("R2 protocol", readings, cut_short=cut_short, remarks=sheet.said())


def _along_lines(sheet: Sheet) -> Ints:
    """Where the numbers start again on each line, the lines are counted on one after another."""
    lines = np.column_stack([sheet.integers(column) for column in (1, 3, 5, 7)])
    numbers = electrode_numbers(sheet, (2, 4, 6, 8), first=1)
    near = numbers != REMOTE
    ELECTRODES.check(len(np.unique(lines[near])))  # each line has at least one
    on_line = [near & (lines == line) for line in np.unique(lines[near])]
    if sum(len(np.unique(numbers[mine])) for mine in on_line) == len(np.unique(numbers[near])):
        return numbers
    before = 0
    for mine in on_line:
        numbers[mine] += before
        before = numbers[mine].max()
    return numbers
