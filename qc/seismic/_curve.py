"""Time against offset, as layers that get faster with depth would have it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from qc._arrays import Floats, cauchy_weights

_MOST_KNOTS = 24  # more only fit the picks' noise, and slowly
_LEAST_DROP = 0.1  # of the slope, at a crossover


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight between its knots, never falling, and never steeper further out."""

    knots_m: Floats
    slownesses_s_m: Floats  # of the terms that level off at each knot
    intercept_s: float

    def at(self, offset_m: Floats) -> Floats:
        return (
            self.intercept_s + np.minimum(offset_m[..., None], self.knots_m) @ self.slownesses_s_m
        )

    def slowness(self, offset_m: Floats) -> Floats:
        return (offset_m[..., None] < self.knots_m) @ self.slownesses_s_m

    @property
    def crossovers_m(self) -> Floats:
        """Where the slope drops by a tenth or more."""
        before = np.cumsum(self.slownesses_s_m[::-1])[::-1]
        return self.knots_m[:-1][(self.slownesses_s_m > _LEAST_DROP * before)[:-1]]


def knots_among(offset_m: Floats, most: int) -> Floats:
    """Offsets at which a curve may bend: close together near the source, where it bends most."""
    inner = np.unique(offset_m.round(2))[1:-1]
    if len(inner) > most:
        inner = inner[np.unique(np.geomspace(1, len(inner), most).astype(int)) - 1]
    return np.r_[inner, np.inf]


def fit_curve(
    offset_m: Floats, time_s: Floats, sigma_s: Floats, knots_m: Floats | None = None
) -> Curve:
    """The robust best fit.

    >>> x = np.arange(1.0, 21)
    >>> curve = fit_curve(x, np.minimum(x / 400, 0.008 + x / 2000), np.full(20, 1e-4))
    >>> curve.crossovers_m.tolist(), round(1 / float(curve.slowness(np.array(2.0))))
    ([4.0], 400)
    """
    knots_m = knots_among(offset_m, _MOST_KNOTS) if knots_m is None else knots_m
    terms, weights = np.minimum(offset_m[:, None], knots_m), sigma_s**-2.0
    for _ in range(3):
        share = weights / weights.sum()
        middle, mean_s, root = share @ terms, share @ time_s, np.sqrt(share)
        design, wanted = (terms - middle) * root[:, None], (time_s - mean_s) * root
        slownesses = nnls(design, wanted, maxiter=50 * len(knots_m))[0]
        intercept_s = float(mean_s - middle @ slownesses)
        misfit = (time_s - intercept_s - terms @ slownesses) / sigma_s
        weights = cauchy_weights(misfit) / sigma_s**2
    return Curve(knots_m, slownesses, intercept_s)
