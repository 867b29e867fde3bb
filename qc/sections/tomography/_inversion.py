"""Gauss-Newton steps on the logarithm of velocity, with smoothing and robust weights."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dpbtrs
from scipy.sparse.linalg import LinearOperator, cg

from qc._arrays import Floats, Ints, scatter
from qc.sections.rays import Mesh, Paths, interpolation
from qc.sections.tomography._derivatives import Derivatives

SLOWEST_M_S, FASTEST_M_S = 50.0, 8000.0
_WILD = 5.0  # standard deviations, beyond which a pick pulls less and less
_SETTLED = 0.015  # it stops when a step promises less than this share of the cost
_BALANCE = 0.2  # roughness over misfit, for 500 picks; `tests.benchmarks.tomography` chooses it
_JUMP = 0.1  # in log velocity from node to node: a larger step is taken for an interface
_LEAST_LINK = 0.01  # across an interface, as a share of the smoothing
_COOLING, _STEADY = 3.0, 0.7  # the most that the smoothing changes in a step, and hardly a change
_SMOOTHINGS = 0.01, 30.0  # the least and the most
_LONGEST_STEP = 0.7  # in log velocity
_OVERLAP = 1.5  # the true diagonal over the rough one, at a usual node of a real line


@dataclass(frozen=True, eq=False)
class Fit:
    log_velocity: Floats  # [x, depth], flattened
    shift_s: Floats  # for each column of `Inversion.shifted`
    paths: Paths  # on the mesh
    modelled_s: Floats  # without the shifts
    smoothing: float  # times the inversion's own

    @property
    def unknowns(self) -> Floats:
        return np.concatenate([self.log_velocity, self.shift_s])


@dataclass(frozen=True, eq=False)
class Inversion:
    """It lowers chi-squared plus the integral of the weighted squared slope of log velocity."""

    mesh: Mesh
    x_m: Floats
    depth_m: Floats
    time_s: Floats
    sigma_s: Floats
    neighbours: Ints  # a row for each pick: those around it in its shot
    along: float
    down: float
    shifted: sparse.csr_array  # picks by shots whose trigger is solved for too
    shift_sigma_s: Floats
    stiffness: float  # the user's, times what the picks choose

    @cached_property
    def to_mesh(self) -> sparse.csr_array:
        along = interpolation(self.x_m, self.mesh.x_m)
        down = interpolation(self.depth_m, self.mesh.depth_m)
        return sparse.csr_array(sparse.kron(along, down, format="csr"))

    @cached_property
    def _links(self) -> tuple[Floats, Floats]:
        """The weights of the squared steps between nodes, along and down, in that integral."""
        along = self.along * np.outer(1 / np.diff(self.x_m), widths(self.depth_m))
        return along, self.down * np.outer(widths(self.x_m), 1 / np.diff(self.depth_m))

    def traced(self, log_velocity: Floats, shift_s: Floats, smoothing: float) -> Fit:
        log_velocity = np.clip(log_velocity, np.log(SLOWEST_M_S), np.log(FASTEST_M_S))
        slowness = 1 / (self.to_mesh @ np.exp(log_velocity))
        paths = self.mesh.paths(slowness.reshape(len(self.mesh.x_m), -1))
        return Fit(log_velocity, shift_s, paths, paths.times_s(slowness), smoothing)

    def misfits(self, fit: Fit) -> Floats:
        """In each pick's standard deviations."""
        late_s = self.time_s - fit.modelled_s - self.shifted @ fit.shift_s
        return np.asarray(late_s / self.sigma_s)

    def noise(self, fit: Fit) -> float:
        """How many times the picks scatter more than they say."""
        return max(scatter(self.misfits(fit)), 1.0)

    def _roughness(self, fit: Fit) -> Floats:
        """A large step costs little more for being larger, so that a refractor may be sharp.

        These are a matrix's bands: each unknown with itself, the node below, and the next along.
        """
        model = fit.log_velocity.reshape(len(self.x_m), -1)
        along, down = np.zeros((2, *model.shape))
        along[:-1], down[:, :-1] = (
            links * (_LEAST_LINK + 1 / (1 + (np.diff(model, axis=axis) / _JUMP) ** 2))
            for axis, links in enumerate(self._links)
        )
        own = along + down
        own[1:] += along[:-1]
        own[:, 1:] += down[:, :-1]
        bands = np.zeros((3, model.size + len(fit.shift_s)))
        bands[:, : model.size] = own.ravel(), -down.ravel(), -along.ravel()
        return bands

    def _balanced(self, fit: Fit, limit: Floats, bands: Floats) -> float:
        """The smoothing at which roughness costs a set share of the misfit.

        So it follows what the picks' errors turn out to be, whatever they were said to be.
        """
        roughness = self._squared(bands, fit.unknowns)
        misfit = float(np.minimum(self.misfits(fit) ** 2, limit**2).sum())
        share = _BALANCE * (500 / len(self.time_s)) ** 0.25  # more picks resolve less than in step
        wanted = self.stiffness * np.clip(share * misfit / (roughness + 1e-9), *_SMOOTHINGS)
        return float(np.clip(wanted, fit.smoothing / _COOLING, fit.smoothing * _COOLING))

    def limits(self, fit: Fit) -> Floats:
        """A misfit that the next geophones share may be the ground's, so it is allowed more."""
        usual = _WILD * self.noise(fit)
        shared = np.abs(np.median(self.misfits(fit)[self.neighbours], axis=1))
        return np.asarray(usual + np.minimum(shared, 3 * usual))

    def improved(self, fit: Fit, iterations: int) -> Fit:
        """Rays move when the ground does, so a step that overshoots is damped and tried again."""
        damping, nodes = 1.0, len(fit.log_velocity)
        for _ in range(iterations):
            limit, roughness = self.limits(fit), self._roughness(fit)
            smoothing = self._balanced(fit, limit, roughness)
            is_steady, fit = smoothing > _STEADY * fit.smoothing, replace(fit, smoothing=smoothing)
            penalty = smoothing * roughness
            penalty[0, nodes:] = self.shift_sigma_s**-2.0
            cost = self._cost(fit, limit, penalty)
            step, promised = self._step(fit, limit, penalty, damping)
            if is_steady and promised < _SETTLED * cost:
                break
            change = np.clip(step[:nodes], -_LONGEST_STEP, _LONGEST_STEP)
            trial = self.traced(fit.log_velocity + change, fit.shift_s + step[nodes:], smoothing)
            gain = cost - self._cost(trial, limit, penalty)
            fit = trial if gain > 0 else fit
            damping *= 4 if gain < 0.25 * promised else 0.4 if gain > 0.6 * promised else 1
        return fit

    def _cost(self, fit: Fit, limit: Floats, penalty: Floats) -> float:
        squares = self.misfits(fit) ** 2
        # Least squares up to the limit, and level far beyond it.
        losses = np.minimum(squares, limit**2) + limit**2 * (1 - 1 / _excess(squares, limit))
        return float(losses.sum()) + self._squared(penalty, fit.unknowns)

    def _times(self, bands: Floats, values: Floats) -> Floats:
        """The product with the symmetric matrix of those bands."""
        product = bands[0] * values
        for band, offset in ((bands[1], 1), (bands[2], len(self.depth_m))):
            product[offset:] += band[:-offset] * values[:-offset]
            product[:-offset] += band[:-offset] * values[offset:]
        return np.asarray(product)

    def _squared(self, bands: Floats, values: Floats) -> float:
        return float(values @ self._times(bands, values))

    def _step(
        self, fit: Fit, limit: Floats, penalty: Floats, damping: float
    ) -> tuple[Floats, float]:
        """The change in the unknowns, and the fall in cost if the rays were to stay put."""
        misfits, nodes = self.misfits(fit), len(fit.log_velocity)
        derivatives = self._derivatives(fit, (_excess(misfits**2, limit) * self.sigma_s) ** -2.0)
        pull = derivatives.pull(misfits * self.sigma_s) - self._times(penalty, fit.unknowns)
        own, stiff = _OVERLAP * derivatives.rough_diagonal(), (1 + damping) * penalty
        stiff[0, :nodes] += damping * (0.05 * own[:nodes] + 1e-3 * self.along * fit.smoothing)

        # The smoothing is banded, and with the picks' own diagonal it is a good preconditioner.
        levels, shape = len(self.depth_m), (len(pull), len(pull))
        bands = np.zeros((levels + 1, len(pull)), order="F")
        bands[[0, 1, levels]] = stiff
        bands[0] += own
        factor = cholesky_banded(bands, overwrite_ab=True, lower=True, check_finite=False)
        step, _ = cg(
            LinearOperator(
                shape, lambda v: derivatives.normal(v) + self._times(stiff, v), dtype=float
            ),
            pull,
            rtol=0.03,
            maxiter=40,
            M=LinearOperator(shape, lambda v: dpbtrs(factor, v, lower=True)[0], dtype=float),
        )
        fall = float(step @ (2 * pull - derivatives.normal(step)))
        return step, fall - self._squared(penalty, step)

    def _derivatives(self, fit: Fit, weights: Floats) -> Derivatives:
        velocity = np.exp(fit.log_velocity)
        slowness_by_log = _scaled(self.to_mesh, -((self.to_mesh @ velocity) ** -2), velocity)
        legs, by_leg = fit.paths.legs, fit.paths.metres @ slowness_by_log
        if len(fit.shift_s):  # each is one more leg, which all picks of its shot take
            legs = sparse.hstack([legs, self.shifted], format="csr")
            by_leg = sparse.block_diag([by_leg, sparse.eye_array(len(fit.shift_s))], "csr")
        return Derivatives(legs, by_leg, weights)


def widths(knots: Floats) -> Floats:
    """The length that each knot stands for."""
    return np.convolve(np.diff(knots), [0.5, 0.5])


def _excess(squares: Floats, limit: Floats) -> Floats:
    return np.maximum(squares / limit**2, 1)


def _scaled(matrix: sparse.csr_array, rows: Floats, columns: Floats) -> sparse.csr_array:
    values = matrix.data * np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
