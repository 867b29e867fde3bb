"""The system under every layered method: t = offset / v + delay(source) + delay(receiver)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from qc._arrays import Floats, Ints, cauchy_weights, scatter
from qc.sections._arrivals import Arrivals
from qc.sections.layered._nodes import Nodes
from qc.sections.layered._smoothing import solve

LEAST_NOISE_S = 0.00005
_TRIGGER = 0.4  # what is left of a sound trigger's error, in units of the noise
_UNCHECKED_S = 0.005
_SLOPE_S_M = 0.0003  # a loose pull to level, for where nothing tells a dip from a velocity
_MANY_PICKS = 10_000
_LOOSE = 1e-9
_NEAR = 2.5  # spacings from a geophone


@dataclass(frozen=True, eq=False)
class Delays:
    """Rows are layers. The direct wave's row of delays is zero."""

    slownesses_s_m: Floats  # apparent: the mean of both directions
    delays_s: Floats  # at each node
    surface_s: Floats  # the part of them that is due to the relief and to shallower interfaces
    shot_s: Floats  # what each shot's picks have in common beyond that, such as a bad trigger
    sizes: Floats
    weights: Floats
    noise_s: float
    shifts_m: Floats  # from a station to where each wave crosses each interface (column)
    freedom: float = 0.0

    @property
    def own_s(self) -> Floats:
        """What each refractor's own shape adds."""
        return self.delays_s - self.surface_s

    @property
    def shares(self) -> Floats:
        """How much an interface (column) delays each wave, against its own head wave."""
        down_s_m = self._down_s_m()
        return -np.diff(down_s_m, axis=1) / np.diag(down_s_m, -1)

    def slants_m(self, weights: Floats) -> Floats:
        """The shifts that flat layers would give, with the mean delays under those weights."""
        down_s_m = self._down_s_m()[1:, :-1]
        mean_s = self.delays_s[1:] @ weights / weights.sum()
        thickness_m = np.maximum(np.linalg.solve(down_s_m, mean_s), 0)
        tangents = self._rising_s_m()[1:, None] / np.where(down_s_m > 0, down_s_m, np.inf)
        return np.vstack([0 * mean_s, np.cumsum(thickness_m * tangents, axis=1)])

    def _down_s_m(self) -> Floats:
        squares = self._rising_s_m() ** 2
        return np.sqrt(np.maximum(squares - squares[:, None], 0))

    def _rising_s_m(self) -> Floats:
        """Stand-ins serve until a fit has found each layer faster than the last."""
        return self.slownesses_s_m if self.least_contrast > 1.01 else _usual_s_m(len(self.delays_s))

    @property
    def least_contrast(self) -> float:
        """Between the velocities of neighbouring layers."""
        if (self.slownesses_s_m <= 0).any():
            return 0.0
        return float(np.min(self.slownesses_s_m[:-1] / self.slownesses_s_m[1:], initial=np.inf))


class System:
    """With `plane`, the interfaces may dip, but not bend."""

    def __init__(self, arrivals: Arrivals, nodes: Nodes, plane: bool = False) -> None:
        self.arrivals, self.nodes = arrivals, nodes
        self.at_source = nodes.at(nodes.place(arrivals, arrivals.sources))
        self.at_receiver = nodes.at(nodes.place(arrivals, arrivals.receivers))
        self._ends = self.at_source + self.at_receiver
        self.buried_m = self._ends @ nodes.z_m - arrivals.sources[:, 2] - arrivals.receivers[:, 2]
        centred = nodes.places - nodes.places.mean(axis=0)
        flat = np.c_[np.ones(len(nodes)), centred / nodes.step_m]
        # Over a plane interface the delay follows the relief, and under a mantle it does not.
        self._relief_m = nodes.z_m - flat @ np.linalg.lstsq(flat, nodes.z_m)[0]
        shapes = sparse.csr_array(flat) if plane else sparse.eye_array(len(nodes))
        self._basis = sparse.hstack([shapes, self._relief_m[:, None]], format="csr")
        self._design = self._ends @ self._basis
        self._fold = np.asarray(self.at_receiver.sum(axis=0))
        self._way = np.sign(arrivals.receiver_m - arrivals.source_m)
        self.may_migrate = nodes.is_line and not plane
        bends = sparse.csr_array((0, shapes.shape[1])) if plane else nodes.bends
        self._bends = sparse.hstack([bends, sparse.csr_array((bends.shape[0], 1))], format="csr")
        tilts = sparse.vstack([slope @ shapes for slope in nodes.slopes])
        self._level = sparse.block_diag([tilts.T @ tilts / len(nodes), [[1.0]]], format="csr")
        picks = np.arange(len(arrivals.shot))
        self._shots = sparse.csr_array(
            (np.ones(len(picks)), (picks, arrivals.shot)), shape=(len(picks), len(arrivals.timed))
        )
        self._doubt = np.hypot(arrivals.sigma_s / np.median(arrivals.sigma_s), 1) / np.sqrt(2)
        nearest_m = cKDTree(arrivals.receivers[:, :2]).query(arrivals.sources[:, :2])[0]
        # Of each pick: whether the delay under its shot can be told from an error of its trigger.
        self.is_tied = arrivals.timed[arrivals.shot] | (nearest_m <= _NEAR * arrivals.spacing_m)
        # A correction can be wrong too, as when a wild pick was its only witness.
        self._may_be_off = ~arrivals.timed | (arrivals.trigger_s != 0)
        self._parts: dict[int, tuple[sparse.csr_array, sparse.csr_array]] = {}

    def start(self, count: int) -> Delays:
        nothing = np.zeros((count, len(self.nodes)))
        shot_s = self._may_be_off * _UNCHECKED_S
        loose = np.full(count - 1, 0.1), self._doubt**-2.0, 0.001, np.zeros((count, count - 1))
        return Delays(_usual_s_m(count), nothing, nothing, shot_s, *loose)

    def fit(self, layer: Ints, count: int) -> Delays:
        """Migrated, if the picks show that the delays arise at depth and not at the stations."""
        # From a stiff start, a delay under one geophone would be taken for wild picks.
        delays = replace(self.start(count), sizes=np.full(count - 1, 3.0))
        # With many picks to each station the smoothing matters little, and costs much.
        turns, inner = (4, 1) if len(layer) > _MANY_PICKS else (6, 3)
        for turn in range(turns):
            delays = self.improve(delays, layer, turns=min(turn + 1, inner))
        if count == 1 or not self.may_migrate:
            return delays
        migrated = delays
        for _ in range(turns // 2):
            migrated = self.improve(migrated, layer, migrate=True, turns=min(2, inner))
        is_better = self.cost(migrated) < self.cost(delays)
        return migrated if is_better and migrated.least_contrast > 1.1 else delays

    def improve(self, last: Delays, layer: Ints, migrate: bool = False, turns: int = 1) -> Delays:
        """One turn of reweighting. Each interface has its own terms, so as to be smooth alone."""
        arrivals, count = self.arrivals, len(last.slownesses_s_m)
        shares = last.shares
        shifts_m = last.slants_m(self._fold) if migrate else np.zeros(shares.shape)
        paths_m = (layer[:, None] == np.arange(count)) * arrivals.offset_m[:, None]
        paths_m[:, 0] -= (layer > 0) * self.buried_m
        blocks = [
            self._shifted(shift_m[layer]) * share[layer, None]
            for shift_m, share in zip(shifts_m.T, shares.T, strict=True)
        ]
        design = sparse.hstack([sparse.csr_array(paths_m), *blocks, self._shots], format="csr")
        design.eliminate_zeros()
        bends, level = self._priors(count)
        damping = np.full(design.shape[1], _LOOSE)
        shots = slice(-len(last.shot_s), None)
        damping[shots] += 1 / (_TRIGGER**2 + self._may_be_off * (last.shot_s / last.noise_s) ** 2)
        weighted = design.T * last.weights
        prior = level * (last.noise_s / _SLOPE_S_M) ** 2 + sparse.diags_array(damping)
        normal, wanted = weighted @ design + prior, weighted @ arrivals.time_s
        found = solve(
            normal, wanted, bends, last.sizes, last.noise_s, turns, not self.nodes.is_line
        )
        own = found.terms[count : shots.start].reshape(count - 1, self._basis.shape[1])
        own_s = (self._basis @ own.T).T
        delays_s = shares @ own_s
        surface_s = delays_s.copy()
        surface_s[1:] -= own_s - np.outer(own[:, -1], self._relief_m)
        freedom = found.freedom + 3 * count - 2
        left_s = (arrivals.time_s - design @ found.terms) / self._doubt
        noise_s = max(scatter(left_s) / np.sqrt(max(1 - freedom / len(layer), 0.3)), LEAST_NOISE_S)
        weights = cauchy_weights(left_s / noise_s) / self._doubt**2
        solved = found.terms[:count], delays_s, surface_s, found.terms[shots], found.sizes
        return Delays(*solved, weights, noise_s, shifts_m, freedom)

    def branches_s(self, delays: Delays) -> Floats:
        """When each layer's wave would arrive: a row for each pick."""
        times_s = np.outer(self.arrivals.offset_m, delays.slownesses_s_m)
        times_s[:, 1:] -= delays.slownesses_s_m[0] * self.buried_m[:, None]
        times_s += self._ends @ delays.delays_s.T
        for wave, interface in zip(*np.nonzero(delays.shifts_m), strict=True):
            own_s = delays.shares[wave, interface] * delays.own_s[interface + 1]
            crossings_m = self.crossings_m(delays.shifts_m[wave, interface])
            times_s[:, wave] += np.interp(crossings_m, self.nodes.places[:, 0], own_s).sum(axis=0)
            times_s[:, wave] -= self._ends @ own_s
        return times_s

    def crossings_m(self, shift_m: Floats | float) -> Floats:
        """Where along a line each ray goes down through an interface, and where it comes up."""
        inward_m = self._way * shift_m
        return np.array([self.arrivals.source_m + inward_m, self.arrivals.receiver_m - inward_m])

    def first_s(self, delays: Delays) -> Floats:
        """The first arrivals. What is common to an untied shot counts as the ground under it."""
        is_ground = ~self.is_tied & (len(delays.delays_s) > 1)
        return self._earliest_s(delays) + is_ground * delays.shot_s[self.arrivals.shot]

    def _earliest_s(self, delays: Delays) -> Floats:
        """Through layers of which none is thinner than nothing."""
        possible = replace(delays, delays_s=np.maximum.accumulate(delays.delays_s))
        return np.asarray(self.branches_s(possible).min(axis=1))

    def cost(self, delays: Delays) -> float:
        """Twice the negative log likelihood, with a price on each term, and on each bad trigger."""
        arrivals = self.arrivals
        left_s = arrivals.time_s - self._earliest_s(delays) - delays.shot_s[arrivals.shot]
        squares = np.minimum((left_s / self._doubt) ** 2, (4 * delays.noise_s) ** 2)
        misfit = len(squares) * np.log(squares.mean() + LEAST_NOISE_S**2)
        triggers = np.log1p((delays.shot_s / delays.noise_s) ** 2).sum()
        # Rays do slant, so a tie goes to migration, unless planes leave it nothing to move.
        is_plane = delays.freedom < 3 * len(delays.delays_s)
        migration = delays.shifts_m.any() * (6 if is_plane else -4)
        return float(misfit + 3 * (delays.freedom + triggers) + migration)

    def _shifted(self, shift_m: Floats) -> sparse.csr_array:
        if not shift_m.any():
            return self._design
        down, up = (self.nodes.at(x_m[:, None]) for x_m in self.crossings_m(shift_m))
        return sparse.hstack([down + up, self._design[:, -1:]], format="csr")

    def _priors(self, count: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        if count not in self._parts:
            before, after, inner = count, self._shots.shape[1], count - 1
            empty = sparse.csr_array
            bends = [empty((0, before)), *[self._bends] * inner, empty((0, after))]
            level = [empty((before, before)), *[self._level] * inner, empty((after, after))]
            self._parts[count] = sparse.block_diag(bends, "csr"), sparse.block_diag(level, "csr")
        return self._parts[count]


def _usual_s_m(count: int) -> Floats:
    return 0.002 / 2.0 ** np.arange(count)
