"""The best path across a gather, by dynamic programming."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit

from qc._arrays import Floats, Ints
from qc.seismic.picking._section import BESIDE_SOURCE_STEPS, Spread

LEAST_OFFSET_STEPS = 0.3  # a geophone at the plate is never quite under it
_SLACK_BESIDE_SOURCE = 0.2  # of the stiffness: the first metres follow no smooth curve
BREAK_COST = 0.5  # of any step where the cable itself jumps


@dataclass(frozen=True, eq=False)
class PathRule:
    """What each step between neighbouring traces costs; see `best_path`."""

    ratio: Floats
    origin_s: float
    stiffness_per_s: Floats
    jump: Floats

    @staticmethod
    def of(spread: Spread, origin_s: float, stiffness_per_s: float, jump: float) -> PathRule:
        offset = np.maximum(spread.offset, LEAST_OFFSET_STEPS)
        near = np.minimum(offset, np.roll(offset, 1)) < BESIDE_SOURCE_STEPS
        stiffness = np.where(near, _SLACK_BESIDE_SOURCE, 1.0) * stiffness_per_s
        jumps = np.where(spread.is_break, BREAK_COST, jump)
        return PathRule(np.r_[1, offset[:-1] / offset[1:]], origin_s, stiffness, jumps)

    def best(self, score: Floats, start_s: float, interval_s: float) -> Ints:
        return self.scored(score, start_s, interval_s)[0]

    def scored(self, score: Floats, start_s: float, interval_s: float) -> tuple[Ints, float]:
        origin, stiffness = (
            (self.origin_s - start_s) / interval_s,
            self.stiffness_per_s * interval_s,
        )
        return best_path(score.astype(float, copy=False), self.ratio, origin, stiffness, self.jump)

    def steps(self, time_s: Floats) -> Floats:
        """The cost of reaching each of a trace's times from each of the last trace's.

        `time_s` is (paths, traces), and the result (traces, to path, from path).
        """
        to_s, from_s = time_s.T[:, :, None], np.roll(time_s, 1, axis=1).T[:, None]
        scaled_s = self.origin_s + (to_s - self.origin_s) * self.ratio[:, None, None]
        scaled_s = np.where(to_s > self.origin_s, scaled_s, to_s)
        beyond_s = np.maximum(
            np.minimum(to_s, scaled_s) - from_s, from_s - np.maximum(to_s, scaled_s)
        )
        cost = self.stiffness_per_s[:, None, None] * np.maximum(beyond_s, 0)
        return np.minimum(cost, self.jump[:, None, None])


@njit(cache=True, nogil=True)
def best_path(
    score: Floats, ratio: Floats, origin: float, stiffness: Floats, jump: Floats
) -> tuple[Ints, float]:
    """One sample on each trace, with the highest total score; and that total.

    From sample k the previous trace may be reached free anywhere between k and
    `origin + (k - origin) * ratio`. With the ratio of their offsets, those are the steps that a
    concave time curve can take. Each sample beyond costs `stiffness`, up to `jump` in all.
    """
    traces, samples = score.shape
    came_from = np.empty((traces, samples), np.int32)
    total, reach, via = score[0].copy(), np.empty(samples), np.empty(samples, np.int32)
    for i in range(1, traces):
        best, cost, value, source = np.argmax(total), stiffness[i], -np.inf, 0
        after_jump = total[best] - jump[i]
        for k in range(samples):
            value -= cost
            if total[k] >= value:
                value, source = total[k], k
            reach[k], via[k] = value, source
        value = -np.inf
        for k in range(samples - 1, -1, -1):
            value -= cost
            if reach[k] >= value:
                value, source = reach[k], via[k]
            reach[k], via[k] = (value, source) if value > after_jump else (after_jump, best)
        top = searched = 0
        for k in range(samples):
            other = k
            if k > origin:
                other = min(samples - 1, max(0, int(origin + (k - origin) * ratio[i] + 0.5)))
            first, last = min(k, other), max(k, other)
            if top < first:  # both ends only move on, so the best so far mostly stands
                top = searched = first
            for j in range(searched + 1, last + 1):
                if reach[j] > reach[top]:
                    top = j
            searched = last
            total[k], came_from[i, k] = reach[top] + score[i, k], via[top]
    path = np.zeros(traces, np.int64)
    path[-1] = np.argmax(total)
    for i in range(traces - 1, 0, -1):
        path[i - 1] = came_from[i, path[i]]
    return path, total.max()
