"""The unified data format of pyGIMLi and BERT: a table of positions, then a table of data."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import dropwhile

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._record import FOOT_M
from drivers.formats._text import Row, is_number, is_prose, words
from qc import Floats

_METRES_PER_UNIT = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001, "ft": FOOT_M}


@dataclass(frozen=True, eq=False)
class Unified:
    positions: Floats
    titles: list[str]  # in lower case, without their units
    units: list[str]
    rows: list[Row]

    def column(self, *names: str) -> int | None:
        return next((self.titles.index(name) for name in names if name in self.titles), None)


def _title_words(line: str) -> list[str]:
    # Some writers leave the escape in place of the blank or tab that it stands for.
    return re.sub(r'\\[st]|[#,;"]', " ", line.lower()).split()


def data_titles(text: str, *required: str) -> list[str] | None:
    """The words of the comment line that titles the data, if it has all those required."""
    for line in re.findall(r'\n[ \t"]*#.*', "\n" + text):  # quicker to find than a ^
        titles = _title_words(line)
        if len(titles) < 40 and {title.split("/")[0] for title in titles}.issuperset(required):
            return titles
    return None


def parse_unified(text: str, titles: list[str]) -> Unified:
    rows = list(words(re.sub(r"#.*", "", text)))
    rows = [row for row in dropwhile(_is_a_title, rows) if not is_prose(row)]
    position_rows, rest = _counted(rows, "positions")
    data_rows, rest = _counted(rest, "rows of data")
    if rest and len(rest[0].cells) > 1:
        raise rest[0].error(f"there are more rows of data than the {len(data_rows)} announced")
    positions = _positions(position_rows, text)
    names, _, units = zip(*(title.partition("/") for title in titles), strict=True)
    return Unified(positions, list(names), list(units), data_rows)


def _is_a_title(row: Row) -> bool:
    return not is_number(row.cells[0])


def _positions(rows: list[Row], text: str) -> Floats:
    """In the order and the units of their titles. Of two numbers the second is the elevation."""
    above = text.split("\n", rows[0].line)[: rows[0].line - 1]
    found = data_titles("\n".join(above), "x") or []
    titles = [title.partition("/") for title in found if title.partition("/")[0] in [*"xyz"]]
    width = min(3, max(len(row.cells) for row in rows))
    axes = ["xyz".index(name) for name, _, _ in titles]
    if width < 3 or sorted(axes) != [0, 1, 2]:
        axes = [0, 2][:width] if width < 3 else [0, 1, 2]
    units = [unit for _, _, unit in titles] + [""] * 3
    positions = np.zeros((len(rows), 3))
    for column, (axis, unit) in enumerate(zip(axes, units, strict=False)):
        if unit not in _METRES_PER_UNIT:
            raise rows[0].error(f"the positions should be in m, cm, mm or ft, not {unit[:20]!r}")
        values = [row.number(column, "a coordinate") for row in rows]
        positions[:, axis] = _METRES_PER_UNIT[unit] * np.array(values)
    return positions


def _counted(rows: list[Row], what: str) -> tuple[list[Row], list[Row]]:
    if not rows:
        raise IncompleteError(f"is cut short: it ends before its {what}")
    if len(rows[0].cells) > 1 and is_number(rows[0].cells[1]):
        raise rows[0].error(f"the number of {what} should stand here, alone")
    count = rows[0].integer(0, f"the number of {what}")
    if count < 1:
        raise rows[0].error(f"it announces no {what}")
    if count > len(rows) - 1:
        raise IncompleteError(
            f"is cut short: line {rows[0].line} announces {count} {what}, "
            f"but {len(rows) - 1} follow"
        )
    return rows[1 : count + 1], rows[count + 1 :]


def format_unified(positions: Floats, titles: str, rows: list[str]) -> str:
    """A line along x is written as x and elevation, which pyGIMLi's 2-D methods expect."""
    flat = not positions[:, 1].any()
    stations = [" ".join(f"{v:.4f}" for v in (p[::2] if flat else p)) for p in positions]
    head = [str(len(positions)), "# x y" if flat else "# x y z", *stations]
    return "\n".join([*head, str(len(rows)), f"# {titles}", *rows, "0", ""])
