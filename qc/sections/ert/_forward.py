"""What a meter would read over a section: the 2.5-D problem, for a pole at each electrode."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import k0e, k1e

from qc._arrays import Floats, Ints
from qc.sections.ert._kernels import assemble, sensitivities, solve
from qc.sections.ert._mesh import Mesh
from qc.sections.ert._wavenumbers import wavenumbers

# Between exact (1/12) and lumped (1/4) integration, the leading errors of the two cancel.
_BLEND = 0.21
_IMAGES = 2.0  # layers act as sources farther off than any electrode


@dataclass(frozen=True, eq=False)
class Potentials:
    conductivity: Floats
    at_nodes: Floats  # by wavenumber, node and source
    pole_pole_ohm: Floats  # row and column 0 are the remote's

    def scaled(self, factor: float) -> Potentials:
        """For ground that is so many times as resistive throughout."""
        at_nodes = self.at_nodes * np.float32(factor)
        return Potentials(self.conductivity / factor, at_nodes, self.pole_pole_ohm * factor)

    def ohm(self, abmn: Ints) -> Floats:
        (a, b, m, n), table = abmn.T, self.pole_pole_ohm
        return table[a, m] - table[a, n] - table[b, m] + table[b, n]


class Forward:
    """Electrode i is the mesh's i - 1, and 0 is a remote. They are in order of their nodes."""

    def __init__(self, mesh: Mesh, spacing_m: float, longest_m: float) -> None:
        self.mesh = mesh
        per_m, weights = wavenumbers(spacing_m, _IMAGES * longest_m)
        self._weights = weights / 2  # a source at the surface gives K0 / pi, for 1 / (2 pi r)
        self._terms = np.array([_terms(mesh, k) for k in per_m])
        self._leaks = [_leaks(mesh, k) for k in per_m]

    def potentials(self, ohm_m: Floats) -> Potentials:
        """`ohm_m` is by column and row."""
        nodes, conductivity = self.mesh.electrode_nodes, 1 / ohm_m
        shape = len(self.mesh.x_m), len(self.mesh.depth_m)
        at_nodes = np.empty((len(self._weights), shape[0] * shape[1], len(nodes)), np.float32)
        solved, table = np.empty(at_nodes.shape[1:]), np.zeros((len(nodes) + 1,) * 2)
        beside = np.pad(conductivity, ((0, 1), (0, 1)), "edge").ravel()
        for wave, weight in enumerate(self._weights):
            band = np.zeros((len(solved), shape[1] + 2))
            band[:, 0] = self._leaks[wave] * beside
            assemble(self._terms[wave], conductivity, band)
            solve(band, nodes, solved)
            table[1:, 1:] += weight * solved[nodes]
            # Products of fields that have died away would be denormal, and a hundred times slower.
            np.add(solved, 1e-9 * solved[nodes[0], 0], at_nodes[wave], casting="same_kind")
        return Potentials(conductivity, at_nodes, table)

    def sensitivities(self, potentials: Potentials, blocks: Ints, abmn: Ints) -> Floats:
        """The change of each reading in ohms with the log resistivity of each block."""
        first, size = int(abmn[abmn > 0].min()), int(np.ptp(abmn[abmn > 0])) + 2
        a, b, m, n = np.where(abmn > 0, abmn - first, size - 1).T
        pairs = np.c_[a * size + m, a * size + n, b * size + m, b * size + n]
        pairs = np.vstack([pairs, [size**2 - 1] * 4]).astype(np.uint32)
        scale = np.sqrt(np.multiply.outer(self._weights, potentials.conductivity))
        terms = (self._terms * scale[..., None]).astype(np.float32)
        out = np.empty((len(blocks), len(abmn)), np.float32)
        sensitivities(potentials.at_nodes, terms, blocks, first - 1, pairs, out)
        return out


def _terms(mesh: Mesh, per_m: float) -> Floats:
    width_m, height_m = np.diff(mesh.x_m)[:, None], np.diff(mesh.depth_m)
    slope, mass = np.diff(mesh.ground_m)[:, None] / width_m, per_m**2 * width_m * height_m
    along, down = height_m / width_m, (1 + slope**2) * width_m / height_m
    first = np.sqrt(along + _BLEND * mass)
    second = np.sqrt(down + _BLEND * mass - (slope / first) ** 2)
    twist = np.sqrt(_BLEND * (along + down + _BLEND * mass))
    return np.stack([first, slope / first, second, twist, np.sqrt(mass)], axis=-1)


def _leaks(mesh: Mesh, per_m: float) -> Floats:
    """What lets current out at the sides and the bottom, as if from a source in the middle."""
    x_m, depth_m = np.meshgrid(mesh.x_m - mesh.electrodes[:, 0].mean(), mesh.depth_m, indexing="ij")
    facing = np.zeros(x_m.shape)
    facing[[0, -1]] = np.abs(x_m[[0, -1]]) * _shares(mesh.depth_m)
    facing[:, -1] += depth_m[:, -1] * _shares(mesh.x_m)
    r = np.hypot(x_m, depth_m)[facing > 0]
    facing[facing > 0] *= per_m * k1e(per_m * r) / k0e(per_m * r) / r
    return facing.ravel()


def _shares(nodes_m: Floats) -> Floats:
    return np.convolve(np.diff(nodes_m), [0.5, 0.5])
