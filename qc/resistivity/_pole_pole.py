"""r R0, the pole-pole resistance times the distance. On even ground it is rho / 2 pi throughout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, distances
from qc.resistivity._arrays import points_of
from qc.resistivity._measured import Measured
from qc.resistivity.field import ResistanceField

_BINS_IN_A_DECADE = 10


@dataclass(frozen=True, eq=False)
class PolePole:
    distance_m: Floats
    midpoint: Floats
    ohm_m: Floats
    sigma_ohm_m: Floats

    @staticmethod
    def of(one: Floats, other: Floats, ohm: Floats, sigma_ohm: Floats) -> PolePole:
        r = distances(one, other)
        return PolePole(r, (one + other) / 2, r * ohm, r * sigma_ohm)

    def by_distance(self) -> tuple[Floats, Floats, Floats]:
        """The median distance, value and sigma in each of a series of widening bins."""
        bins = _bins(self.distance_m)
        table = np.c_[self.distance_m, self.ohm_m, self.sigma_ohm_m]
        medians = np.reshape(
            [np.median(table[bins == b], axis=0) for b in np.unique(bins)], (-1, 3)
        )
        return medians[:, 0], medians[:, 1], medians[:, 2]

    def reach_m(self) -> float:
        """The distance up to which the values stand above their doubt; 0 if none do.

        With no remote, R0 is known only up to a constant, whose share of r R0 grows with r.
        """
        distance_m, ohm_m, sigma_ohm_m = self.by_distance()
        fixed = np.logical_and.accumulate(np.abs(ohm_m) > sigma_ohm_m)
        bin_top = (_bins(distance_m[fixed]).max(initial=-np.inf) + 0.5) / _BINS_IN_A_DECADE
        return float(10**bin_top)

    def up_to(self, reach_m: float) -> PolePole:
        near = self.distance_m <= reach_m
        return PolePole(*(column[near] for column in vars(self).values()))


def _bins(distance_m: Floats) -> Floats:
    return np.round(_BINS_IN_A_DECADE * np.log10(distance_m))


def pole_pole_between(field: ResistanceField, stakes: Floats, most: int) -> PolePole:
    """From the field, for pairs of stakes. Of too many, a sample that is even in log distance."""
    stakes = np.unique(stakes, axis=0)
    random = np.random.default_rng(0)
    if len(stakes) > most:
        stakes = random.permutation(stakes)[:most]
    one, other = (stakes[ends] for ends in np.triu_indices(len(stakes), 1))
    if len(one) > most:
        bins = np.unique(np.log2(distances(one, other)).round(), return_inverse=True)[1]
        chosen = np.argpartition(random.random(len(one)) * np.bincount(bins)[bins], most)[:most]
        one, other = one[chosen], other[chosen]
    points = np.full((len(one), 4, 3), np.nan)
    points[:, 0], points[:, 2] = one, other
    return PolePole.of(one, other, *field.predict_at(points))


def measured_pole_pole(measured: Measured) -> PolePole:
    """The readings that have two remotes, and so give R0 itself."""
    pairs = measured.pairs
    rows = measured.fitted & ((pairs.abmn == 0).sum(axis=1) == 2)
    a, b, m, n = pairs.abmn[rows].T
    ends = points_of(measured.positions, np.c_[a + b, m + n])
    ohm = np.where((a == 0) ^ (m == 0), -1, 1) * pairs.mean_ohm[rows]
    return PolePole.of(ends[:, 0], ends[:, 1], ohm, measured.sigma_ohm[rows])
