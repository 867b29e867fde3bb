"""An OhmPi's supply, relays and converters. No messages here."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, nan
from random import Random
from statistics import fmean, pstdev

from simulators.resistivity._stakes import Response, Stakes

_FLOOR_A = 0.12e-3  # what a real unit showed with no contact
_OPEN = Response(nan, inf, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Injection:
    supply_v: float
    current_a: float
    potential_v: float
    spread_v: float
    self_potential_v: float


class Board:
    def __init__(self, stakes: Stakes, seed: int) -> None:
        self.closed: set[tuple[int, ...]] = set()
        self.fixed_supply_v: float | None = None  # a plain battery, which no command can set
        self.injections: list[Injection] = []  # the latest hundred
        self._stakes, self._random = stakes, Random(seed)

    def has(self, take_outs: tuple[int, ...]) -> bool:
        in_range = all(1 <= take_out <= self._stakes.count for take_out in take_outs)
        return in_range and len(set(take_outs)) == len(take_outs)

    def inject(self, asked_v: float, stacks: int) -> Injection:
        ground, supply_v = self._ground(), self.fixed_supply_v or asked_v
        current_a = supply_v / ground.loop_ohm
        signal_v = ground.resistance_ohm * current_a
        pulses_v = [self._random.gauss(signal_v, ground.noise_v) for _ in range(2 * stacks)]
        spread_v = pstdev(pulses_v) if abs(signal_v) < inf else nan
        shown_a = max(current_a, _FLOOR_A)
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
