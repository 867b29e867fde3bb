"""The picks' derivatives, kept as two sparse factors: picks by legs, and legs by unknowns."""

from __future__ import annotations

import numpy as np
from numba import njit, uintp
from scipy import sparse

from qc._arrays import Floats, Ints

_Rows = tuple[Floats, Ints, Ints]


class Derivatives:
    """J, with a weight for each pick in the diagonal matrix W."""

    def __init__(self, legs: sparse.csr_array, by_leg: sparse.csr_array, weights: Floats) -> None:
        self._legs, self._by_leg, self._weights = legs, by_leg, weights
        self._factors = _rows(legs), _rows(by_leg)

    def pull(self, late_s: Floats) -> Floats:
        """J' W times those misfits."""
        return np.asarray((self._weights * late_s) @ self._legs @ self._by_leg)

    def normal(self, change: Floats) -> Floats:
        """J' W J times that change."""
        return _normal(*self._factors, self._weights, change)

    def rough_diagonal(self) -> Floats:
        """Of J' W J, as if no two legs of a ray met at a node."""
        by_leg = self._by_leg
        squares = by_leg.data**2 * np.repeat(self._weights @ self._legs, np.diff(by_leg.indptr))
        return np.asarray(np.bincount(by_leg.indices, squares, by_leg.shape[1]), float)


def _rows(matrix: sparse.csr_array) -> _Rows:
    """Of one type, so that one compiled loop serves."""
    return matrix.data, np.asarray(matrix.indices, np.int32), np.asarray(matrix.indptr, np.int32)


@njit(cache=True, nogil=True)
def _normal(legs: _Rows, by_leg: _Rows, weights: Floats, change: Floats) -> Floats:
    count = len(by_leg[2]) - 1
    leg_s, leg_pull, pull = np.empty(count), np.zeros(count), np.zeros(len(change))
    for leg in range(count):
        leg_s[leg] = _row_times(by_leg, leg, change)
    for pick in range(len(weights)):
        _add_row(legs, pick, weights[pick] * _row_times(legs, pick, leg_s), leg_pull)
    for leg in range(count):
        _add_row(by_leg, leg, leg_pull[leg], pull)
    return pull


@njit(cache=True, nogil=True, forceinline=True)
def _row_times(matrix: _Rows, row: int, vector: Floats) -> float:
    (values, columns, starts), total = matrix, 0.0
    for at in range(uintp(starts[row]), uintp(starts[row + 1])):
        total += values[at] * vector[uintp(columns[at])]
    return total


@njit(cache=True, nogil=True, forceinline=True)
def _add_row(matrix: _Rows, row: int, share: float, vector: Floats) -> None:
    values, columns, starts = matrix
    for at in range(uintp(starts[row]), uintp(starts[row + 1])):
        vector[uintp(columns[at])] += share * values[at]
