"""Which column of a DAS-1 row holds what. Directives, titles and units each tell only a part."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from drivers.formats._remarks import doubt
from drivers.formats._text import to_float
from drivers.formats.meters._quantities import mean_of_windows, ratio, used_windows
from drivers.formats.meters._sheet import Sheet
from qc import Floats

FIRST_VALUE = 9  # after the id, and a cable and an electrode for each of the four
_TITLE = re.compile(r"ip window *\d*|(?:amp|phase) std\S*|cur\. imag|[^\s,]+")
_MOST_WINDOWS = 100


@dataclass(frozen=True)
class Columns:
    """Counted from 0."""

    head: str  # all above the first reading, in lower case
    titles: dict[int, str]
    units: dict[int, str]

    @staticmethod
    def of(head: str) -> Columns:
        titles = re.search(r"(?m)^!\s*id\s+a\s+b\s+m\s+n\s(.*)", head)
        units = re.search(r"(?m)^!\s*num\s+ca\s(.*)", head)
        listed = (
            _TITLE.findall(titles[1]) if titles else [],
            re.findall(r"\(([^()]*)\)", units[1]) if units else [],
        )
        return Columns(head, *(dict(enumerate(each, FIRST_VALUE)) for each in listed))

    def named(self, name: str) -> list[int]:
        """By a directive, which lists none as 0 or -1."""
        found = re.search(rf"#data_{name}_col=([-\d, \t]*)", self.head)
        numbers = map(int, re.findall(r"-?\d{1,4}", found[1] if found else ""))
        return [number - 1 for number in numbers if number > FIRST_VALUE]

    def first(self, name: str, title: str) -> int | None:
        return next(iter(self.named(name) or self.titled(title)), None)

    def titled(self, pattern: str) -> list[int]:
        return [column for column, title in self.titles.items() if re.fullmatch(pattern, title)]

    def setting(self, name: str) -> float:
        found = re.search(rf"(?m)^#{name}[=\s]\s*(\S+)", self.head)
        return to_float(found[1]) if found else np.nan

    def windows(self) -> list[int]:
        """With no titles, each has its deviation beside it, up to the next named column."""
        if titled := self.titled("ip window.*"):
            return titled[:_MOST_WINDOWS]
        if len(listed := self.named("ip_wind")) != 1:
            return listed[:_MOST_WINDOWS]
        others = (c for name in ("i_curr", "sp", "contact_r") for c in self.named(name))
        end = min((column for column in others if column > listed[0]), default=listed[0] + 1)
        return list(range(listed[0], end, 2))[:_MOST_WINDOWS]


def with_ip(values: Sheet, columns: Columns, ohm_at: int) -> tuple[Floats, Floats, Floats]:
    """The signed value, the chargeability and the decay."""
    ohm, no_decay = values.values(ohm_at), np.zeros((len(values.rows), 0))
    phases = [c for c, unit in columns.units.items() if unit in ("mr", "mrad")]
    # Of a spectrum, the phase that goes with the resistance is the first one after it.
    if phase_at := next((c for c in phases or columns.titled("phase") if c > ohm_at), None):
        phase_rad = values.extras(phase_at, "mrad")
        half_turns = np.nan_to_num(np.round(phase_rad / np.pi))  # an amplitude may have no sign
        return ohm * (-1.0) ** np.abs(half_turns), half_turns * np.pi - phase_rad, no_decay
    if not columns.titled("ip window.*") and (imaginary := columns.titled("imag.*")):
        return ohm, -np.arctan(ratio(values.extras(imaginary[0]), ohm)), no_decay
    windows = columns.windows()
    decay = values.block(windows)
    for index, column in enumerate(windows):
        whole = _whole(values, columns, column, ohm)
        decay[:, index] = ratio(decay[:, index], whole)
    decay = used_windows(decay)
    widths = np.array([columns.setting(f"tw{n + 1:02}") for n in range(decay.shape[1])])
    return ohm, mean_of_windows(decay, widths if (widths > 0).all() else 1.0), decay


def _whole(values: Sheet, columns: Columns, window: int, ohm: Floats) -> Floats:
    """What a window's figure is a part of."""
    unit, scale = columns.units.get(window, ""), columns.setting("data_ip_scale")
    if unit in ("ohm", "ohms"):
        return ohm
    if unit in ("v", "volts") and (amplitude := columns.first("amp", r"amp\.")):
        return values.extras(amplitude)
    known = {"mv/v": 1000.0, "%": 100.0, "v/v": 1.0, "": scale if scale > 0 else 1000.0}
    if unit not in known:
        values.remarks.append(doubt(f"has its IP in an unknown unit, {unit!r}: it is left out"))
    return np.full(len(ohm), known.get(unit, np.nan))
