"""What a report is made of. Every string is plain text, for the HTML and the PDF to escape."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Form = Literal["html", "pdf"]
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
SIGNS = {"redo": "✖", "watch": "▲", "unchecked": "○", "good": "✔", "waiting": "○"}
COLOURS = {"redo": "#b3141c", "watch": "#8a5a00", "good": "#14692e"}
PLAIN = "#444b54"


@dataclass(frozen=True)
class Verdict:
    state: str
    message: str

    @property
    def word(self) -> str:
        return signed(self.state)

    @property
    def colour(self) -> str:
        return COLOURS.get(self.state, PLAIN)


@dataclass(frozen=True)
class Table:
    """`columns` maps each title to its share of the width."""

    columns: dict[str, int]
    rows: Sequence[Sequence[str]]

    def trimmed(self) -> Table:
        """Without the columns that are empty."""
        used = [any(cells) for cells in zip(*self.rows, strict=True)]
        rows = [list(compress(row, used)) for row in self.rows]
        return Table(dict(compress(self.columns.items(), used)), rows)

    @property
    def shares(self) -> list[float]:
        return [width / sum(self.columns.values()) for width in self.columns.values()]


@dataclass(frozen=True)
class Plot:
    """`draw` is given the axes. It may be sent to another process, so it holds only arrays."""

    caption: str
    height_in: float
    draw: Callable[[Axes], object]


@dataclass(frozen=True)
class Picture:
    """A plot that has been drawn."""

    caption: str
    png: bytes
    aspect: float  # height over width


@dataclass(frozen=True)
class Later:
    """Blocks that are slow to make, and so are left to the process that draws."""

    make: Callable[[], Iterable[Block]]


Block = str | Verdict | Table | Plot | Picture | Later


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    is_a_page: bool = False  # it has one to itself, and the first shares the title's


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    verdict: Verdict
    sections: Sequence[Section]
    header: Sequence[tuple[str, str]] = ()
    logo: Picture | None = None


def signed(state: str) -> str:
    """By shape and word, so that it survives a printer with no colour."""
    return f"{SIGNS[state]} {state.capitalize()}"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))
