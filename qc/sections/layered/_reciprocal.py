"""One refractor's forward and reverse curves, and the GRM's two functions of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from qc._arrays import Flags, Floats
from qc.sections.layered._delays import Delays, System

_TIE = 0.5  # in picks: how firmly a shot's shift is held to that which the reciprocal times give
_WIDEST_GAP = 3.1  # in spacings


@dataclass(frozen=True, eq=False)
class Composite:
    """All shots in one direction as one curve, less the travel along the refractor."""

    x_m: Floats
    time_s: Floats
    weights: Floats
    spacing_m: float

    @staticmethod
    def of(system: System, delays: Delays, number: int, picks: Flags) -> Composite:
        """Phantoming: each shot's branch is slid in time onto those that it overlaps.

        Each shot's own delay is taken off, which is to take off the reciprocal time: that of any
        two shots is their distance over the velocity, and their two delays.
        """
        arrivals, at_receiver = system.arrivals, system.at_receiver[picks]
        left_s = arrivals.time_s - system.branches_s(delays)[:, number]
        left_s = (left_s - delays.shot_s[arrivals.shot])[picks]
        shots, shot = np.unique(arrivals.shot[picks], return_inverse=True)
        design = sparse.hstack([at_receiver, sparse.eye_array(len(shots), format="csr")[shot]])
        weighted, count = design.T * delays.weights[picks], len(system.nodes)
        damping = sparse.diags_array(np.r_[np.full(count, 1e-3), np.full(len(shots), _TIE)])
        more_s = spsolve(sparse.csc_array(weighted @ design + damping), weighted @ left_s)[:count]
        weights = at_receiver.T @ delays.weights[picks]
        x_m, way = (
            system.nodes.places[:, 0],
            np.sign(arrivals.receiver_m - arrivals.source_m)[picks],
        )
        leaves_m = x_m - way[0] * delays.shifts_m[number, number - 1]
        time_s = np.interp(leaves_m, x_m, delays.own_s[number]) + more_s
        has = weights > 0.2
        return Composite(x_m[has], time_s[has], weights[has], arrivals.spacing_m)

    def at(self, x_m: Floats) -> tuple[Floats, Floats]:
        """Times, which are NaN off the curve and in its gaps, and their weights."""
        if len(self.x_m) < 2:
            return np.full(len(x_m), np.nan), np.ones(len(x_m))
        after = np.searchsorted(self.x_m[1:-1], x_m) + 1
        behind_m, ahead_m = x_m - self.x_m[after - 1], self.x_m[after] - x_m
        is_on = np.minimum(np.abs(behind_m), np.abs(ahead_m)) < 0.2 * self.spacing_m
        is_between = (behind_m * ahead_m > 0) & (behind_m + ahead_m < _WIDEST_GAP * self.spacing_m)
        time_s = np.where(is_on | is_between, np.interp(x_m, self.x_m, self.time_s), np.nan)
        return time_s, np.interp(x_m, self.x_m, self.weights)


@dataclass(frozen=True, eq=False)
class Analysis:
    """At one XY, for each point G midway between X and Y that both curves reach."""

    xy_m: float
    x_m: Floats
    velocity_s: Floats  # the velocity function, less the travel at the first estimate of velocity
    time_depth_s: Floats
    weights: Floats

    @staticmethod
    def of(forward: Composite, reverse: Composite, xy_m: float) -> Analysis:
        at_y_s, weights = forward.at(reverse.x_m + xy_m)
        has = np.isfinite(at_y_s)
        at_y_s, at_x_s = at_y_s[has], reverse.time_s[has]
        weights = 4 / (1 / weights[has] + 1 / reverse.weights[has])
        x_m = reverse.x_m[has] + xy_m / 2
        return Analysis(xy_m, x_m, (at_y_s - at_x_s) / 2, (at_y_s + at_x_s) / 2, weights)

    def line(self) -> tuple[float, float, Floats]:
        """The velocity function's slope, its error for unit noise, and what the line leaves."""
        centred_m = self.x_m - np.average(self.x_m, weights=self.weights)
        leverage = float(self.weights @ centred_m**2)
        slope_s_m = float(self.weights * centred_m @ self.velocity_s) / leverage
        left_s = self.velocity_s - slope_s_m * centred_m
        return slope_s_m, leverage**-0.5, left_s - np.average(left_s, weights=self.weights)

    def roughness_s(self) -> float:
        """Of the velocity function, as the error of one pick that would explain it."""
        return float(np.sqrt(self.weights @ self.line()[2] ** 2 / (len(self.x_m) - 2)))
