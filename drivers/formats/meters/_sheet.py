"""Rows of cells, read a column at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import zip_longest

import numpy as np

from drivers.formats._limits import CELLS
from drivers.formats._record import FOOT_M
from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import (
    COMMENT,
    Row,
    is_number,
    is_prose,
    refuse_grouped_digits,
    split,
    title_and_unit,
    to_float,
)
from qc import Floats, Ints, counted

HEAD_CHARACTERS = 16_384  # enough to recognise a format by
_TO_SI = {
    **dict.fromkeys(("", "-", "1", "v", "a", "m", "o", "ohm", "ohms", "\u03c9", "v/v", "rad"), 1.0),
    **dict.fromkeys(
        ("ohmm", "ohm.m", "ohm-m", "ohm m", "ohm*m", "ohmmeter", "\u03c9m", "volts"), 1.0
    ),
    **dict.fromkeys(("mv", "ma", "mv/v", "mrad", "mr", "tenths %"), 1e-3),
    **dict.fromkeys(("uv", "ua", "\u00b5v", "\u00b5a"), 1e-6),
    **dict.fromkeys(("kohm", "k\u03c9"), 1e3),
    **dict.fromkeys(("\u00b0", "deg", "degrees"), np.pi / 180),
    "%": 1e-2,
    "ft": FOOT_M,
}
_NO_VALUE = {"", "-", "nan", "-nan", "na", "n/a", "#n/a", "none", "null", "inf", "-inf"}
_SUMMARY = re.compile(r"(?i)\W*(total|sum|mean|average)\b")  # added in a spreadsheet
_DECIMAL = re.compile(r"\d\.\d")
_LARGEST = 1e30  # beyond this a number is a placeholder, and its square may overflow


@lru_cache(maxsize=1024)
def _name_and_unit(title: str) -> tuple[str, str]:
    """`Vmn [mV]`, `vmn_mV` and `VMN/mV` are all ("vmn", "mv"); `A(x)` is ("ax", "")."""
    title = re.sub("(?i)_per_", "/", title)
    name, unit = title_and_unit(title.strip().rstrip(":"))
    if unit in ("x", "y", "z"):
        name, unit = name + unit, ""
    suffixed = re.fullmatch(r"(.+?)(?:[_/]| (?=..))([^_ ]{1,5})", title.strip().lower())
    if not unit and suffixed and suffixed[2] in _TO_SI and not suffixed[2].isdigit():
        name, unit = suffixed.groups()
    return re.sub(r"[\s_]", "", name), unit


@dataclass(frozen=True, eq=False)
class Sheet:
    """A column is given by its index, or by a pattern for its title.

    Patterns see titles in lower case, without blanks, underscores or unit. `remarks` grows as it
    is read, and is shared with the sheets made from it.
    """

    header: Row
    rows: list[Row]
    remarks: list[Remark] = field(default_factory=list)

    def with_rows(self, rows: list[Row], titles: Iterable[str] | None = None) -> Sheet:
        header = self.header if titles is None else Row(self.header.line, list(titles))
        return Sheet(header, rows, self.remarks)

    def said(self) -> tuple[Remark, ...]:
        return tuple(dict.fromkeys(self.remarks))

    @cached_property
    def _titles(self) -> list[tuple[str, str]]:
        return [_name_and_unit(cell) for cell in self.header.cells]

    @cached_property
    def _by_column(self) -> list[tuple[str, ...]]:
        CELLS.check(len(self.rows) * max(len(row.cells) for row in (self.header, *self.rows)))
        return list(zip_longest(*(row.cells for row in self.rows), fillvalue=""))

    def columns(self, pattern: str) -> list[int]:
        matches = re.compile(pattern).fullmatch
        return [index for index, (name, _) in enumerate(self._titles) if matches(name)]

    def series(self, pattern: str) -> list[int]:
        """The columns whose titles are `pattern` and a number, in order of that number."""
        columns = self.columns(pattern + "[0-9]{1,3}")
        return sorted(columns, key=lambda c: int(re.sub("[^0-9]", "", self._titles[c][0])))

    def has(self, *patterns: str) -> bool:
        return all(self.columns(pattern) for pattern in patterns)

    def unit(self, column: int | str) -> str:
        index = self._index(column)
        return self._titles[index][1] if index is not None and index < len(self._titles) else ""

    def texts(self, column: int | str) -> Sequence[str]:
        index = self._index(column)
        if index is None:
            return [""] * len(self.rows)
        return self._by_column[index] if index < len(self._by_column) else [""] * len(self.rows)

    def extras(self, column: int | str, unit: str = "") -> Floats:
        """In SI units, `unit` standing in where the title has none. Text or no column is NaN."""
        if (index := self._index(column)) is None:
            return np.full(len(self.rows), np.nan)
        values, unit = _floats(cells := self.texts(index)), self.unit(index) or unit
        title = self.title(index)
        if unit not in _TO_SI and np.nan_to_num(values).any():
            self.remarks.append(doubt(f"has {title} in an unknown unit, {unit!r}: it is left out"))
        gaps = (
            (self.rows[i].line, cells[i].strip()) for i in np.flatnonzero(np.isnan(values)).tolist()
        )
        text = [gap for gap in gaps if gap[1].lower() not in _NO_VALUE and not is_number(gap[1])]
        for line, cell in text[:1]:
            where = f"in {counted(len(text), 'row')}, such as {cell[:30]!r} on line {line}"
            self.remarks.append(Remark(f"has text for {title} {where}: that figure is left out"))
        return values * _TO_SI.get(unit, np.nan)

    def values(self, column: int | str, unit: str = "") -> Floats:
        """As `extras`, for what a reading rests on: it may have no value, but text is a mistake."""
        index = self._needed(column)
        if (self.unit(index) or unit) not in _TO_SI:
            raise self.header.error(f"the unit of {self.title(index)} is not a known one")
        if "," in (written := "".join(self.texts(index))) and "." in written:
            refuse_grouped_digits(self.rows, [index])
        values = self.extras(index, unit)
        for row in (self.rows[i] for i in np.flatnonzero(np.isnan(values))):
            if index >= len(row.cells) or row.cells[index].strip().lower() not in _NO_VALUE:
                Row(row.line, [cell.strip() for cell in row.cells]).number(index, self.title(index))
        return values

    def numbers(self, column: int | str, unit: str = "") -> Floats:
        """As `values`, for a column that every row must fill."""
        values = self.values(column, unit)
        self._refuse(np.flatnonzero(np.isnan(values)), column, "a number")
        return values

    def integers(self, column: int | str) -> Ints:
        values = _floats(self.texts(self._needed(column)))
        whole = (values == np.round(values)) & (np.abs(values) < 2**31)
        self._refuse(np.flatnonzero(~whole), column, "a whole number")
        return values.astype(np.int64)

    def block(self, columns: Sequence[int], unit: str = "") -> Floats:
        """Several columns of `extras`, side by side."""
        CELLS.check(len(self.rows) * len(columns))
        values = [self.extras(column, unit) for column in columns]
        return np.array(values).reshape(len(columns), len(self.rows)).T

    def require_width(self, width: int) -> None:
        """Where only blanks part the cells, one too few or too many shifts all that follow."""
        for row in self.rows:
            if len(row.cells) != width:
                raise row.error(f"it has {len(row.cells)} cells where there should be {width}")

    def _index(self, column: int | str) -> int | None:
        return column if isinstance(column, int) else next(iter(self.columns(column)), None)

    def _needed(self, column: int | str) -> int:
        index = self._index(column)
        if index is None:
            name = re.sub(r"\\|.\?", "", str(column).split("|")[0])
            raise self.header.error(f"there is no column titled {name!r}")
        return index

    def title(self, index: int) -> str:
        return self.header.text(index).strip() or f"column {index + 1}"

    def _refuse(self, wrong: Ints, column: int | str, wanted: str) -> None:
        if len(wrong):
            row, index = self.rows[wrong[0]], self._needed(column)
            found = repr(cell[:30]) if (cell := row.text(index).strip()) else "nothing"
            raise row.error(f"{self.title(index)} should be {wanted}, but there is {found}")


def _floats(cells: Sequence[str]) -> Floats:
    for spelled in (cells, (cell.replace(",", ".") for cell in cells)):
        try:
            values = np.fromiter(map(float, spelled), float, len(cells))
            break
        except ValueError:
            continue
    else:
        values = np.array([to_float(cell.strip()) for cell in cells])
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def untitled(rows: list[Row], names: Iterable[str] = ()) -> Sheet:
    """Rows of a format that has no line of titles; `names` serve in messages."""
    return Sheet(Row(rows[0].line if rows else 1, list(names)), rows)


def rows_of(lines: Sequence[str], start: int, stop: int | None, separator: str) -> list[Row]:
    """The rows in `lines[start:stop]`, without empty lines and comments."""
    rows = []
    for number, line in enumerate(lines[start:stop], start + 1):
        if not line.strip(' \t,;"').strip() or ("#" in line and COMMENT.match(line)):
            continue
        if '"' in line:
            rows.append(Row(number, split(line, separator)))
        else:
            rows.append(Row(number, line.split(None if separator == " " else separator)))
    return rows


def find_header(text: str, *patterns: str) -> tuple[Row, str] | None:
    """The first line near the top with a title for each pattern, and its separator."""
    for number, line in enumerate(text[:HEAD_CHARACTERS].split("\n")[:200], 1):
        if not re.search(r"(?i)[a-df-z]", line):
            continue
        for separator in "\t;,| ":
            if separator in line:
                header = Row(number, _title_cells(line, separator))
                if Sheet(header, []).has(*patterns):
                    return header, separator
    return None


def _title_cells(line: str, separator: str) -> list[str]:
    if separator != " ":
        return split(line, separator)
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: [(\[]\S*)?', line.lstrip("# "))]


def sheet_under(
    lines: Sequence[str], header: Row, separator: str, stop: int | None = None
) -> Sheet:
    """The table below a line of titles, which files joined end to end repeat."""
    titles = lines[header.line - 1]
    rows = rows_of(lines, header.line, stop, separator)
    rows = [row for row in rows if lines[row.line - 1] != titles]
    while rows and _SUMMARY.match(lines[rows[-1].line - 1]):
        rows.pop()
    return _within_titles(Sheet(header, rows), separator)


def _within_titles(sheet: Sheet, separator: str) -> Sheet:
    """Cells with no title are left out only where they cannot have shifted the others."""
    width, rows = len(sheet.header.cells), sheet.rows
    wide = [r for r in rows if any(map(str.strip, r.cells[width:])) and not is_prose(r)]
    if not wide:
        return sheet
    readings = [row for row in rows if not is_prose(row)]
    everywhere = len(wide) == len(readings) and len({len(row.cells) for row in wide}) == 1
    has_points = separator != "," or any(_DECIMAL.search(",".join(r.cells)) for r in wide[:50])
    firsts = _floats([row.cells[0] for row in wide])
    # Electrode A may count the rows too. But then the value stands under the last title.
    ends_in_value = all(_DECIMAL.search(row.cells[-1]) for row in wide)
    is_index = _is_a_count(firsts) and ends_in_value and not _DECIMAL.search(wide[0].cells[-2])
    if everywhere and len(wide[0].cells) == width + 1 and is_index:
        sheet.remarks.append(Remark("has a first column with no title, taken to count the rows"))
        return sheet.with_rows([Row(row.line, row.cells[1:]) for row in readings])
    numbered = [r for r in wide if any(is_number(cell.strip()) for cell in r.cells[width:])]
    if separator == " " or (numbered and not (everywhere and has_points)):
        row, hint = (
            (numbered or wide)[0],
            ". With decimal commas, set the cells apart by semicolons",
        )
        raise row.error(
            f"it has {len(row.cells)} cells under {width} titles{hint * (separator == ',')}"
        )
    text = f"has cells beyond its last title, as on line {wide[0].line}, which are left out"
    sheet.remarks.append(Remark(text, is_doubt=bool(numbered)))
    return sheet.with_rows([Row(row.line, row.cells[:width]) for row in rows])


def _is_a_count(values: Floats) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
