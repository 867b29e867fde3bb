"""The paths that the two pickers offer across a gather, and the choice among them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numba import njit

from qc._arrays import Flags, Floats, Ints
from qc.seismic.picking._learned import Belief, surprise
from qc.seismic.picking._onset import OnsetRule
from qc.seismic.picking._path import PathRule
from qc.seismic.picking._rules import RulePicks


@dataclass(frozen=True)
class Weighing:
    """Costs are in nats: minus the log of a chance, summed over the traces."""

    stiffness: float = 6.0  # for each period by which a step leaves a concave curve
    jump: float = 8.0  # the most that one step costs: a real fault or a static must get through
    sign_change: float = 6.0  # one blow gives one first motion, but for a reversed cable
    rules_alone: float = 5.0  # the most that a rules' pick costs, where the network sees nothing
    agreement: float = 1.0  # off a break that both pickers found
    same_break_periods: float = 0.35  # the next lobe starts about half a period away
    rules_share: float = 0.6  # of an onset's time; the rest is the network's
    stands_out: float = 0.5  # the network's chance, above which a break is picked
    dissent: float = 0.4  # of the pickers' difference, added to sigma: three sigmas cover it
    onset: OnsetRule = field(default_factory=OnsetRule)


WEIGHING = Weighing()
_BEST_PATHS = (0, 2)  # for each sign; see `Belief.paths`
_FORBIDDEN = 100.0  # nats: more than any other path costs


@dataclass(frozen=True, eq=False)
class Candidates:
    """Tables are (paths, live channels). The last path is the rules' own."""

    rows: Ints  # the live channels
    time_s: Floats
    sigma_s: Floats
    cost: Floats
    shown: Flags
    sign: Floats  # of each path's first motion
    step_cost: Floats  # (live channels, to path, from path)

    @staticmethod
    def of(rows: Ints, rules: RulePicks, belief: Belief, how: Weighing) -> Candidates:
        period_s = rules.period_s
        search, traces = rules.search, np.arange(len(rows))
        rule = PathRule.of(search.spread, search.origin_s, how.stiffness / period_s, how.jump)
        paths = [*belief.paths(rule), (belief.index(rules.time_s), int(rules.sign < 0))]
        time_s, sigma_s, own, other = np.array([belief.around(*path) for path in paths]).swapaxes(
            0, 1
        )
        cost = surprise(own, other)
        shown = np.array([belief.stands_out[traces, at] > how.stands_out for at, _ in paths])
        sign = np.array([1.0 - 2 * downward for _, downward in paths])

        for best in _BEST_PATHS:
            later_s = rules.onsets_near(time_s[best], sign[best], how.onset) - time_s[best]
            later_s[np.abs(later_s) > how.same_break_periods * period_s] = 0
            time_s[best] += how.rules_share * later_s
        apart_s = np.minimum(np.abs(time_s - rules.time_s), period_s)
        agree = (apart_s < how.same_break_periods * period_s) & rules.seen
        agree &= (sign == rules.sign)[:, None]
        cost[:-1] -= how.agreement * agree[:-1]
        apart_s[-1] = apart_s[np.argmin(cost[:-1], axis=0), traces]
        time_s[-1], sigma_s[-1], shown[-1] = rules.time_s, rules.sigma_s, rules.seen
        sigma_s = np.where(agree, (sigma_s + rules.sigma_s) / 2, sigma_s)
        sigma_s, shown = np.hypot(sigma_s, how.dissent * apart_s), shown | agree
        cost[-1] = np.where(rules.seen, np.minimum(cost[-1], how.rules_alone), cost[-1])
        steps = rule.steps(time_s) + how.sign_change * (sign[:, None] != sign)
        return Candidates(rows, time_s, sigma_s, cost, shown, sign, steps.astype(np.float32))

    def best(self, extra_cost: Floats | float = 0.0) -> Ints:
        """The path to take on each live channel."""
        return _cheapest(np.ascontiguousarray((self.cost + extra_cost).T), self.step_cost)[0]

    def least_cost(self, extra_cost: Floats) -> float:
        return _cheapest(np.ascontiguousarray((self.cost + extra_cost).T), self.step_cost)[1]

    @cached_property
    def upward(self) -> float:
        """By how much an upward first motion explains the gather better than a downward one."""
        down, up = (self.least_cost(_FORBIDDEN * (self.sign == s)[:, None]) for s in (1, -1))
        return down - up

    def along(self, choice: Ints, count: int) -> tuple[Floats, Floats]:
        """Times and sigmas for all `count` channels; NaN where the chosen break does not show."""
        chosen = choice, np.arange(len(self.rows))
        shown, (time_s, sigma_s) = self.shown[chosen], np.full((2, count), np.nan)
        time_s[self.rows[shown]] = self.time_s[chosen][shown]
        sigma_s[self.rows[shown]] = self.sigma_s[chosen][shown]
        return time_s, sigma_s


@njit(cache=True, nogil=True)
def _cheapest(cost: Floats, step_cost: Floats) -> tuple[Ints, float]:
    """Viterbi's algorithm. `cost` is (traces, paths)."""
    traces, paths = cost.shape
    came_from, total = np.zeros((traces, paths), np.int64), cost.copy()
    for i in range(1, traces):
        for to in range(paths):
            least = np.inf
            for before in range(paths):
                way = total[i - 1, before] + step_cost[i, to, before]
                if way < least:
                    least, came_from[i, to] = way, before
            total[i, to] += least
    choice = np.zeros(traces, np.int64)
    choice[-1] = np.argmin(total[-1])
    for i in range(traces - 1, 0, -1):
        choice[i - 1] = came_from[i, choice[i]]
    return choice, total[-1].min()
