"""Apparent velocities from a noisy curve: the fewest branches that fit it, straight or bent.

Slopes between neighbouring times are mostly noise, and smoothing them would turn a refractor
into a gradient. A bent branch has the shape of a diving wave's times, asinh(offset / length).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from qc._arrays import Flags, Floats, Ints
from qc.sections.xtv._options import Rules
from qc.sections.xtv._strip import Triple

_LENGTHS = np.r_[1e4, np.geomspace(2, 0.02, 24)]  # of the longest offset; the first is straight
_BRANCH_COST = 8.0  # in chi squared
_BEND_COST, _USUAL_BEND_COST, _RARE_BEND_COST = 5.0, 0.0, 15.0  # likewise
_ROUNDING = 0.2  # of a crossover by the field, as a share of the kink
_FAR_SHARE = 0.4
_STEP = 1.05  # in velocity, between the triples of a bent branch
_LEAST_TIMES = 3
_VAGUEST = 0.5  # a slope's standard error, as a share of it
_FASTEST_M_S = 8000.0

BendCosts = tuple[float, float]  # of a curve's first branch, and of the later ones


@dataclass(frozen=True, eq=False)
class MidpointCurve:
    offset_m: Floats  # rising, and above zero
    time_s: Floats
    sigma_s: Floats

    def only(self, keep: Flags) -> MidpointCurve:
        return MidpointCurve(self.offset_m[keep], self.time_s[keep], self.sigma_s[keep])


@dataclass(frozen=True)
class Branch:
    from_m: float
    to_m: float
    length_m: float
    intercept_s: float
    slowness_s_m: float  # at zero offset

    def triple(self, offset_m: float) -> Triple:
        scaled = offset_m / self.length_m
        time_s = self.intercept_s + self.slowness_s_m * self.length_m * float(np.arcsinh(scaled))
        return Triple(offset_m, time_s, (1 + scaled**2) ** 0.5 / self.slowness_s_m)

    @property
    def is_bent(self) -> bool:
        return self.length_m < 100 * self.to_m

    def triples(self) -> list[Triple]:
        if not self.is_bent:
            return [self.triple((self.from_m + self.to_m) / 2)]
        first, last = (self.triple(end_m).velocity_m_s for end_m in (self.from_m, self.to_m))
        steps = int(np.ceil(np.log(last / first) / np.log(_STEP)))
        gains = first * (last / first) ** (np.arange(steps + 1) / steps) * self.slowness_s_m
        offsets_m = self.length_m * np.sqrt(np.maximum(gains**2 - 1, 1e-6))
        return [self.triple(offset_m) for offset_m in offsets_m.tolist()]


def bend_costs_of(curves: list[MidpointCurve], rules: Rules) -> BendCosts:
    """A short curve cannot tell a gradient from layers, so it leans the way of the long ones."""
    longer = sorted(curves, key=lambda curve: -curve.offset_m.max(initial=0))[: len(curves) // 2]
    votes_m = [0.0, 0.0]
    for curve in longer[:: len(longer) // 6 + 1]:
        for k, branch in enumerate(_branches(curve, rules, (_BEND_COST, _BEND_COST))):
            votes_m[k > 0] += (branch.to_m - branch.from_m) * (1 if branch.is_bent else -1)
    first, later = (_USUAL_BEND_COST if vote_m > 0 else _RARE_BEND_COST for vote_m in votes_m)
    return first, later


def triples_of(curve: MidpointCurve, rules: Rules, costs: BendCosts) -> tuple[list[Triple], float]:
    """And the offset out to which they hold."""
    branches = _branches(curve, rules, costs)
    triples: list[Triple] = []
    for branch in reversed(branches):  # a bent branch must not outrun the next
        next_m_s = triples[0].velocity_m_s if triples and branch.is_bent else np.inf
        triples[:0] = [triple for triple in branch.triples() if triple.velocity_m_s < next_m_s]
    fastest_m_s = _FASTEST_M_S
    if branches and branches[-1].is_bent:  # nor the last one outrun the far times
        last = branches[-1]
        far = curve.only(curve.offset_m >= last.to_m - _FAR_SHARE * (last.to_m - last.from_m))
        if len(far.offset_m) >= _LEAST_TIMES:
            slowness = max(np.polyfit(far.offset_m, far.time_s, 1)[0], 1 / _FASTEST_M_S)
            fastest_m_s = max(_STEP / slowness, last.triples()[0].velocity_m_s)
    sound = [t for t in triples if t.velocity_m_s <= min(fastest_m_s, _FASTEST_M_S)]
    if not sound:
        return [], 0.0
    return sound, branches[-1].to_m if len(sound) == len(triples) else sound[-1].offset_m


def _like_reflections(curve: MidpointCurve) -> Flags:
    """Where velocity or intercept time is above the mean of the next three, by more than noise."""
    rejected = np.zeros(len(curve.offset_m), bool)
    if len(rejected) < 5:
        return rejected
    steps_m = np.diff(curve.offset_m)
    slowness = np.diff(curve.time_s) / steps_m
    intercept_s = curve.time_s[:-1] - slowness * curve.offset_m[:-1]
    noise = curve.sigma_s[:-1] / steps_m

    def excess(values: Floats) -> Floats:
        return values[:-3] - (values[1:-2] + values[2:-1] + values[3:]) / 3

    is_fast = -excess(slowness) > noise[:-3]
    rejected[:-4] = is_fast | (excess(intercept_s) > (noise * curve.offset_m[:-1])[:-3])
    return rejected


def _concave(curve: MidpointCurve, through_origin: bool) -> MidpointCurve:
    """The nearest curve that flat layers could give: it never gets steeper."""
    terms = np.minimum.outer(curve.offset_m, curve.offset_m)
    if not through_origin:
        terms = np.c_[terms, np.ones(len(terms)), -np.ones(len(terms))]
    weights = curve.sigma_s.min() / curve.sigma_s
    sizes = nnls(terms * weights[:, None], curve.time_s * weights, maxiter=100 * len(terms))[0]
    # The field rounds a crossover off, which must not pass for a thin layer.
    kinks_s = np.r_[sizes[: len(terms) - 1] * np.diff(curve.offset_m), 0]
    rounding_s = _ROUNDING * np.convolve(kinks_s, [0.3, 1, 0.3])[1:-1]
    return MidpointCurve(curve.offset_m, terms @ sizes, np.hypot(curve.sigma_s, rounding_s))


def _branches(curve: MidpointCurve, rules: Rules, costs: BendCosts) -> list[Branch]:
    """Every run of times is fitted with every shape, and the cheapest chain of runs is kept."""
    while rules.suppress_artefacts and (rejected := _like_reflections(curve)).any():
        curve = curve.only(~rejected)
    if len(curve.offset_m) < _LEAST_TIMES:
        return []
    through_origin = rules.through_origin
    curve = _concave(curve, through_origin)
    offset_m, count = curve.offset_m, len(curve.offset_m)
    lengths_m = _LENGTHS * offset_m[-1]
    first, last = np.triu_indices(count)
    misfit, intercept_s, slowness, doubt = _fits(curve, lengths_m, first, last, through_origin)
    times = last - first + 1 + (through_origin & (first == 0))
    misfit[1:] += np.where(
        times >= _LEAST_TIMES + (first > 0), np.where(first, costs[1], costs[0]), np.inf
    )
    shape = misfit.argmin(axis=0)
    cost, run = np.full((count, count), np.inf), np.zeros((count, count), int)
    run[first, last] = np.arange(len(first))
    is_allowed = (times >= _LEAST_TIMES) | (last == count - 1) | ((first == 0) & (times > 1))
    cost[first, last] = np.where(is_allowed, misfit.min(axis=0) + _BRANCH_COST, np.inf)

    cheapest, starts = np.zeros(count + 1), np.zeros(count, int)
    for end in range(count):
        totals = cheapest[:-1] + cost[:, end]
        starts[end] = totals.argmin()
        cheapest[end + 1] = totals[starts[end]]

    branches: list[Branch] = []
    end = count - 1
    while end >= 0:
        start = starts[end]
        at = shape[run[start, end]], run[start, end]
        is_long = times[at[1]] >= _LEAST_TIMES or start == 0
        if is_long and doubt[at] < _VAGUEST * slowness[at]:
            from_m = 0.0 if start == 0 and through_origin else offset_m[start]
            found = from_m, offset_m[end], lengths_m[at[0]], intercept_s[at], slowness[at]
            branches.insert(0, Branch(*map(float, found)))
        end = start - 1
    return branches


def _fits(
    curve: MidpointCurve, lengths_m: Floats, first: Ints, last: Ints, through_origin: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """Chi squared, intercept, slowness and its standard error: by shape, then by run of times."""
    x = lengths_m[:, None] * np.arcsinh(curve.offset_m / lengths_m[:, None])
    t, weights = curve.time_s, curve.sigma_s**-2.0

    def total(values: Floats) -> Floats:
        running = np.cumsum(weights * values, axis=-1)
        return running[..., last] - (running - weights * values)[..., first]

    sum_x, sum_t = total(x), total(t)
    free = np.where(through_origin & (first == 0), 0, 1 / total(np.ones(len(t))))
    xx = np.maximum(total(x * x) - free * sum_x**2, 1e-3)
    xt = total(x * t) - free * sum_t * sum_x
    slowness = xt / xx
    misfit = total(t * t) - free * sum_t**2 - slowness * xt
    return np.maximum(misfit, 0), free * (sum_t - slowness * sum_x), slowness, xx**-0.5
