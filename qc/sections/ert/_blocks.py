"""The unknowns: blocks of cells, which grow with their distance from the electrodes."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.spatial import cKDTree

from qc._arrays import Floats, Ints
from qc.sections._section import Grid
from qc.sections.ert._mesh import Mesh

_NARROWEST, _THINNEST = 0.45, 0.25  # electrode spacings
_WIDTH, _HEIGHT = 0.45, 0.2  # of the distance to the nearest electrode


class Blocks:
    """In order along the line. The outermost take in the padding."""

    def __init__(self, mesh: Mesh, spacing_m: float) -> None:
        self._mesh, (columns, rows) = mesh, mesh.shape
        (x_m, depth_m), inner = mesh.centres_m, mesh.inner
        column, row = np.divmod(mesh.electrode_nodes, rows + 1)
        electrodes = cKDTree(np.c_[mesh.x_m[column], mesh.depth_m[row]])
        cells = np.stack(np.meshgrid(x_m[inner], depth_m[: mesh.layers]), axis=-1)
        away_m = electrodes.query(cells)[0]
        height_m = np.maximum(_THINNEST * spacing_m, _HEIGHT * away_m.min(axis=1))
        self.layer_rows = _cuts(np.diff(mesh.depth_m)[: mesh.layers] / height_m)
        found = []
        for layer, (top, base) in enumerate(pairwise(self.layer_rows)):
            width_m = np.maximum(_NARROWEST * spacing_m, _WIDTH * away_m[top:base].mean(axis=0))
            cuts = inner.start + _cuts(np.diff(mesh.x_m)[inner] / width_m)
            found += [(left, right, top, base, layer) for left, right in pairwise(cuts)]
        table = np.array(found)
        table = table[np.argsort(mesh.x_m[table[:, :2]].mean(axis=1), kind="stable")]
        sides_m, faces_m, self._layer = (
            mesh.x_m[table[:, :2]],
            mesh.depth_m[table[:, 2:4]],
            table[:, 4],
        )
        self.x_m, self.depth_m = sides_m.mean(axis=1), faces_m.mean(axis=1)
        self.away_m = electrodes.query(np.c_[self.x_m, self.depth_m])[0]
        self.area_m2 = np.ptp(sides_m, axis=1) * np.ptp(faces_m, axis=1)
        self.ranges = ranges = table[:, :4].copy()
        self.is_edge = (ranges[:, 0] == inner.start) | (ranges[:, 1] == inner.stop)
        self.is_edge |= ranges[:, 3] == mesh.layers
        ranges[ranges[:, 0] == inner.start, 0], ranges[ranges[:, 1] == inner.stop, 1] = 0, columns
        ranges[ranges[:, 3] == mesh.layers, 3] = rows
        self.of_cell = np.empty(mesh.shape, int)
        for index, (left, right, top, base) in enumerate(ranges.tolist()):
            self.of_cell[left:right, top:base] = index

    def __len__(self) -> int:
        return len(self.x_m)

    def roughness(self, vertical_weight: float) -> sparse.coo_array:
        """The matrix of the squared gradient's integral, which has no unit in two dimensions."""
        mesh = self._mesh
        own = self.of_cell[mesh.inner, : mesh.layers]
        width_m, height_m = np.diff(mesh.x_m)[mesh.inner], np.diff(mesh.depth_m)[: mesh.layers]
        total = sparse.coo_array((len(self), len(self)))
        for one, other, face_m, centre_m in (
            (own[:-1], own[1:], height_m[None], self.x_m),
            (own[:, :-1], own[:, 1:], vertical_weight * width_m[:, None], self.depth_m),
        ):
            meet = one != other
            one, other, face_m = one[meet], other[meet], np.broadcast_to(face_m, meet.shape)[meet]
            weight = face_m / (centre_m[other] - centre_m[one])
            places = np.r_[one, other, one, other], np.r_[one, other, other, one]
            total = total + sparse.coo_array(
                (np.r_[weight, weight, -weight, -weight], places), total.shape
            )
        return total.tocoo()

    def sampled(self, grid: Grid) -> Floats:
        """Each block's value from a grid, which goes on unchanged beyond its edges."""
        row = np.interp(self.depth_m, grid.y, np.arange(len(grid.y)))
        column = np.interp(self.x_m, grid.x, np.arange(len(grid.x)))
        return map_coordinates(grid.values, [row, column], order=1, mode="nearest")

    def grid(self, values: Floats, x_m: Floats) -> tuple[Floats, Floats]:
        """The layers' depths, and a row for each, drawn through the middles of its blocks."""
        layers = [self._layer == layer for layer in range(len(self.layer_rows) - 1)]
        rows = [np.interp(x_m, self.x_m[own], values[own]) for own in layers]
        return np.array([self.depth_m[own][0] for own in layers]), np.array(rows)


def _cuts(shares: Floats) -> Ints:
    """Where to part a row of cells, of which each is that share of a block."""
    filled = np.r_[0, np.cumsum(np.minimum(shares, 1))]
    wanted = np.linspace(0, filled[-1], max(1, round(filled[-1])) + 1)
    return np.unique(np.searchsorted((filled[1:] + filled[:-1]) / 2, wanted))
