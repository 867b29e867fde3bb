"""Reciprocal pairs, or repeated blows, as a clock. They show only how shots differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from qc._arrays import Flags, Floats, Ints, cauchy_weights, median, scatter
from qc.seismic._limits import Limits
from qc.seismic.checks.clocks._reading import Around, Reading

_USUAL_SCATTER_S = 0.0003  # of sound shots, until the survey shows its own
_BLOW_SIGMA_S = 0.00015  # of the lag between two records of one wave
_PRIOR_PAIRS = 6  # the weight of the picks' own sigmas, against the pairs' agreement
_LEAST_INFLATION = 0.4  # pairs are never trusted further than this times those sigmas
_AGAINST_BOUNDS = 1.5  # in shots blamed: what it costs to contradict another clock on one
# A shot is ragged if this many of its pairs, and this share, are this many sigmas out.
_RAGGED_PAIRS, _RAGGED_SHARE, _RAGGED_SIGMAS = 3, 0.4, 3.0


@dataclass(frozen=True, eq=False)
class Pairs:
    """Measurements of (error of shot `first`) - (error of shot `second`), among `count` shots."""

    first: Ints
    second: Ints
    mismatch_s: Floats
    sigma_s: Floats
    count: int

    @staticmethod
    def reciprocal(times: Floats, sigmas: Floats) -> Pairs:
        first, second = np.nonzero(np.triu(np.isfinite(times) & np.isfinite(times.T), 1))
        sigma_s = np.hypot(sigmas[first, second], sigmas[second, first])
        return Pairs(
            first, second, times[first, second] - times[second, first], sigma_s, len(times)
        )

    @staticmethod
    def of_blows(lags: Sequence[tuple[int, int, float]], count: int) -> Pairs:
        first, second, lag_s = np.reshape(lags, (-1, 3)).T
        sigma_s = np.full(len(lags), _BLOW_SIGMA_S)
        return Pairs(first.astype(int), second.astype(int), lag_s, sigma_s, count)

    def per_shot(self, values: Floats | Flags | None = None) -> Floats:
        sums = (np.bincount(shots, values, self.count) for shots in (self.first, self.second))
        return np.add(*sums, dtype=float)


@dataclass(frozen=True, eq=False)
class PairFit:
    """One error for each shot, up to a constant for each `group` of linked shots."""

    pairs: Pairs
    relative_s: Floats
    formal_s: Floats
    residual_s: Floats  # what is left of each pair
    group: Ints

    @staticmethod
    def of(pairs: Pairs) -> PairFit:
        count, first, second = pairs.count, pairs.first, pairs.second
        relative_s, residual_s = np.zeros(count), pairs.mismatch_s
        if not len(first):
            return PairFit(pairs, relative_s, relative_s, residual_s, np.arange(count))
        weights, linked = pairs.sigma_s**-2.0, int(np.count_nonzero(pairs.per_shot()))
        for _ in range(5):
            normal = -np.bincount(first * count + second, weights, count**2).reshape(count, count)
            normal = normal + normal.T + np.diag(pairs.per_shot(weights) + 1.0)
            pull = weights * pairs.mismatch_s
            wanted = np.bincount(first, pull, count) - np.bincount(second, pull, count)
            relative_s = solve(normal, wanted, assume_a="pos", check_finite=False)
            residual_s = pairs.mismatch_s - relative_s[first] + relative_s[second]
            sigma_s = pairs.sigma_s * _inflation(residual_s / pairs.sigma_s, linked)
            weights = cauchy_weights(residual_s / sigma_s) / sigma_s**2
        formal_s = 1 / np.sqrt(np.maximum(pairs.per_shot(weights), 1.0))
        links = coo_array((np.ones(len(first)), (first, second)), (count, count))
        group = connected_components(links, directed=False)[1]
        return PairFit(pairs, relative_s, formal_s, residual_s, group)

    def reading(
        self, bounds_s: Floats, allowance_s: Floats, around: Around, limits: Limits
    ) -> tuple[Reading, Flags]:
        """With each constant fixed; and the shots for which another constant is just as good.

        `bounds_s` holds each shot's least, most and likely error, from the other clocks.
        """
        error_s, undecided = np.full(len(self.group), np.nan), np.zeros(len(self.group), bool)
        sizes = np.bincount(self.group)
        groups = [np.flatnonzero(self.group == group) for group in np.flatnonzero(sizes > 1)]
        for members in groups:
            error_s[members] = self.relative_s[members] - median(self.relative_s[members])
        sigma_s = Reading.learnt(error_s, self.formal_s, _USUAL_SCATTER_S, around).sigma_s
        sigma_s = sigma_s + allowance_s / limits.significance
        limit_s = np.maximum(limits.trigger_s, limits.significance * sigma_s)
        for members in groups:
            error_s[members], undecided[members] = _gauge(
                self.relative_s[members], limit_s[members], bounds_s[members]
            )
        return Reading(error_s, sigma_s), undecided

    def ragged(self, limits: Limits) -> tuple[Floats, Flags]:
        """Shots of which many pairs disagree, whatever the trigger; and by how much."""
        pairs, size_s = self.pairs, np.abs(self.residual_s)
        usual = max(1.0, scatter(size_s / pairs.sigma_s))
        floor_s = max(2 * limits.trigger_s, limits.significance * scatter(size_s))
        off = size_s > np.maximum(floor_s, _RAGGED_SIGMAS * usual * pairs.sigma_s)
        misses = pairs.per_shot(off)
        ragged = (misses >= _RAGGED_PAIRS) & (misses >= _RAGGED_SHARE * pairs.per_shot())
        return pairs.per_shot(off * size_s) / np.maximum(misses, 1), ragged


def _inflation(standardised: Floats, shots: int) -> float:
    """How much worse, or better, the pairs agree than their sigmas promised."""
    spare = max(0, len(standardised) - shots + 1)
    measured = scatter(standardised) ** 2 * len(standardised) if spare else 0.0
    return max(_LEAST_INFLATION, float(np.sqrt((measured + _PRIOR_PAIRS) / (spare + _PRIOR_PAIRS))))


def _gauge(relative_s: Floats, limit_s: Floats, bounds_s: Floats) -> tuple[Floats, Flags]:
    """Fix the constant so that the fewest shots are wrong, and the other clocks allow it.

    Also says which shots would get the other verdict from a constant that is just as good.
    """
    least_s, most_s, likely_s = bounds_s.T
    impossible = (least_s > 0) | (most_s < 0)
    zeros_s = np.r_[relative_s, (relative_s - likely_s)[impossible]]
    errors_s = relative_s - zeros_s[:, None]
    wrong = np.abs(errors_s) > limit_s
    outside = (errors_s < least_s) | (errors_s > most_s)
    cost = wrong.sum(axis=1) + _AGAINST_BOUNDS * outside.sum(axis=1)
    best = int(np.argmin(cost + 1e-3 * np.minimum(np.abs(errors_s) / limit_s, 1).mean(axis=1)))
    rivals = (cost == cost[best]) & ~(~wrong & ~wrong[best]).any(axis=1)
    undecided = (wrong[rivals] != wrong[best]).any(axis=0)
    agreeing = ~wrong[best]
    zero_s = median(relative_s[agreeing]) if agreeing.any() else zeros_s[best]
    return relative_s - zero_s, undecided
