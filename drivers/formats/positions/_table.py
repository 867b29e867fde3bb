"""Finding the table of points in a text, with titles or without."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import (
    Row,
    Table,
    is_number,
    possible_headers,
    split,
    table_under,
    to_float,
)
from drivers.formats.positions._titles import meaning, unit_in

_STARTS_WITH_DIGITS = re.compile(r'[\s"+.,-]*\d|[\s"]*\w+"?[\s,;]+"?-?\d+\.\d')
_LARGEST_EASTING_M = 1e6  # in UTM and most national grids; northings are mostly larger


def titled_table(text: str) -> Table | None:
    """Two titles are surer than one, and a line with numbers under it than a heading."""
    lines, found = text.split("\n"), []
    for header, separator in possible_headers(lines):
        keys = [meaning(title)[0] for title in header.cells]
        on_a_grid = "x" in keys and {"y", "z", "kind"}.intersection(keys)
        if on_a_grid or {"latitude", "longitude"} <= {*keys}:
            rank = 0
        elif "z" in keys and any(title.lower().startswith("station") for title in header.cells):
            rank = 1
        elif any(meaning(title) in (("x", 0), ("x", 1)) for title in header.cells):
            rank = 2
        else:
            continue
        below = [line for line in lines[header.line :][:30] if line.strip(" \t,;")][:2]
        rows = (split(line, separator) for line in below)
        fits = any(len(row) >= min(2, len(keys)) and any(map(is_number, row)) for row in rows)
        found.append(((rank, not fits), header, separator))
    if not found:
        return None
    _, header, separator = min(found, key=lambda each: each[0])
    return _with_units_row(table_under(lines, header, separator))


def _with_units_row(table: Table) -> Table:
    """A row of units under the titles becomes part of them."""
    units = table.rows[0].cells if table.rows else []
    if not any(map(unit_in, units)) or re.search(r"\d", "".join(units)):
        return table
    first = table.rows[0]
    titles = [
        f"{title} ({first.text(column).strip('()[]')})" if unit_in(first.text(column)) else title
        for column, title in enumerate(table.header.cells)
    ]
    return replace(table, header=Row(table.header.line, titles), rows=table.rows[1:])


def untitled_table(text: str) -> tuple[Table, Remark] | None:
    """Columns of numbers, perhaps under a heading, and what they are taken for."""
    lines = text.split("\n")
    start = next((i for i, line in enumerate(lines[:8]) if _STARTS_WITH_DIGITS.match(line)), 0)
    for separator in ("\t", ";", " ", ","):
        cells = split(lines[start], separator)
        while cells and not is_number(cells[-1]):
            cells.pop()
        if not 2 <= len(cells) <= 4 or not all(is_number(c) and c[-1] != "," for c in cells[1:]):
            continue
        if cells[0].endswith(","):
            continue
        if any(sum(map(bool, split(line, separator))) == len(cells) > 2 for line in lines[:start]):
            return None  # titles, but not ones that we know
        described = len(split(lines[start].rstrip(separator), separator)) > len(cells)
        header = Row(start, [""] * (len(cells) + described))
        rows = table_under(lines, header, separator).rows
        titles, is_sure = _titles_for(rows, len(cells))
        said = f"has no titles, so its columns are taken as {', '.join(titles)}"
        table = Table(Row(0, titles + ["code"] * described), rows, separator)
        return table, Remark(said) if is_sure else doubt(said)
    return None


def _titles_for(rows: list[Row], width: int) -> tuple[list[str], bool]:
    """And whether there is no other likely reading."""
    values = np.array([[to_float(row.text(column)) for column in range(width)] for row in rows])
    if width == 2:
        return ["x", "z"], False
    if width == 4:
        northing_first = np.nanmax(np.abs(values[:, 1])) > _LARGEST_EASTING_M
        return ["point", *(("y", "x") if northing_first else ("x", "y")), "z"], False
    steps = np.abs(np.diff(values, axis=0))
    counts = all(row.text(0).isdecimal() for row in rows) and (steps[:, 0] == 1).all()
    if not is_number(rows[0].text(0)) or (counts and len(steps) and (steps[:, 1] > 0).all()):
        return ["point", "x", "z"], False
    return ["x", "y", "z"], True
