"""Stakes in the ground, as a meter finds them at its take-outs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Response:
    resistance_ohm: float  # V(M - N) / I(A to B); NaN if a spike overloads the input
    loop_ohm: float  # from A to B; infinite if either is open
    self_potential_v: float  # between M and N, with no current
    phase_rad: float  # negative over chargeable ground
    noise_v: float  # the standard deviation of one voltage reading
    decay: tuple[float, ...] = ()  # V/V, in windows after the current has stopped


class Stakes(Protocol):
    """Take-outs count from 1."""

    count: int

    def loop_ohm(self, a: int, b: int) -> float: ...

    def respond(self, abmn: tuple[int, int, int, int]) -> Response:
        """Once for each reading, not for each pulse: faults are drawn anew each time."""
