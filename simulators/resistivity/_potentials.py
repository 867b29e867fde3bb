"""The potential at every stake from a current at every other, by 2.5-D finite volumes.

The mesh cannot follow the potential close to a point source. It makes nearly the same error there
on uniform ground, so the ratio of the two solutions is kept, and the half-space gives the rest.
That ratio is symmetric, so reciprocity holds exactly.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qc import Floats, Ints, Position, distances
from simulators.resistivity._ground import Complexes, Ground

_CELLS_PER_SPACING = 4
_GROWTH = 1.25  # from one cell to the next, within the survey's reach
_OUTER_GROWTH = 2.0
_FAR = 300  # times the survey's length: where the mesh ends
_SAMPLES = (np.arange(4) + 0.5) / 4  # across a cell, for boundaries that cut through it
_WAVENUMBERS_PER_DECADE = 2.5


@lru_cache(maxsize=16)
def pole_pole_ohm(ground: Ground, stakes: tuple[Position, ...]) -> Complexes:
    """Volts at stake j per amp into stake i, with 0 on the diagonal.

    The surface is taken as level, and only the distances between stakes follow its relief.
    """
    points = np.array(stakes)
    apart_m = distances(points[:, None], points) + np.diag(np.full(len(points), np.inf))
    if apart_m.min() < 1e-3:
        raise ValueError("two stakes are at one place")
    spacing_m = float(np.median(apart_m.min(axis=1)))
    length_m = float(apart_m[np.isfinite(apart_m)].max())
    cell_m = spacing_m / _CELLS_PER_SPACING

    stake_x, place = np.unique(points[:, 0].round(3), return_inverse=True)
    x_m, depth_m = _mesh(ground, stake_x, cell_m, length_m)
    columns = np.searchsorted(x_m, stake_x)
    aside_m, side = np.unique(np.abs(points[:, None, 1] - points[:, 1]), return_inverse=True)
    wavenumbers, weights = _transform(aside_m, cell_m, length_m)

    def potentials(conductivity: NDArray[Any]) -> NDArray[Any]:
        spectra = _surface_spectra(x_m, depth_m, conductivity, wavenumbers, columns)
        return (spectra[:, place[:, None], place] * weights[:, side.reshape(apart_m.shape)]).sum(0)

    conductivity = _conductivity(ground, x_m, depth_m)
    ohm_m = potentials(conductivity) / potentials(np.ones(conductivity.shape))
    return ohm_m * (1 / (2 * np.pi * apart_m))


def _mesh(ground: Ground, stake_x: Floats, cell_m: float, length_m: float) -> tuple[Floats, Floats]:
    outwards = [0.0]
    while outwards[-1] < _FAR * length_m:
        growth = _GROWTH if outwards[-1] < length_m / 2 else _OUTER_GROWTH
        outwards.append(outwards[-1] * growth + cell_m)
    steps = np.array(outwards)
    x_m = [stake_x[0] - steps, stake_x[-1] + steps, stake_x]
    for left, right in pairwise(stake_x):
        half = (right - left) / 2
        inner = steps[steps < half - cell_m / 2]
        x_m += [left + inner, right - inner, np.full(int(half > cell_m / 2), left + half)]
    upright, level = ground.edges()
    depth_m = np.r_[0, cell_m / 2, steps[1:]]
    return _with(np.unique(np.concatenate(x_m)), upright), _with(depth_m, level)


def _with(lines: Floats, edges: list[float]) -> Floats:
    for edge in edges:
        if lines[0] < edge < lines[-1] and np.abs(lines - edge).min() > 1e-3:
            lines = np.union1d(lines, edge)
    return lines


def _conductivity(ground: Ground, x_m: Floats, depth_m: Floats) -> Complexes:
    """Of each cell along x, y and z: its parts are in series one way, and side by side another."""
    x, depth = (at[:-1, None] + np.diff(at)[:, None] * _SAMPLES for at in (x_m, depth_m))
    ohm_m = ground.ohm_m(x[:, None, :, None], depth[None, :, None, :])
    along, down = ((1 / ohm_m.mean(axis=series)).mean(axis=2) for series in (2, 3))
    return np.array([along, (1 / ohm_m).mean(axis=(2, 3)), down])


def _transform(aside_m: Floats, cell_m: float, length_m: float) -> tuple[Floats, Floats]:
    """Wavenumbers along y, and for each offset along y the weights that sum them to a potential.

    A mode of the mesh that decays as exp(-s y) / s has the spectrum 1 / (s^2 + k^2). Weights that
    hold for every s hold for any ground. Offsets across the strike take more wavenumbers.
    """
    lowest, highest = 5 / (_FAR * length_m), 10 / cell_m
    per_decade = _WAVENUMBERS_PER_DECADE * (2 if aside_m.max() > cell_m else 1)
    wavenumbers = np.geomspace(lowest, highest, int(per_decade * np.log10(highest / lowest)) + 1)
    s = np.geomspace(lowest / 10, highest, 300)[:, None]
    spectra, wanted = s / (s**2 + wavenumbers**2), np.exp(-s * aside_m)
    say = s / (s + 1 / length_m)  # modes far longer than the survey add little to it
    return wavenumbers, np.linalg.lstsq(say * spectra, say * wanted)[0]


def _surface_spectra(
    x_m: Floats, depth_m: Floats, conductivity: NDArray[Any], wavenumbers: Floats, columns: Ints
) -> NDArray[Any]:
    """Between the top nodes of `columns`, for each wavenumber. No current leaves the mesh.

    Each column of nodes touches only the two beside it. So they are eliminated from the left, and
    a sweep back gives the few entries of the inverse that are needed.
    """
    dx, dz = np.diff(x_m)[:, None], np.diff(depth_m)
    sideways = _to_nodes(conductivity[0] * dz / dx / 2, 1)
    downward = _to_nodes(conductivity[2] * dx / dz / 2, 0)
    storage = _to_nodes(_to_nodes(conductivity[1] * dx * dz / 4, 0), 1)
    own = _to_nodes(sideways, 0) + _to_nodes(downward, 1)
    node = np.arange(len(depth_m))

    inverses: list[NDArray[Any]] = []
    for i in range(len(x_m)):
        if i:
            block = inverses[-1] * -np.outer(sideways[i - 1], sideways[i - 1])
        else:
            block = np.zeros((len(wavenumbers), len(node), len(node)), own.dtype)
        block[:, node, node] += own[i] + wavenumbers[:, None] ** 2 * storage[i]
        block[:, node[1:], node[:-1]] -= downward[i]
        block[:, node[:-1], node[1:]] -= downward[i]
        inverses.append(np.linalg.inv(block))

    spectra = np.zeros((len(wavenumbers), len(columns), len(columns)), own.dtype)
    fields = np.zeros((len(wavenumbers), len(node), len(columns)), own.dtype)
    within, stake = inverses[-1], len(columns)
    for i in range(len(x_m) - 2, columns[0] - 1, -1):
        onward = inverses[i] * sideways[i]
        within = inverses[i] + onward @ within @ onward.transpose(0, 2, 1)
        fields[:, :, stake:] = onward @ fields[:, :, stake:]
        if i == columns[stake - 1]:
            stake -= 1
            fields[:, :, stake] = within[:, :, 0]
            spectra[:, stake, stake:] = spectra[:, stake:, stake] = fields[:, 0, stake:]
    return spectra


def _to_nodes(cells: NDArray[Any], axis: int) -> NDArray[Any]:
    """Each node gets the sum of the cells on either side of it."""
    edge = np.zeros_like(cells.take([0], axis))
    return np.concatenate([edge, cells], axis) + np.concatenate([cells, edge], axis)
