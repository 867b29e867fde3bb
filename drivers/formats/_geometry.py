"""The geometry file: where geophones, shots and electrodes really stood."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import TypeVar
from unicodedata import normalize

from drivers._errors import ForeignFileError, UnreadableError
from drivers.formats._limits import FURTHEST_M
from drivers.formats._record import FOOT_M
from drivers.formats._text import (
    Row,
    Table,
    decode,
    find_table,
    is_number,
    refuse_grouped_digits,
    split,
)
from drivers.formats._workbook import is_workbook, sheet_texts
from qc._findings import Position

_AXES = (
    ("x", "x_m", "x_ft", "easting", "east"),
    ("y", "y_m", "y_ft", "northing", "north"),
    ("z", "z_m", "z_ft", "elevation", "elev", "height"),
)
_METRES_PER_UNIT = {"": 1.0, "cm": 0.01, "km": 1e3}
_METRES_PER_UNIT |= dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
_METRES_PER_UNIT |= dict.fromkeys(("ft", "foot", "feet"), FOOT_M)
_STARTS_WITH_DIGITS = re.compile(r'[\s"+.,-]*\d')
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class ShotPoint:
    position: Position
    first_receiver: int = 1


@dataclass(frozen=True)
class Geometry:
    receivers: dict[int, Position] = field(default_factory=dict)
    electrodes: dict[int, Position] = field(default_factory=dict)
    shots: dict[str, ShotPoint] = field(default_factory=dict)  # by file name, in lower case

    def shot(self, file: str) -> ShotPoint | None:
        """The row for a file, which people also name without its ending."""
        name = _plain(file)
        return self.shots.get(name) or self.shots.get(name.rpartition(".")[0])


def _plain(name: str) -> str:
    return normalize("NFC", name).lower()  # macOS stores accents apart from their letters


def is_geometry(text: str) -> bool:
    """A table with an x column, and either kinds or nothing but coordinates and labels."""
    try:
        table = _titled(text)
    except UnreadableError:
        return True  # reading it will name the line
    if table is None:
        return False
    coordinates = sum(table.column(*axis) is not None for axis in _AXES)
    titles = [title for title in table.titles if title]
    bare = coordinates > 1 and len(titles) <= coordinates + 3
    short = sum(len(row.cells) < 2 for row in table.rows)  # one is a mistake, to be named
    return "kind" in titles or (bare and short <= min(1, len(table.rows) // 3))


def read_geometry_file(data: bytes) -> Geometry:
    """A file that was named as the geometry: text, or a workbook."""
    if is_workbook(data):
        return read_geometry_workbook(data, named=True)
    try:
        return read_geometry(decode(data))
    except ForeignFileError:
        raise ForeignFileError(
            "is not a text file or a workbook. Save it as CSV or .xlsx"
        ) from None


def read_geometry_workbook(data: bytes, named: bool = False) -> Geometry:
    sheets = sheet_texts(data)
    found = [title for title, text in sheets.items() if is_geometry(text)]
    if named and not found:
        found = [title for title, text in sheets.items() if _table(text)]
    if not found:
        raise ForeignFileError("is a workbook with no sheet titled like kind,name,x,y,z or x,y,z")
    if len(found) > 1:
        raise UnreadableError(
            f"has positions on the sheets {found[0]!r} and {found[1]!r}. "
            "Put them on one sheet, or hide the sheet that is not meant"
        )
    return read_geometry(sheets[found[0]])


def _titled(text: str) -> Table | None:
    """Two titles are surer than one, and "east" alone is more likely part of a heading."""
    others, alone = (*_AXES[1], *_AXES[2], "kind"), _AXES[0][:-1]
    return find_table(text, [_AXES[0], others]) or find_table(text, [alone])


def _table(text: str) -> Table | None:
    return _titled(text) or _untitled(text)


def read_geometry(text: str) -> Geometry:
    table = _table(text)
    if table is None:
        raise UnreadableError("has no line of titles such as kind,name,x,y,z or x,y,z")
    if not table.rows:
        raise UnreadableError("lists no positions")
    placed = list(zip(table.rows, _positions(table), strict=True))
    kind_at, name_at = table.column("kind"), table.column("name")
    if kind_at is None and table.column("first_receiver") is not None:
        raise table.header.error("there is a 'first_receiver' column, but no 'kind' column")
    if kind_at is None:
        stations = {number: position for number, (_, position) in enumerate(placed, 1)}
        return Geometry(stations, stations)
    if name_at is None:
        raise table.header.error("there is a 'kind' column, but no 'name' column")
    geometry, first_at = Geometry(), table.column("first_receiver")
    for row, position in placed:
        kind = row.text(kind_at).lower()
        if kind in ("receiver", "geophone", "electrode"):
            stations = geometry.electrodes if kind == "electrode" else geometry.receivers
            _add(stations, row.integer(name_at, f"the {kind}'s name"), position, row)
        elif kind in ("shot", "source") and row.text(name_at):
            first = row.integer(first_at, "first_receiver", default=0)
            name = _plain(PureWindowsPath(row.text(name_at)).name)
            _add(geometry.shots, name, ShotPoint(position, first if row.text(first_at) else 1), row)
        elif kind in ("shot", "source"):
            raise row.error("the shot has no name; give its file's name")
        else:
            raise row.error(f"kind should be receiver, shot or electrode, not {kind[:30]!r}")
    return geometry


def _add(known: dict[_Key, _Value], name: _Key, value: _Value, row: Row) -> None:
    if known.setdefault(name, value) != value:
        raise row.error(f"{name} is listed twice, in two different ways")


def _positions(table: Table) -> list[Position]:
    columns, scales = [table.column(*axis) for axis in _AXES], []
    for column in columns:
        title = table.header.text(column)
        unit = table.unit(column) or ("ft" if title.lower().endswith("ft") else "")
        if unit not in _METRES_PER_UNIT:
            raise table.header.error(f"{title!r} should be in m or ft")
        scales.append(_METRES_PER_UNIT[unit])
    refuse_grouped_digits(table.rows, columns)
    positions = []
    for row in table.rows:
        x, y, z = (
            scale * row.number(column, name, default=None if name == "x" else 0.0)
            for column, scale, name in zip(columns, scales, "xyz", strict=True)
        )
        if max(abs(x), abs(y), abs(z)) > FURTHEST_M:
            raise row.error("this position is not on Earth")
        positions.append((x, y, z))
    return positions


def _untitled(text: str) -> Table | None:
    """Three columns of numbers with no titles, perhaps under a heading."""
    lines = text.split("\n")
    start = next((i for i, line in enumerate(lines[:8]) if _STARTS_WITH_DIGITS.match(line)), 0)
    first, text = lines[start], "\n".join([""] * start + lines[start:])
    for separator in ("\t", ";", " ", ","):
        cells = split(first, separator)
        if len(cells) == 3 and all(is_number(c) and not c.endswith(",") for c in cells):
            if any(sum(map(bool, split(line, separator))) == 3 for line in lines[:start]):
                return None  # titles, but not ones that we know
            table = find_table(separator.join("xyz") + "\n" + text, [_AXES[0]])
            rows = [Row(row.line - 1, row.cells) for row in table.rows] if table else []
            return Table(Row(0, list("xyz")), rows, separator)
    return None
