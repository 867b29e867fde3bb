"""Files that are read while the meter is still writing them."""

from __future__ import annotations

import re

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._remarks import Remark
from drivers.formats._text import Row, is_number, is_prose
from drivers.formats.meters._sheet import Sheet, find_header
from qc import counted

NO_READINGS = "has no readings after its header"


def finished(sheet: Sheet, text: str, announced: int = 0) -> tuple[Sheet, str]:
    """The rows that are surely whole, of which there must be some, and what is missing."""
    rows, cut_short = whole_rows(without_prose(sheet).rows, text)
    if not rows:
        raise IncompleteError(cut_short or NO_READINGS)
    if announced > len(rows):
        held = f"announces {counted(announced, 'row')} but holds {len(rows)}"
        cut_short = f"{held}, and {cut_short}" if cut_short else held
    return sheet.with_rows(rows), cut_short


def without_prose(sheet: Sheet) -> Sheet:
    """Remarks and closing lines are no readings. One that holds a number is named."""
    prose = {row.line: row for row in sheet.rows if is_prose(row)}
    if not prose:
        return sheet
    for row in [row for row in prose.values() if any(map(is_number, row.cells))][:1]:
        words = " ".join(" ".join(row.cells).split())[:40]
        sheet.remarks.append(Remark(f"has no reading on line {row.line} ({words!r})"))
    return sheet.with_rows([row for row in sheet.rows if row.line not in prose])


def whole_rows(rows: list[Row], text: str) -> tuple[list[Row], str]:
    """Without a last row that may stop in the middle of a number."""
    if not rows or text.endswith("\n") or rows[-1].line <= text.count("\n") or _is_whole(rows):
        return rows, ""
    return rows[:-1], (
        f"stops on line {rows[-1].line} without a line ending, "
        "so that row may be unfinished and was left unread"
    )


def _is_whole(rows: list[Row]) -> bool:
    """Editors drop the last line ending. The row is whole if it ends just as all the others do."""
    forms = {(len(row.cells), _ending("".join(row.cells[-1:]))) for row in rows[-200:]}
    if len(rows) < 3 or len(forms) > 1:
        return False
    return bool(forms.pop()[1]) or len({tuple(row.cells[-1:]) for row in rows[-200:]}) == 1


def _ending(cell: str) -> str:
    """The form of what follows the leading digits: -12.50 and 3.75 both end in `.00`."""
    return re.sub(r"[\d+-]", "0", cell.strip().lstrip("+-0123456789"))


def announced_count(text: str, label: str) -> int:
    """The number after a label in the header, or 0."""
    found = re.search(rf"{label}\s*(\d{{1,9}})", text, re.IGNORECASE)
    return int(found[1]) if found else 0


def required_header(text: str, *patterns: str) -> tuple[Row, str]:
    """The line of titles, and its separator, in a file whose first lines have named its format."""
    if found := find_header(text, *patterns):
        return found
    if len(re.findall(r"(?m)^[ \t]*\d", text)) > 1:
        raise UnreadableError("has rows, but no line of titles that names the four electrodes")
    raise IncompleteError(NO_READINGS)


def counted_rows(
    count: Row, rows: list[Row], what: str = "readings"
) -> tuple[list[Row], list[Row]]:
    """The rows that a line announces, and the rest, in a format that is written all at once."""
    announced = count.integer(0, f"the number of {what}")
    if announced < 1:
        raise count.error(f"it announces no {what}")
    if announced > len(rows):
        raise IncompleteError(
            f"is cut short: line {count.line} announces {announced} {what}, but {len(rows)} follow"
        )
    return rows[:announced], rows[announced:]
