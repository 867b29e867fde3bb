"""The geometry file: where geophones, shots and electrodes really stood."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from drivers._errors import ForeignFileError, UnreadableError
from drivers.formats._limits import POINTS
from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import COMMENT, Row, decode
from drivers.formats.positions._coordinates import coordinate_columns, coordinates
from drivers.formats.positions._numbers import stations_among
from drivers.formats.positions._table import titled_table, untitled_table
from drivers.formats.positions._titles import Columns, meaning
from drivers.formats.positions._waypoints import is_waypoints, waypoint_table
from drivers.formats.positions._workbook import is_workbook, sheet_texts
from qc import Position

_COORDINATES = ("x", "y", "z", "longitude", "latitude")
_SURVEYED_AGAIN_M = 0.1  # two fixes on one stake agree better than this
_EVEN = 0.25  # in a spread, half the steps or more are this near the usual one
_BURIED = dict.fromkeys(("", "0", "0.0", "0,0", "false", "no"), False)
_BURIED |= dict.fromkeys(("1", "1.0", "1,0", "true", "yes"), True)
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
    remarks: tuple[Remark, ...] = field(default=(), compare=False)
    is_point_list: bool = False  # it does not say what its points are
    unlike_a_spread: str = ""  # why a point list may be of something else
    buried: frozenset[int] = frozenset()  # electrodes under the ground or water of the others

    def shot(self, file: str) -> ShotPoint | None:
        return self.shots.get(self.shot_name(file))

    def shot_name(self, file: str) -> str:
        """That of the row for a file, which people also name without its ending."""
        name = _plain(file)
        return name if name in self.shots else name.rpartition(".")[0]


def _plain(name: str) -> str:
    return normalize("NFC", name).lower()  # macOS stores accents apart from their letters


def is_geometry(text: str) -> bool:
    """A table with coordinates, and either kinds, names, or little else."""
    try:
        table = titled_table(text)
    except UnreadableError:
        return True  # reading it will name the line
    if table is None:
        return False
    keys = [meaning(title)[0] for title in table.header.cells if title.strip()]
    placing = len({*keys} & {*_COORDINATES})
    is_list = placing > 1 and (len(keys) <= placing + 3 or "name" in keys)
    short = sum(len(row.cells) < 2 for row in table.rows)  # one is a mistake, to be named
    return "kind" in keys or (is_list and short <= min(1, len(table.rows) // 3))


def read_geometry_file(data: bytes) -> Geometry:
    """A file that was named as the geometry: text, a workbook, GPX or KML."""
    if is_workbook(data):
        return read_geometry_workbook(data, named=True)
    if is_waypoints(data):
        return read_waypoints(data)
    try:
        return read_geometry(decode(data))
    except ForeignFileError:
        raise ForeignFileError(
            "is not a text file or a workbook. Save it as CSV or .xlsx"
        ) from None


def read_waypoints(data: bytes) -> Geometry:
    return read_geometry(waypoint_table(data))


def read_geometry_workbook(data: bytes, named: bool = False) -> Geometry:
    sheets = sheet_texts(data)
    found = [title for title, text in sheets.items() if is_geometry(text)]
    if named and not found:
        found = [
            title for title, text in sheets.items() if titled_table(text) or untitled_table(text)
        ]
    if not found:
        raise ForeignFileError("is a workbook with no sheet titled like kind,name,x,y,z or x,y,z")
    if len(found) > 1:
        raise UnreadableError(
            f"has positions on the sheets {found[0]!r} and {found[1]!r}. "
            "Put them on one sheet, or hide the sheet that is not meant"
        )
    return read_geometry(sheets[found[0]])


def read_geometry(text: str) -> Geometry:
    table, remarks = titled_table(text), []
    if table is None and (untitled := untitled_table(text)):
        table, remarks = untitled[0], [untitled[1]]
    if table is None:
        raise UnreadableError("has no line of titles such as kind,name,x,y,z or x,y,z")
    if not table.rows:
        raise UnreadableError("lists no positions")
    POINTS.check(len(table.rows))
    lines, columns = text.split("\n"), Columns(table)
    above = lines[: (table.header.line or table.rows[0].line) - 1]
    heading = above + [line for line in lines[table.rows[0].line - 1 :] if COMMENT.match(line)]
    if not columns.all_of("kind") and columns.all_of("first_receiver"):
        raise table.header.error("there is a 'first_receiver' column, but no 'kind' column")
    read = _by_kind if columns.all_of("kind") else _point_list
    return replace(read(columns, heading, remarks), remarks=tuple(remarks))


def _point_list(columns: Columns, heading: list[str], remarks: list[Remark]) -> Geometry:
    names = [c for c in columns.all_of("name") if c not in coordinate_columns(columns).values()]
    name_at = next((c for c in names if any(row.text(c) for row in columns.table.rows)), None)
    stations = stations_among(columns.table.rows, name_at, columns.of("code"), remarks)
    points = coordinates(columns, stations.rows, heading, remarks).tolist()
    if name_at is not None:
        remarks.append(Remark(f"numbers its stations by {columns.title(name_at)!r}"))
    places: dict[int, Position] = {}
    for number, row, (x, y, z) in zip(stations.numbers, stations.rows, points, strict=True):
        if (apart_m := math.dist(places.get(number, (x, y, z)), (x, y, z))) > _SURVEYED_AGAIN_M:
            name = row.text(name_at)[:20]
            raise row.error(f"point {name} is listed twice, at places {apart_m:.3g} m apart")
        if apart_m:
            remarks.append(doubt(f"lists point {row.text(name_at)[:20]} twice: the later is used"))
        places[number] = x, y, z
    listed = zip(stations.numbers, stations.rows, strict=True)
    buried = frozenset(number for number, row in listed if _is_buried(columns, row))
    unlike = _unlike_a_spread(places, stations.are_named_so)
    return Geometry(places, places, {}, (), True, unlike, buried)


def _is_buried(columns: Columns, row: Row) -> bool:
    cell = row.text(columns.of("buried")).lower()
    if cell not in _BURIED:
        raise row.error(f"buried should be 1 or 0, not {cell[:30]!r}")
    return _BURIED[cell]


def _unlike_a_spread(places: dict[int, Position], are_named_so: bool) -> str:
    if not are_named_so:
        return "its points are not named as geophones or electrodes are"
    steps_m = np.linalg.norm(np.diff(list(places.values()), axis=0), axis=1)
    if (
        len(steps_m) > 2
        and np.mean(np.abs(steps_m - np.median(steps_m)) <= _EVEN * np.median(steps_m)) < 0.5
    ):
        return "its points are not spaced as a spread is"
    return ""


def _by_kind(columns: Columns, heading: list[str], remarks: list[Remark]) -> Geometry:
    table, kind_at = columns.table, columns.all_of("kind")[0]
    if not columns.all_of("name"):
        raise table.header.error("there is a 'kind' column, but no 'name' column")
    geometry, name_at, first_at = (
        Geometry(),
        columns.all_of("name")[0],
        columns.of("first_receiver"),
    )
    points = coordinates(columns, table.rows, heading, remarks).tolist()
    for row, (x, y, z) in zip(table.rows, points, strict=True):
        kind, position = row.text(kind_at).lower(), (x, y, z)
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
    stakes = (row for row in table.rows if row.text(kind_at).lower() == "electrode")
    buried = (row.integer(name_at, "its name") for row in stakes if _is_buried(columns, row))
    return replace(geometry, buried=frozenset(buried))


def _add(known: dict[_Key, _Value], name: _Key, value: _Value, row: Row) -> None:
    if known.setdefault(name, value) != value:
        raise row.error(f"{name} is listed twice, in two different ways")
