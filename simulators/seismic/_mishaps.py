"""What can go wrong in one blow, and the words that ask for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_ON_A_CHANNEL = ("dead", "noisy", "hum", "reversed")
_WITH_A_NUMBER = {  # the field that it sets, the unit that is typed, and that unit in SI
    "trigger": ("trigger_early_s", "MS", 1e-3),
    "astray": ("astray_m", "METRES", 1.0),
    "short": ("ends_s", "MS", 1e-3),
}
_ALONE: dict[str, tuple[str, float]] = {
    "weak": ("strength", 0.0015),
    "no-blow": ("strength", 0.0),
    "clipping": ("gain", 100.0),
    "cable-reversed": ("cable_reversed", True),
    "cables-swapped": ("cables_swapped", True),
}
CHOICES = (
    *(f"{word}={unit}" for word, (_, unit, _) in _WITH_A_NUMBER.items()),
    *(f"{word}=CHANNEL" for word in _ON_A_CHANNEL),
    *_ALONE,
)


@dataclass(frozen=True)
class Mishaps:
    """Channels count from 1."""

    trigger_early_s: float = 0.0  # negative: late
    dead: tuple[int, ...] = ()
    noisy: tuple[int, ...] = ()
    hum: tuple[int, ...] = ()
    reversed: tuple[int, ...] = ()
    astray_m: float = 0.0  # the hammer's true x, less the logged one
    strength: float = 1.0  # zero: the trigger fired by itself
    gain: float = 1.0
    ends_s: float = math.inf  # after the trigger
    cable_reversed: bool = False  # the last geophone is on channel 1
    cables_swapped: bool = False  # the two halves of the spread have changed places

    @classmethod
    def parse(cls, words: Sequence[str]) -> Mishaps:
        """From words such as "trigger=12", "dead=3,4" and "weak". See `CHOICES`."""
        asked: dict[str, Any] = {}
        for word in words:
            try:
                name, value = _meaning(word)
            except (KeyError, ValueError):
                choices = ", ".join(CHOICES)
                raise ValueError(f"{word!r} is not a mishap. Choose from: {choices}.") from None
            asked[name] = asked.get(name, ()) + value if name in _ON_A_CHANNEL else value
        return cls(**asked)

    def check(self, channels: int) -> None:
        for channel in (*self.dead, *self.noisy, *self.hum, *self.reversed):
            if not 1 <= channel <= channels:
                raise ValueError(f"There is no channel {channel}: the line has 1 to {channels}.")


def _meaning(word: str) -> tuple[str, Any]:
    name, equals, text = word.partition("=")
    if not equals:
        return _ALONE[name]
    if name in _ON_A_CHANNEL:
        return name, tuple(int(channel) for channel in text.split(","))
    field, _, scale = _WITH_A_NUMBER[name]
    if not math.isfinite(value := scale * float(text)) or (name == "short" and value <= 0):
        raise ValueError(text)
    return field, value
