"""The one reader of text, for files as people really save them."""

from __future__ import annotations

import codecs
import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from drivers._errors import ForeignFileError, UnreadableError
from drivers.formats._limits import LINE_CHARACTERS, ROWS, TEXT_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_TYPOGRAPHY = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
# Spreadsheets and word processors also write -1.5 as (1.5), as 1.5- and with a dash.
_NUMBER = re.compile(rf"[+\u2013-]?{_UNSIGNED}|\({_UNSIGNED}\)|{_UNSIGNED}-", re.ASCII)
COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#*[,;\t])")  # not a spreadsheet's #REF! or ###
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_COMMAS_PART_CELLS = re.compile(r"(?m)^[ \"]*[-+.\deE]+\"?(, ?\"?[-+.\deE]+\"?){2}")
_BLANK_PARTED_TITLE = re.compile(
    r'(?i)"[^"]*"|(?:point|pt) (?:id|no|name|number)\b\.?|\S+(?: [(\[][^()[\]]{1,20}[)\]])?'
)
_FEW_NUMBERS = 3  # a reading has five at least, and a contact test three
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def decode(data: bytes) -> str:
    """The text of a file in any common encoding, with LF line endings."""
    if len(data) > TEXT_BYTES.most:
        _decoded(data[:4096])  # it may not be text at all
        TEXT_BYTES.check(len(data))
    text = _decoded(data)
    for mark, plain in _TYPOGRAPHY.items():  # many times quicker than str.translate
        text = text.replace(mark, plain)
    if "\r\r" in text:
        text = re.sub(r"(?<!\r)\r+\n", "\n", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    ROWS.check(text.count("\n"))
    LINE_CHARACTERS.check(max(map(len, text.split("\n"))))
    return text


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:4096]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > 0.4 * len(head) and 0 not in head[others::2]:
            return data.decode(encoding, errors="replace")
    data = data.rstrip(b"\0")
    if len(_CONTROL_BYTES.findall(data[:4096])) > 0.01 * len(head):
        raise ForeignFileError("is not a text file")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy(data)


def _legacy(data: bytes) -> str:
    mostly = data.decode("utf-8", errors="replace")
    if len(mostly) - len(mostly.encode("ascii", "ignore")) > 3 * mostly.count("\ufffd"):
        return mostly
    # Detection needs running text. A few accents in a table of numbers are nearly always Western.
    if not re.search(rb"[\x80-\xff]{4}", data):
        return data.decode("cp1252", errors="replace")
    from charset_normalizer import from_bytes

    guess = from_bytes(data).best()
    return str(guess) if guess else data.decode("cp1252", errors="replace")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_float(cell: str) -> float:
    """The number in a cell, with a decimal point or comma; NaN for anything else."""
    if not is_number(cell):
        return math.nan
    if cell[0] in "(\u2013" or cell[-1] == "-":
        cell = "-" + cell.strip("()\u2013-")
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Row:
    """The cells of one line, which can say where it stood."""

    line: int
    cells: list[str]

    def text(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def number(self, column: int | None, title: str, default: float | None = None) -> float:
        cell = self.text(column)
        if not cell and default is not None:
            return default
        value = to_float(cell)
        if math.isnan(value):
            found = f"{cell[:30]!r}" if cell else "nothing"
            raise self.error(f"{title} should be a number, but there is {found}")
        return value

    def integer(self, column: int | None, title: str, default: int | None = None) -> int:
        value = self.number(column, title, default)
        if value != int(value) or abs(value) > 2**31:
            raise self.error(f"{title} should be a whole number, but it is {self.text(column)}")
        return int(value)

    def error(self, cause: str) -> UnreadableError:
        return UnreadableError(f"has a mistake on line {self.line}: {cause}")


def words(text: str) -> Iterator[Row]:
    """The non-empty lines of a format whose cells are set apart by blanks.

    A spreadsheet saves these with semicolons or commas instead, and fills out the short rows.
    """
    mark = ";" if ";" in text or "," not in text or not _COMMAS_PART_CELLS.search(text) else ","
    for number, line in enumerate(text.split("\n"), 1):
        if mark in line or '"' in line:
            parts = line.replace('"', "").rstrip(f"{mark} \t").split(mark)
            cells = [word for part in parts for word in part.split() or [""]]
        else:
            cells = line.split()
        if cells and any(cell.strip(",") for cell in cells):
            yield Row(number, cells)


def is_prose(row: Row) -> bool:
    """A remark or a closing line, such as "Run Complete", among rows that hold many numbers."""
    if row.cells and row.cells[0][:1].isdigit():  # the quick way, for nearly every row
        return False
    cells = (cell for cell in map(str.strip, row.cells) if cell)
    if not (first := next(cells, "")) or first[0].isdigit() or is_number(first):
        return False
    return len(list(islice(filter(is_number, cells), _FEW_NUMBERS))) < _FEW_NUMBERS


def below_heading(rows: list[Row]) -> list[Row]:
    """From the first row that starts with a number, if that is near the top."""
    return rows[next((i for i, row in enumerate(rows[:8]) if is_number(row.cells[0])), 0) :]


def refuse_grouped_digits(rows: Sequence[Row], columns: Sequence[int | None]) -> None:
    """Among numbers with decimal points, 1,250 may be over a thousand; and the other way round."""
    cells = [(row, row.text(column).strip()) for row in rows for column in columns]
    sure = "".join(cell for _, cell in cells if is_number(cell) and not _GROUPED.fullmatch(cell))
    doubtful = [(row, cell) for row, cell in cells if _GROUPED.fullmatch(cell)]
    for mark, other in (",.", ".,"):
        if other in sure or (mark not in sure and any(other in cell for _, cell in doubtful)):
            for row, cell in doubtful:
                if mark in cell:
                    raise row.error(
                        f"the {mark!r} in {cell} may mark thousands or decimals, since other "
                        f"numbers have a {other!r}. Use one decimal mark, and none for thousands"
                    )


def title_and_unit(cell: str) -> tuple[str, str]:
    """A column title in plain form, and the unit in brackets after it, if any."""
    cell = cell.strip().lstrip("#").strip().lower()
    unit = _UNIT.search(cell)
    title = cell[: unit.start()].rstrip() if unit else cell
    return re.sub(r"[\s_-]+", "_", title), unit[1].strip() if unit else ""


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]
    separator: str

    @property
    def titles(self) -> list[str]:
        return [title_and_unit(cell)[0] for cell in self.header.cells]

    def column(self, *names: str) -> int | None:
        titles = self.titles
        return next((titles.index(name) for name in names if name in titles), None)

    def unit(self, column: int | None) -> str:
        return title_and_unit(self.header.text(column))[1]


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def find_table(text: str, required: Sequence[Sequence[str]]) -> Table | None:
    """The table under the first line that has one title of each group in `required`."""
    lines = text.split("\n")
    for header, separator in possible_headers(lines):
        titles = {title_and_unit(cell)[0] for cell in header.cells}
        if all(titles.intersection(group) for group in required):
            return table_under(lines, header, separator)
    return None


def possible_headers(lines: list[str]) -> Iterator[tuple[Row, str]]:
    """Each line near the top, parted in each of the ways that it may be."""
    for number, line in enumerate(lines[:60], 1):
        if "#" in line and not re.match(r"#[;,|]", line):  # which would be a title of its own
            line = line.lstrip("# ")
        for separator in ("\t", ";", ",", "|"):
            yield Row(number, split(line, separator)), separator
        yield Row(number, [cell.strip('"') for cell in _BLANK_PARTED_TITLE.findall(line)]), " "


def table_under(lines: list[str], header: Row, separator: str) -> Table:
    return Table(header, _body(lines, header, separator), separator)


def _body(lines: list[str], header: Row, separator: str) -> list[Row]:
    rows = []
    for number, line in enumerate(lines[header.line :], header.line + 1):
        row = Row(number, split(line, separator))
        if not any(row.cells) or COMMENT.match(line) or row.cells == header.cells:
            continue
        beyond = row.cells[len(header.cells) - 1 :]  # a last column of words may hold separators
        if any(beyond[1:]) and any(map(is_number, beyond[: 1 if separator == " " else None])):
            raise row.error(
                f"it has {len(row.cells)} cells under {len(header.cells)} titles. "
                "With decimal commas, set the cells apart by semicolons"
            )
        rows.append(row)
    return rows
