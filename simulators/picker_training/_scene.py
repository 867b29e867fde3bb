"""What a made-up record holds before noise and the recorder spoil it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit

from qc import Flags, Floats

# People pick where the first swing leaves the line, on a plot scaled to the swings after it.
_FAINTEST_SWING = 0.025  # of the largest in the next period; less is not seen as a swing
_VISIBLE = 0.015  # of that largest swing
_LOWEST, _HIGHEST = 0.07, 0.13  # of the first swing


@dataclass(frozen=True, eq=False)
class Scene:
    """Times and periods are in samples, one for each trace."""

    ground: Floats  # the body waves, and all that follows them
    arrival: Floats  # by ray theory
    period: Floats
    offset_m: Floats
    blow: float
    interval_s: float
    shear: bool = False

    def first_breaks(self) -> tuple[Floats, Floats, Flags]:
        """Where a person would pick each trace were there no noise, the arrival's rms, and
        whether it first swings downward."""
        return _first_breaks(self.ground, self.arrival, self.period)


@njit(cache=True)
def _first_breaks(traces: Floats, arrival: Floats, period: Floats) -> tuple[Floats, Floats, Flags]:
    breaks, rms = arrival + 0.05 * period, np.zeros(len(traces))
    downward = np.zeros(len(traces), np.bool_)
    for row in range(len(traces)):
        first = int(np.floor(arrival[row]))
        size = np.abs(traces[row, max(first, 0) : max(0, first + int(1.2 * period[row]) + 2)])
        if len(size) < 5 or first < 0 or size.max() == 0:
            continue
        largest, crest = size.max(), 1
        while crest < len(size) - 1 and (
            size[crest + 1] > size[crest] or size[crest] < _FAINTEST_SWING * largest
        ):
            crest += 1
        level = min(max(_VISIBLE * largest, _LOWEST * size[crest]), _HIGHEST * size[crest])
        below = crest - 1
        while below > 0 and size[below] > level:
            below -= 1
        share = (level - size[below]) / max(size[below + 1] - size[below], 1e-30)
        breaks[row] = max(arrival[row], first + below + min(max(share, 0.0), 1.0))
        rms[row] = np.sqrt(np.mean(size**2))
        downward[row] = traces[row, first + crest] < 0
    return breaks, rms, downward
