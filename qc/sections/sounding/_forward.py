"""The apparent resistivity of flat layers, for any four electrodes on the surface.

A current I makes the potential I / 2 pi times the integral of T(k) J0(k r) dk, where T is the
resistivity transform. J0 is the real part of the Hankel function H0, and T has no poles where k has
a positive real part. So the path is turned by 45 degrees, where H0 dies away instead of ringing,
and the trapezoid rule in log k converges exponentially. No table of filter weights is needed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel1

from qc._arrays import Floats, Ints, distances

Complexes = NDArray[np.complex128]

_STEP = 0.24  # in log k; the error is about exp(-pi^2 / (2 step)) of the highest resistivity
_HIGHEST = 35.0  # k r, where H0 has died
_LOWEST = 1e-4  # k r, below which the terms of a dipole all but cancel
_LOWEST_FOR_POLES = 1e-10
_SIGNS = np.array([1, -1, -1, 1])


@dataclass(frozen=True, eq=False)
class Arrays:
    """Sets of readings, each over its own layers. The first axis of every argument is the set.

    >>> wenner = np.array([[0.0, 0, 0], [30, 0, 0], [10, 0, 0], [20, 0, 0]])
    >>> arrays = Arrays.at(wenner[None, None])
    >>> arrays.apparent_ohm_m(np.array([[100.0, 300]]), np.array([[10.0]])).round(1).item()
    121.0
    """

    wavenumbers: Complexes
    weights: Floats  # set, reading, then the real and imaginary part of T at each wavenumber

    @staticmethod
    def at(points: Floats) -> Arrays:
        """From the x, y, z of A, B, M and N, as (sets, readings, 4, 3). NaN is a remote."""
        apart_m = distances(points[..., :2, None, :], points[..., None, 2:, :])
        apart_m = apart_m.reshape(*points.shape[:2], 4)
        placed = np.isfinite(apart_m)
        r_m, which = np.unique(np.where(placed, apart_m, np.nanmax(apart_m)), return_inverse=True)
        lowest = _LOWEST if placed.sum(axis=-1).min() > 1 else _LOWEST_FOR_POLES
        logs = np.arange(np.log(lowest / r_m[-1]), np.log(_HIGHEST / r_m[0]) + _STEP, _STEP)
        k = np.exp(logs + 0.25j * np.pi)
        poles = _STEP * k * hankel1(0, np.outer(r_m, k))
        poles[:, 0] /= -np.expm1(-_STEP)  # the terms below the lowest, a geometric series
        which, signs = which.reshape(apart_m.shape), _SIGNS * placed
        weights = np.einsum("srp,srpk->srk", signs, poles[which])
        weights /= (signs / r_m[which]).sum(axis=-1, keepdims=True)
        return Arrays(k, np.ascontiguousarray(weights.conj()).view(float))

    def __getitem__(self, sets: Ints) -> Arrays:
        return Arrays(self.wavenumbers, self.weights[sets])

    def apparent_ohm_m(self, ohm_m: Floats, thickness_m: Floats) -> Floats:
        """The last layer goes on down, and has no thickness."""
        return np.exp(self.respond(ohm_m, thickness_m)[0])

    def respond(self, ohm_m: Floats, thickness_m: Floats) -> tuple[Floats, Floats]:
        """Log apparent resistivities, and their slopes by log resistivity, then log thickness."""
        sets, count = ohm_m.shape
        slopes = np.empty((sets, 2 * count - 1, len(self.wavenumbers)), complex)
        passed = np.ones((sets, count, len(self.wavenumbers)), complex)
        slopes[:, count - 1] = ohm_m[:, -1:]
        transform = slopes[:, count - 1].copy()
        for layer in range(count - 2, -1, -1):
            own, kh = ohm_m[:, layer, None], thickness_m[:, layer, None] * self.wavenumbers
            tanh, below = np.tanh(kh), transform
            share = own / (own + below * tanh)
            transform = (below + own * tanh) * share
            passed[:, layer + 1] = through = share * share * (1 - tanh * tanh)
            slopes[:, layer] = transform - below * through
            slopes[:, count + layer] = through * kh * (own - below * below / own)
        reaching = np.cumprod(passed, axis=1)
        slopes[:, :count] *= reaching
        slopes[:, count:] *= reaching[:, :-1]
        summed = self.weights @ slopes.view(float).transpose(0, 2, 1)
        # T is homogeneous in the resistivities, so its slopes by their logs add up to itself.
        apparent = np.maximum(summed[..., :count].sum(axis=-1), 1e-3 * ohm_m.min(axis=1)[:, None])
        return np.log(apparent), summed / apparent[..., None]
