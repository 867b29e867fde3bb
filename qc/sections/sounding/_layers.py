"""A few layers under each midpoint: damped least squares from several starts, all at once."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from qc._arrays import Floats, Ints
from qc.sections.sounding._curves import Curves
from qc.sections.sounding._misfit import cost, say

_MOST_UNASKED = 5
_WORTH_A_LAYER = 6.0  # the fall in chi-squared that its two numbers must bring
_LOOSE = 2.0  # in logs: the pull towards the start, which only picks among equivalent models
_MOST_STEPS = 40
_SETTLED = 0.002


@dataclass(frozen=True, eq=False)
class Columns:
    """A row for each midpoint. One with fewer layers repeats its last, with no thickness."""

    ohm_m: Floats
    thickness_m: Floats
    count: Ints

    @property
    def tops_m(self) -> Floats:
        return np.c_[np.zeros(len(self.count)), np.cumsum(self.thickness_m, axis=1)]

    def sampled(self, values: Floats, depth_m: Floats) -> Floats:
        """One value for each layer, as a grid with a row for each depth."""
        layer = (self.tops_m[:, None] <= depth_m[:, None]).sum(axis=-1) - 1
        return np.take_along_axis(values, np.minimum(layer, self.count[:, None] - 1), axis=1).T


def few_layers(curves: Curves, smooth: Columns, wanted: int | None) -> Columns:
    """As many as are wanted, or else as earn their place; never more numbers than readings."""
    readings = curves.used.sum(axis=1)
    allowed = np.minimum((readings + 1) // 2, wanted or _MOST_UNASKED)
    most = int(allowed.max())
    ohm_m, thickness_m = np.ones((len(curves), most)), np.zeros((len(curves), most - 1))
    counts, best = np.zeros(len(curves), int), np.full(len(curves), np.inf)
    for count in range(1, most + 1):
        if wanted:
            sets = np.flatnonzero(allowed == count)
        else:  # one more layer may gain nothing where two gain much
            sets = np.flatnonzero((allowed >= count) & (best > _WORTH_A_LAYER))
            sets = sets[counts[sets] >= count - 2]
        if not len(sets):
            continue
        logs, costs = _best_of_starts(curves, smooth, sets, count)
        scatter = np.maximum(costs / np.maximum(readings[sets] - 2 * count + 1, 1), 1)
        better = costs + _WORTH_A_LAYER * scatter * (count - counts[sets]) < best[sets]
        sets, found = sets[better], np.exp(logs[better])
        ohm_m[sets] = found[:, np.minimum(np.arange(most), count - 1)]
        thickness_m[sets, : count - 1] = found[:, count:]
        counts[sets], best[sets] = count, costs[better]
    most = int(counts.max())
    return Columns(ohm_m[:, :most], thickness_m[:, : most - 1], counts)


def layer_chargeability(curves: Curves, columns: Columns) -> Floats:
    """By Seigel's rule, none below zero. NaN for a midpoint without IP."""
    shares = curves.arrays.respond(columns.ohm_m, columns.thickness_m)[1]
    found, usual = np.full(columns.ohm_m.shape, np.nan), curves.usual_chargeability
    for one in np.flatnonzero(curves.ip_weight.any(axis=1)):
        count, weight = columns.count[one], curves.ip_weight[one]
        own = shares[one, :, :count].copy()
        own[:, -1] = 1 - own[:, :-1].sum(axis=1)
        alike = np.diff(np.eye(count), axis=0) / (5 * usual)  # for a layer that has no share
        wanted = np.r_[weight * curves.chargeability[one], np.zeros(count - 1)]
        found[one, :count] = nnls(np.vstack([weight[:, None] * own, alike]), wanted)[0]
    return found


def _best_of_starts(
    curves: Curves, smooth: Columns, sets: Ints, count: int
) -> tuple[Floats, Floats]:
    """Interfaces start at each choice among a few depths, and resistivities as the smooth ones."""
    marks = np.linspace(0.1, 0.9, count + 1 if count < 4 else count)
    shares = np.array(list(combinations(marks, count - 1)))
    starts, middles_m = [], np.r_[smooth.tops_m[0, 1] / 2, smooth.tops_m[0, 1:] * 1.1]
    for one in sets:
        low, high = np.log([curves.depth_m[one].min() / 1.5, curves.depth_m[one].max()])
        bases = low + shares * (high - low)
        edges = np.pad(bases, ((0, 0), (1, 1)), constant_values=(low - 1, high + 1))
        middles = (edges[:, 1:] + edges[:, :-1]) / 2
        logs = np.interp(middles, np.log(middles_m), np.log(smooth.ohm_m[one]))
        starts.append(np.c_[logs, np.log(np.diff(np.exp(bases), prepend=0))])
    logs, costs, totals = _descend(curves, np.repeat(sets, len(shares)), np.vstack(starts))
    best = totals.reshape(len(sets), -1).argmin(axis=1) + len(shares) * np.arange(len(sets))
    return logs[best], costs[best]


def _descend(curves: Curves, sets: Ints, start: Floats) -> tuple[Floats, Floats, Floats]:
    """Levenberg-Marquardt. Gives the logs, their misfit, and that with the pull of the start."""
    count = (start.shape[1] + 1) // 2

    def trial(rows: Ints, logs: Floats) -> tuple[Floats, Floats, Floats]:
        which, values = sets[rows], np.exp(logs)
        modelled, slopes = curves.arrays[which].respond(values[:, :count], values[:, count:])
        misses = curves.weight[which] * (curves.log_ohm_m[which] - modelled)
        total = cost(misses).sum(axis=1) + (((logs - start[rows]) / _LOOSE) ** 2).sum(axis=1)
        return total, misses, curves.weight[which, :, None] * slopes

    rows, logs, damping = np.arange(len(sets)), start.copy(), np.ones(len(sets))
    totals, misses, slopes = trial(rows, logs)
    for _ in range(_MOST_STEPS):
        weighted = (slopes[rows] * say(misses[rows])[..., None]).transpose(0, 2, 1)
        stiffness = (damping[rows, None, None] + _LOOSE**-2) * np.eye(start.shape[1])
        pull = weighted @ misses[rows, :, None] - (logs - start)[rows, :, None] / _LOOSE**2
        step = np.linalg.solve(weighted @ slopes[rows] + stiffness, pull)[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        tried = trial(rows, logs[rows] + step)
        gain = totals[rows] - tried[0]
        helped = rows[gain > 0]
        logs[helped] += step[gain > 0]
        totals[helped], misses[helped], slopes[helped] = (part[gain > 0] for part in tried)
        damping[rows] *= np.where(gain > 0, 0.3, 8.0)
        if not len(rows := rows[np.abs(gain) > _SETTLED * (1 + totals[rows])]):
            break
    return logs, cost(misses).sum(axis=1), totals
