"""The system under every layered method: t = offset / v + delay(source) + delay(receiver)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from qc._arrays import Floats, Ints, cauchy_weights, scatter
from qc.sections._arrivals import Arrivals
from qc.sections.layered._nodes import Nodes
from qc.sections.layered._smoothing import solve

LEAST_NOISE_S = 0.00005
_TRIGGER = 0.4  # what is left of a sound trigger's error, in units of the noise
_UNCHECKED_S = 0.005
_SLOPE_S_M = 0.003  # a loose pull to level, for where nothing tells a dip from a velocity
_LOOSE = 1e-8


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
    freedom: float = 0.0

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
        bends = sparse.csr_array((0, shapes.shape[1])) if plane else nodes.bends
        self._bends = sparse.hstack([bends, sparse.csr_array((bends.shape[0], 1))], format="csr")
        tilts = sparse.vstack([slope @ shapes for slope in nodes.slopes])
        self._level = sparse.block_diag([tilts.T @ tilts / len(nodes), [[1.0]]], format="csr")
        picks = np.arange(len(arrivals.shot))
        self._shots = sparse.csr_array(
            (np.ones(len(picks)), (picks, arrivals.shot)), shape=(len(picks), len(arrivals.timed))
        )
        self._doubt = np.hypot(arrivals.sigma_s / np.median(arrivals.sigma_s), 1) / np.sqrt(2)
        self._parts: dict[int, tuple[sparse.csr_array, sparse.csr_array]] = {}

    def start(self, count: int) -> Delays:
        nothing = np.zeros((count, len(self.nodes)))
        shot_s = np.where(self.arrivals.timed, 0, _UNCHECKED_S)
        slownesses_s_m, sizes = 0.002 / 2.0 ** np.arange(count), np.full(count - 1, 0.1)
        return Delays(slownesses_s_m, nothing, nothing, shot_s, sizes, self._doubt**-2.0, 0.001)

    def fit(self, layer: Ints, count: int, turns: int = 6) -> Delays:
        delays = self.start(count)
        for _ in range(turns):
            delays = self.improve(delays, layer, 2)
        return delays

    def improve(self, last: Delays, layer: Ints, turns: int = 1) -> Delays:
        """One turn of reweighting. Each interface has terms of its own, so as to be smooth alone."""
        arrivals, count = self.arrivals, len(last.slownesses_s_m)
        shares = _shares((last if last.least_contrast > 1.01 else self.start(count)).slownesses_s_m)
        paths_m = (layer[:, None] == np.arange(count)) * arrivals.offset_m[:, None]
        paths_m[:, 0] -= (layer > 0) * self.buried_m
        blocks = [self._design * share[layer, None] for share in shares.T]
        design = sparse.hstack([sparse.csr_array(paths_m), *blocks, self._shots], format="csr")
        design.eliminate_zeros()
        bends, level = self._priors(count)
        damping = np.full(design.shape[1], _LOOSE)
        shots = slice(-len(last.shot_s), None)
        damping[shots] += 1 / (_TRIGGER**2 + ~arrivals.timed * (last.shot_s / last.noise_s) ** 2)
        weighted = design.T * last.weights
        prior = level * (last.noise_s / _SLOPE_S_M) ** 2 + sparse.diags_array(damping)
        normal, wanted = weighted @ design + prior, weighted @ arrivals.time_s
        found = solve(normal, wanted, bends, last.sizes, last.noise_s, turns)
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
        return Delays(*solved, weights, noise_s, freedom)

    def branches_s(self, delays: Delays) -> Floats:
        """When each layer's wave would arrive: a row for each pick."""
        times_s = np.outer(self.arrivals.offset_m, delays.slownesses_s_m)
        times_s[:, 1:] -= delays.slownesses_s_m[0] * self.buried_m[:, None]
        return np.asarray(times_s + self._ends @ delays.delays_s.T)

    def first_s(self, delays: Delays) -> Floats:
        """The first arrivals, through layers of which none is thinner than nothing."""
        possible = replace(delays, delays_s=np.maximum.accumulate(delays.delays_s))
        return np.asarray(self.branches_s(possible).min(axis=1))

    def cost(self, delays: Delays) -> float:
        """Twice the negative log likelihood, with a price on each term, and on each bad trigger."""
        arrivals = self.arrivals
        left_s = arrivals.time_s - self.first_s(delays) - delays.shot_s[arrivals.shot]
        squares = np.minimum((left_s / self._doubt) ** 2, (4 * delays.noise_s) ** 2)
        misfit = len(squares) * np.log(squares.mean() + LEAST_NOISE_S**2)
        triggers = np.log1p((delays.shot_s / delays.noise_s) ** 2).sum()
        return float(misfit + 3 * delays.freedom + 3 * triggers)

    def _priors(self, count: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        if count not in self._parts:
            before, after, inner = count, self._shots.shape[1], count - 1
            empty = sparse.csr_array
            bends = [empty((0, before)), *[self._bends] * inner, empty((0, after))]
            level = [empty((before, before)), *[self._level] * inner, empty((after, after))]
            self._parts[count] = sparse.block_diag(bends, "csr"), sparse.block_diag(level, "csr")
        return self._parts[count]


def _shares(slownesses_s_m: Floats) -> Floats:
    """How much an interface (column) delays each layer's wave (row), against its own head wave."""
    down_s_m = np.sqrt(np.maximum(slownesses_s_m**2 - slownesses_s_m[:, None] ** 2, 0))
    return -np.diff(down_s_m, axis=1) / np.diag(down_s_m, -1)
