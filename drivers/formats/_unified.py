"""The unified data format of pyGIMLi and BERT: a table of positions, then a table of data."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import dropwhile

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._text import Row, is_number, words
from qc._arrays import Floats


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
    rows = list(dropwhile(lambda row: not is_number(row.cells[0]), rows))  # a title
    position_rows, rest = _counted(rows, "positions")
    data_rows, rest = _counted(rest, "rows of data")
    if rest and len(rest[0].cells) > 1:
        raise rest[0].error(f"there are more rows of data than the {len(data_rows)} announced")
    positions = np.zeros((len(position_rows), 3))
    for position, row in zip(positions, position_rows, strict=True):
        # Of two numbers the second is the elevation, whether it is titled y or z.
        axes = (0, 2) if len(row.cells) == 2 else (0, 1, 2)
        for column, axis in enumerate(axes):
            position[axis] = row.number(column, "a coordinate", default=0.0)
    names, _, units = zip(*(title.partition("/") for title in titles), strict=True)
    return Unified(positions, list(names), list(units), data_rows)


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
