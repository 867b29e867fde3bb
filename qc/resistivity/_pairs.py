"""Readings of the same four electrodes brought together: repeats, reciprocals and their errors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from qc._arrays import MAD_TO_SIGMA, Flags, Floats, Ints
from qc._findings import counted

_BASE = 1 << 15
MOST_ELECTRODES = _BASE - 1
_FEWEST_PAIRS = 8


def folded(abmn: Ints) -> tuple[Ints, Floats, Flags]:
    """A key shared by all orderings of two dipoles; the sign that each takes; which is reciprocal.

    >>> key, sign, swapped = folded(np.array([[1, 2, 3, 4], [4, 3, 1, 2]]))
    >>> bool(key[0] == key[1]), sign.tolist(), swapped.tolist()
    (True, [1.0, -1.0], [False, True])
    """
    a, b, m, n = abmn.T
    current, potential = (np.minimum(p, q) * _BASE + np.maximum(p, q) for p, q in ((a, b), (m, n)))
    key = np.minimum(current, potential) * _BASE**2 + np.maximum(current, potential)
    return key, np.where((a > b) ^ (m > n), -1.0, 1.0), current > potential


def is_quadrupole(abmn: Ints) -> Flags:
    """No electrode twice, and at most one remote in each dipole."""
    ordered = np.sort(abmn, axis=1)
    twice = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)
    return ~twice & abmn[:, :2].any(axis=1) & abmn[:, 2:].any(axis=1)


@dataclass(frozen=True, eq=False)
class Pairs:
    """One row for each set of two dipoles, in order of first appearance.

    Column 0 is the way it was first measured, `abmn`, and column 1 its reciprocal. Each holds the
    latest reading that has a value: its row, or -1; and its resistance with the sign of `abmn`.
    """

    abmn: Ints
    rows: Ints
    ohm: Floats
    owner: Ints  # for each reading, its row here
    mismatch_ohm: Floats  # of the reciprocal, with any drift between runs taken out

    @staticmethod
    def of(abmn: Ints, ohm: Floats, drift: Floats | float = 0.0) -> Pairs:
        key, sign, swapped = folded(abmn)
        _, firsts, owner = np.unique(key, return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        firsts, owner = firsts[order], np.argsort(order)[owner]
        sign, way = sign * sign[firsts][owner], (swapped != swapped[firsts][owner]).astype(int)
        rows, valued = np.full((len(firsts), 2), -1), np.flatnonzero(np.isfinite(ohm))
        np.maximum.at(rows, (owner[valued], way[valued]), valued)
        both, steady = (np.r_[sign * ohm / gain, np.nan][rows] for gain in (1, 1 + drift))
        return Pairs(abmn[firsts], rows, both, owner, steady[:, 1] - steady[:, 0])

    def find(self, abmn: Ints) -> tuple[Ints, Floats]:
        """The row here of each, or -1; and the sign that turns that row's values into its own."""
        (keys, signs, order), (key, sign, _) = self._index, folded(abmn)
        at = np.searchsorted(keys[:-1], key)
        return np.where(keys[at] == key, order[at], -1), sign * signs[at]

    @cached_property
    def _index(self) -> tuple[Ints, Floats, Ints]:
        key, sign, _ = folded(self.abmn)
        order = np.argsort(key)
        return np.r_[key[order], -1], np.r_[sign[order], 1], np.r_[order, -1]

    @cached_property
    def reciprocal_error(self) -> Floats:
        """The mismatch as a share of the mean; NaN without a reciprocal."""
        return np.abs(self.mismatch_ohm) / np.maximum(self.size_ohm, 1e-12)

    def both_ways(self, values: Floats) -> Floats:
        return np.r_[values, np.nan][self.rows]

    @cached_property
    def paired(self) -> Flags:
        return self.rows.min(axis=1) >= 0

    @cached_property
    def mean_ohm(self) -> Floats:
        return mean_of_known(self.ohm)

    @cached_property
    def size_ohm(self) -> Floats:
        return mean_of_known(np.abs(self.ohm))


def reciprocal_tally(pairs: Pairs, rows: Flags) -> str:
    """Empty if there are no reciprocals."""
    if not len(error := pairs.reciprocal_error[rows & pairs.paired]):
        return ""
    over_10, over_5 = ((error > limit).sum() for limit in (0.1, 0.05))
    return (
        f"{over_10} of {counted(len(error), 'pair')} differ by over 10 %, and {over_5} by over 5 %."
    )


def mean_of_known(two: Floats) -> Floats:
    return np.where(np.isnan(two), two[:, ::-1], two).mean(axis=1)


@dataclass(frozen=True)
class ErrorModel:
    """The standard deviation of one reading is `constant + slope * x`."""

    constant: float
    slope: float

    @staticmethod
    def fit(x: Floats, mismatch: Floats) -> ErrorModel | None:
        """From the median mismatch in bins of x, so that outliers do not move it."""
        known = np.isfinite(x) & np.isfinite(mismatch)
        if known.sum() < _FEWEST_PAIRS:
            return None
        order = np.argsort(x[known])
        bins = int(np.clip(len(order) // 15, 1, 12))
        middle, size = (
            np.array([np.median(part) for part in np.array_split(values[known][order], bins)])
            for values in (x, np.abs(mismatch))
        )
        sigma = np.maximum(MAD_TO_SIGMA * size / np.sqrt(2), 1e-6 * middle + 1e-15)
        if bins < 2:
            return ErrorModel(0.0, float(sigma[0] / (middle[0] + 1e-15)))
        design, scale = np.c_[np.ones(bins), middle], sigma
        for _ in range(3):
            terms = nnls(design / scale[:, None], sigma / scale)[0]
            scale = np.maximum(design @ terms, 1e-15)
        return ErrorModel(*terms.tolist())

    def sigma(self, x: Floats) -> Floats:
        return self.constant + self.slope * x
