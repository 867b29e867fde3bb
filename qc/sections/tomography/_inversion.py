"""Gauss-Newton steps on the logarithm of velocity, with smoothing and robust weights."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse.linalg import LinearOperator, cg

from qc._arrays import Floats, Ints, scatter
from qc.sections.rays import Mesh, interpolation

SLOWEST_M_S, FASTEST_M_S = 50.0, 8000.0
_WILD = 5.0  # standard deviations, beyond which a pick pulls less and less
_SETTLED = 0.015  # it stops when a step promises less than this share of the cost
_BALANCE = 0.2  # roughness over misfit, for 500 picks; `tests.benchmarks.tomography` chooses it
_JUMP = 0.1  # in log velocity from node to node: a larger step is taken for an interface
_LEAST_LINK = 0.01  # across an interface, as a share of the smoothing
_COOLING, _STEADY = 3.0, 0.7  # the most that the smoothing changes in a step, and hardly a change
_SMOOTHINGS = 0.01, 30.0  # the least and the most
_LONGEST_STEP = 0.7  # in log velocity


@dataclass(frozen=True, eq=False)
class Fit:
    log_velocity: Floats  # [x, depth], flattened
    shift_s: Floats  # for each column of `Inversion.shifted`
    paths_m: sparse.csr_array  # on the mesh
    modelled_s: Floats  # without the shifts
    smoothing: float  # times the inversion's own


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
        paths_m = self.mesh.paths_m(slowness.reshape(len(self.mesh.x_m), -1))
        return Fit(log_velocity, shift_s, paths_m, paths_m @ slowness, smoothing)

    def misfits(self, fit: Fit) -> Floats:
        """In each pick's standard deviations."""
        late_s = self.time_s - fit.modelled_s - self.shifted @ fit.shift_s
        return np.asarray(late_s / self.sigma_s)

    def noise(self, fit: Fit) -> float:
        """How many times the picks scatter more than they say."""
        return max(scatter(self.misfits(fit)), 1.0)

    def _penalty(self, fit: Fit, smoothing: float) -> sparse.csr_array:
        """A large step costs little more for being larger, so that a refractor may be sharp."""
        model, levels = fit.log_velocity.reshape(len(self.x_m), -1), len(self.depth_m)
        along, down = np.zeros((2, *model.shape))
        along[:-1], down[:, :-1] = (
            smoothing * links * (_LEAST_LINK + 1 / (1 + (np.diff(model, axis=axis) / _JUMP) ** 2))
            for axis, links in enumerate(self._links)
        )
        own = along + down + np.roll(along, 1, axis=0) + np.roll(down, 1, axis=1)
        shifts = self.shift_sigma_s**-2.0
        along, down = (-np.r_[each.ravel(), 0 * shifts] for each in (along, down))
        bands = [np.r_[own.ravel(), shifts], down[:-1], down[:-1], along[:-levels], along[:-levels]]
        return sparse.diags_array(bands, offsets=[0, 1, -1, levels, -levels], format="csr")

    def _balanced(self, fit: Fit, limit: Floats) -> float:
        """The smoothing at which roughness costs a set share of the misfit.

        So it follows what the picks' errors turn out to be, whatever they were said to be.
        """
        model = np.r_[fit.log_velocity, 0 * fit.shift_s]
        roughness = float(model @ (self._penalty(fit, 1.0) @ model))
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
            limit = self.limits(fit)
            smoothing = self._balanced(fit, limit)
            is_steady, fit = smoothing > _STEADY * fit.smoothing, replace(fit, smoothing=smoothing)
            penalty = self._penalty(fit, smoothing)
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

    def _cost(self, fit: Fit, limit: Floats, penalty: sparse.csr_array) -> float:
        squares, unknowns = self.misfits(fit) ** 2, np.r_[fit.log_velocity, fit.shift_s]
        # Least squares up to the limit, and level far beyond it.
        losses = np.minimum(squares, limit**2) + limit**2 * (1 - 1 / _excess(squares, limit))
        return float(losses.sum() + unknowns @ (penalty @ unknowns))

    def _step(
        self, fit: Fit, limit: Floats, penalty: sparse.csr_array, damping: float
    ) -> tuple[Floats, float]:
        """The change in the unknowns, and the fall in cost if the rays were to stay put."""
        misfits, velocity = self.misfits(fit), np.exp(fit.log_velocity)
        root_weights = 1 / _excess(misfits**2, limit)
        slowness_by_log = _scaled(self.to_mesh, -((self.to_mesh @ velocity) ** -2), velocity)
        kernel = sparse.hstack([fit.paths_m @ slowness_by_log, self.shifted], format="csr")
        kernel = _scaled(kernel, root_weights / self.sigma_s, np.ones(kernel.shape[1]))
        across = kernel.T
        pull = across @ (root_weights * misfits) - penalty @ np.r_[fit.log_velocity, fit.shift_s]
        own = np.bincount(kernel.indices, kernel.data**2, len(pull))
        brake = np.zeros(len(pull))
        brake[: len(velocity)] = damping * (
            0.05 * own[: len(velocity)] + 1e-3 * self.along * fit.smoothing
        )
        stiff = (1 + damping) * penalty + sparse.diags_array(brake)

        # The smoothing is banded, and with the picks' own diagonal it is a good preconditioner.
        levels = len(self.depth_m)
        bands = np.zeros((levels + 1, len(pull)))
        for offset in (0, 1, levels):
            bands[offset, : len(pull) - offset] = stiff.diagonal(offset)
        bands[0] += own
        factor = cholesky_banded(bands, lower=True, check_finite=False), True
        step, _ = cg(
            LinearOperator(stiff.shape, lambda v: across @ (kernel @ v) + stiff @ v, dtype=float),
            pull,
            rtol=0.03,
            maxiter=40,
            M=LinearOperator(
                stiff.shape, lambda v: cho_solve_banded(factor, v, check_finite=False), dtype=float
            ),
        )
        return step, float(2 * step @ pull - ((kernel @ step) ** 2).sum() - step @ (penalty @ step))


def widths(knots: Floats) -> Floats:
    """The length that each knot stands for."""
    return np.convolve(np.diff(knots), [0.5, 0.5])


def _excess(squares: Floats, limit: Floats) -> Floats:
    return np.maximum(squares / limit**2, 1)


def _scaled(matrix: sparse.csr_array, rows: Floats, columns: Floats) -> sparse.csr_array:
    values = matrix.data * np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
