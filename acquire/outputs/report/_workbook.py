"""The observer's log as a spreadsheet."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from acquire.outputs.report._document import printable
from acquire.outputs.report._history import Found
from acquire.outputs.report._log import Line
from acquire.outputs.report._report import moment_of


def log_workbook(lines: Sequence[Line], found: Sequence[Found]) -> bytes:
    """Times are the computer's own, in its time zone."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    _fill(
        book.create_sheet("Log"),
        {"Event": 8, "Time": 20, "Kind": 12, "What happened": 100, "By": 18, "Undone": 9},
        (
            (
                one.seq,
                _time(one.clock_s),
                one.kind,
                one.text,
                one.author,
                "yes" * bool(one.undone_by),
            )
            for one in lines
        ),
    )
    _fill(
        book.create_sheet("Findings"),
        {"Seen": 20, "At worst": 10, "Kind": 18, "Finding": 80, "Outcome": 12, "What was done": 60},
        ((_time(f.clock_s), f.severity, f.kind, f.message, f.outcome, f.done) for f in found),
    )
    book.save(file := io.BytesIO())
    return file.getvalue()


def _time(clock_s: float | None) -> datetime | None:
    moment = moment_of(clock_s)
    return moment and moment.replace(tzinfo=None, microsecond=0)


def _fill(sheet: Any, widths: dict[str, int], rows: Iterable[Sequence[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, printable(value))
        made.data_type = "s"  # a note that starts with = is no formula
        return made

    for letter, width in zip("ABCDEF", widths.values(), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.freeze_panes = "A2"
    for row in (list(widths), *rows):
        sheet.append([cell(value) for value in row])
