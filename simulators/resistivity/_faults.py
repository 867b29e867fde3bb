"""What is wrong along a resistivity cable. Any of it may be changed between two readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from qc.resistivity import MOST_ELECTRODES

_OF_ELECTRODES = ("open", "contact", "loose", "swapped", "misplaced", "unplugged")
_RATES = ("outliers", "negative", "dropouts", "ip-outliers", "bad-decays")
_AMOUNTS = {  # the usual size, then the least and the most
    **dict.fromkeys(_RATES, (0.02, 0.0, 1.0)),
    "drift": (0.05, -0.9, 10.0),
    "polarisation": (0.4, 0.0, 10.0),
    "noise": (0.08, 0.0, 1.0),
    "hum": (0.005, 0.0, 10.0),
}
_MISPLACED_BY = 0.5
CHOICES = ", ".join(
    [
        *(f"{name}={'9-16' if name == 'unplugged' else 7}" for name in _OF_ELECTRODES),
        "turned",
        *(f"{name}={usual:g}" for name, (usual, _, _) in _AMOUNTS.items()),
    ]
)


@dataclass
class Faults:
    """Electrodes go by their take-out on the meter, from 1."""

    open: set[int] = field(default_factory=set)
    contact: set[int] = field(default_factory=set)  # high, but the readings are still right
    loose: set[int] = field(default_factory=set)  # no contact test shows it, unless in `contact`
    swapped: set[int] = field(default_factory=set)  # each with the next take-out
    misplaced: dict[int, float] = field(default_factory=dict)  # spacings towards the next stake
    unplugged: set[int] = field(default_factory=set)
    turned: bool = False
    outliers: float = 0.0  # the share of readings that are far off
    negative: float = 0.0  # the share that have the wrong sign
    ip_outliers: float = 0.0  # the share whose phase alone is far off
    dropouts: float = 0.0  # the share that have no value, though the current flows
    bad_decays: float = 0.0  # the share whose IP decay grows again
    drift: float = 0.0  # the fraction by which the readings creep up
    polarisation: float = 0.0  # the relative error on a stake that has just carried current
    noise: float = 0.0  # more relative scatter, on strong and weak readings alike
    hum: float = 0.0  # volts of noise, which drown the weak readings

    @staticmethod
    def parse(words: Sequence[str]) -> Faults:
        """
        >>> faults = Faults.parse(["open=7", "loose=2,9-11", "outliers=0.02"])
        >>> faults.open, sorted(faults.loose), faults.outliers
        ({7}, [2, 9, 10, 11], 0.02)
        """
        faults = Faults()
        for word in words:
            name, _, value = (part.strip() for part in word.lower().partition("="))
            if name == "misplaced":
                faults.misplaced |= dict.fromkeys(_electrodes(name, value), _MISPLACED_BY)
            elif name in _OF_ELECTRODES:
                getattr(faults, name).update(_electrodes(name, value))
            elif name in _AMOUNTS:
                setattr(faults, name.replace("-", "_"), _amount(name, value))
            elif name == "turned" and not value:
                faults.turned = True
            else:
                raise ValueError(f"{word!r} is not a fault. The choices are {CHOICES}")
        return faults

    def electrodes(self) -> set[int]:
        """All that some fault is about."""
        named = {electrode for name in _OF_ELECTRODES for electrode in getattr(self, name)}
        return named | {electrode + 1 for electrode in self.swapped}

    def mend(self, electrode: int) -> None:
        """Putting one take-out right also mends its partner in a swap, or its whole cable."""
        for electrodes in (self.open, self.contact, self.loose):
            electrodes.discard(electrode)
        self.swapped -= {electrode - 1, electrode}
        self.misplaced.pop(electrode, None)
        cable = {electrode}
        while cable := cable & self.unplugged:
            self.unplugged -= cable
            cable = {beside for one in cable for beside in (one - 1, one + 1)}


def _electrodes(name: str, value: str) -> set[int]:
    electrodes: set[int] = set()
    for part in value.split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in part.split("-", 1)]
        if not 1 <= ends[0] <= ends[-1] <= MOST_ELECTRODES:
            raise ValueError(
                f"{name} needs electrodes, counted from 1, as in {name}=7 or {name}=3,9-16"
            )
        electrodes.update(range(ends[0], ends[-1] + 1))
    return electrodes


def _amount(name: str, value: str) -> float:
    usual, least, most = _AMOUNTS[name]
    try:
        amount = float(value or usual)
    except ValueError:
        amount = math.nan
    if not least <= amount <= most:
        raise ValueError(f"{name} needs a number from {least:g} to {most:g}, as in {name}={usual}")
    return amount
