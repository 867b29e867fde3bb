"""The few wavenumbers across the line that stand for all of them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.optimize import leastsq
from scipy.special import k0, k1

from qc._arrays import Floats

_STAY = 0.003  # keeps the wavenumbers near their even steps, where the mesh can carry them
_STEP = 1.1  # in natural log; a wider one leaves a ripple of over 0.5 % in dipole-dipole readings
_LOWEST, _HIGHEST = 0.4, 2.5  # times the inverse of the longest and the shortest distance


def wavenumbers(shortest_m: float, longest_m: float) -> tuple[Floats, Floats]:
    """Wavenumbers and weights whose sum of K0(k r) is 1 / r between those distances.

    >>> per_m, weights = wavenumbers(2.0, 100.0)
    >>> round(float(weights @ k0(per_m * 25.0)), 4)
    0.04
    """
    per_m, weights = _fitted(round(float(np.log(longest_m / shortest_m)), 1))
    return per_m / shortest_m, weights / shortest_m


@lru_cache
def _fitted(log_range: float) -> tuple[Floats, Floats]:
    """Slope and curvature are fitted too, since readings are first and second differences."""
    first, last = np.log(_LOWEST) - log_range, np.log(_HIGHEST)
    logs = np.linspace(first, last, int(np.ceil((last - first) / _STEP)) + 1)
    r, count = np.exp(np.linspace(0, log_range, 30))[:, None], len(logs)

    def misses(both: Floats) -> Floats:
        kr, weights = np.exp(both[:count]) * r, np.exp(both[count:])
        terms = np.vstack([r * k0(kr), r * kr * k1(kr), r * kr * (kr * k0(kr) + k1(kr)) / 2])
        return np.r_[terms @ weights - 1, _STAY * (both[:count] - logs)]

    trapezoid = logs + np.log(2 / np.pi * (logs[1] - logs[0]))
    best = np.exp(leastsq(misses, np.r_[logs, trapezoid], ftol=1e-3)[0])
    return best[:count], best[count:]
