"""An OhmPi's supply, relays and converters. No messages here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, nan
from random import Random
from statistics import fmean, pstdev

from simulators.resistivity import Response, Stakes

_FLOOR_A = 0.12e-3  # what a real unit showed with no contact
# The 2023 software raises its supply in steps until it sees this much, or is past the top.
_STEP_V, _ENOUGH_A, _ENOUGH_V, _TOP_V = 2.0, 3e-3, 0.02, 50.0
_OPEN = Response(nan, inf, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Injection:
    supply_v: float
    current_a: float
    potential_v: float
    spread_v: float
    self_potential_v: float


Regulation = Callable[[float, Response], float]  # from the voltage asked for to the one driven


def as_asked(volts: float, _: Response) -> float:
    return volts


def climbing(volts: float, ground: Response) -> float:
    """As the 2023 software does, whatever was asked."""
    while volts <= _TOP_V:
        current_a = volts / ground.loop_ohm
        if current_a >= _ENOUGH_A and abs(current_a * ground.resistance_ohm) >= _ENOUGH_V:
            break
        volts += _STEP_V
    return volts


def within(most_v: float, most_a: float, least_v: float) -> Regulation:
    """As later software does, once a trial pulse has shown it the loop."""
    return lambda volts, ground: max(min(volts, most_v, most_a * ground.loop_ohm), least_v)


class Board:
    def __init__(self, stakes: Stakes, seed: int) -> None:
        self.closed: set[tuple[int, ...]] = set()
        self.fixed_supply_v: float | None = None  # a plain battery, which no command can set
        self.floor_a = _FLOOR_A
        self.injections: list[Injection] = []  # the latest hundred
        self._stakes, self._random = stakes, Random(seed)

    def has(self, take_outs: tuple[int, ...]) -> bool:
        in_range = all(1 <= take_out <= self._stakes.count for take_out in take_outs)
        return in_range and len(set(take_outs)) == len(take_outs)

    def inject(self, asked_v: float, stacks: int, regulation: Regulation) -> Injection:
        ground = self._ground()
        supply_v = self.fixed_supply_v or regulation(asked_v, ground)
        current_a = supply_v / ground.loop_ohm
        signal_v = ground.resistance_ohm * current_a
        pulses_v = [self._random.gauss(signal_v, ground.noise_v) for _ in range(2 * stacks)]
        spread_v = pstdev(pulses_v) if abs(signal_v) < inf else nan
        shown_a = max(current_a, self.floor_a)
        done = Injection(supply_v, shown_a, fmean(pulses_v), spread_v, ground.self_potential_v)
        self.injections = [*self.injections[-99:], done]
        return done

    def _ground(self) -> Response:
        if len(self.closed) != 1:
            return _OPEN
        a, b, *receiving = next(iter(self.closed))
        if not receiving:
            return Response(nan, self._stakes.loop_ohm(a, b), 0.0, 0.0, 0.0)
        return self._stakes.respond((a, b, receiving[0], receiving[1]))
