"""Array types, and the robust statistics that every check shares."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

MAD_TO_SIGMA = 1.4826
_MANY = 2000


def median(values: Floats) -> float:
    """Of finite values. On the few that a shot has, numpy's own takes five times as long."""
    if values.size > _MANY:
        return float(np.median(values))
    ordered = np.sort(values, axis=None)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def scatter(deviations: Floats) -> float:
    """Standard deviation of values that should be zero, from their median size.

    >>> round(scatter(np.array([-1.0, 1.0, 1.0, -1.0, 500.0])), 2)
    1.48
    """
    finite = np.abs(deviations[np.isfinite(deviations)])
    return MAD_TO_SIGMA * median(finite) if finite.size else 0.0


def cauchy_weights(standardised: Floats) -> Floats:
    """Least-squares weights under which a gross error neither spreads nor hides."""
    return 1 / (1 + (standardised / 2.4) ** 2)


def cauchy_loss(standardised: Floats) -> float:
    """Minus the log-likelihood, with tails as heavy as those of real picks."""
    return float(2 * np.log1p(standardised**2 / 4).sum())


def row_medians(table: Floats) -> Floats:
    """Of each row's finite values, and NaN where it has none.

    >>> row_medians(np.array([[1, np.nan, 3], [np.nan] * 3])).tolist()
    [2.0, nan]
    """
    if not table.shape[1]:
        return np.full(len(table), np.nan)
    ordered, counts, rows = np.sort(table), np.isfinite(table).sum(axis=1), np.arange(len(table))
    return (ordered[rows, np.maximum(counts - 1, 0) // 2] + ordered[rows, counts // 2]) / 2


def distances(points: Floats, other: Floats) -> Floats:
    """Distance between points, which broadcast, along the last axis."""
    apart = points - other
    return np.sqrt(np.einsum("...k,...k", apart, apart))
