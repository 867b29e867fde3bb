"""The ground that a set of electrodes covers: a line or an area, with its topography."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Flags, Floats
from qc._layout import Frame

_UNEVEN = 0.15  # spacings; about a bend of 25 degrees


class Ground:
    def __init__(self, electrodes: Floats, spacing_m: float) -> None:
        self.electrodes, self.spacing_m = electrodes, spacing_m
        self.extent_m = max(float(np.linalg.norm(np.ptp(electrodes, axis=0))), spacing_m)
        on_top = np.ones(len(electrodes), dtype=bool)
        first, second = (
            cKDTree(electrodes[:, :2]).query_pairs(spacing_m / 5, output_type="ndarray").T
        )
        rise_m = electrodes[second, 2] - electrodes[first, 2]
        on_top[first[rise_m > spacing_m / 2]] = on_top[second[rise_m < -spacing_m / 2]] = False
        self.buried, surface = electrodes[~on_top], electrodes[on_top]

        self.frame = Frame.of(surface)
        self._surface = surface[np.argsort(self.frame.along(surface), kind="stable")]
        self._plane = self.frame.plane(self._surface)
        self._tree = cKDTree(self._plane)
        # Two long lines side by side are slender too, but their electrodes zigzag.
        sidesteps_m = np.abs(np.diff(self._plane[:, 1]))
        self.is_line = (
            self.frame.is_line and np.sum(sidesteps_m > spacing_m / 2) <= len(surface) / 10
        )

    def at_break_of_slope(self) -> Flags:
        """For each electrode, whether it and its neighbours are far from lying on one slope."""
        count = min(3 if self.is_line else 6, len(self.electrodes))
        plane = self.frame.plane(self.electrodes)[:, : 1 if self.is_line else 2]
        near = cKDTree(plane).query(plane, k=list(range(1, count + 1)))[1]
        level, height = plane[near], self.electrodes[near, 2:]
        level, height = level - level.mean(1, keepdims=True), height - height.mean(1, keepdims=True)
        uneven_m = np.abs(height - level @ np.linalg.pinv(level, rcond=1e-3) @ height).max(
            axis=(1, 2)
        )
        return uneven_m > _UNEVEN * self.spacing_m

    def lattice(self, step_m: float, reach_m: float) -> Floats:
        """Evenly spaced points on the surface, within `reach_m` of an electrode."""
        if self.is_line:
            along_m = self._plane[:, 0]
            nodes = nodes_near(along_m[:, None], step_m, reach_m)[:, 0]
            across_m = np.interp(nodes, along_m, self._plane[:, 1])
            height_m = np.interp(nodes, along_m, self._surface[:, 2])
            return np.c_[self.frame.ground(nodes, across_m), height_m]
        nodes = nodes_near(self._plane, step_m, reach_m)
        away_m, nearest = self._tree.query(nodes, k=list(range(1, min(4, len(self._plane)) + 1)))
        weights = 1 / (away_m + self.spacing_m / 10) ** 2
        height_m = (weights * self._surface[nearest, 2]).sum(axis=1) / weights.sum(axis=1)
        return np.c_[self.frame.ground(nodes[:, 0], nodes[:, 1]), height_m]


def nodes_near(points: Floats, step_m: float, reach_m: float) -> Floats:
    """Nodes of a square lattice within `reach_m` of any point, in any number of dimensions."""
    origin, dimensions = points[0] + 0.37 * step_m, points.shape[1]
    steps = int(np.ceil(reach_m / step_m))
    around = np.indices((2 * steps + 1,) * dimensions).reshape(dimensions, -1).T - steps
    cells = np.rint((points - origin) / step_m).astype(np.int64)
    cells = cells[np.r_[True, (cells[1:] != cells[:-1]).any(axis=1)]]  # neighbours share theirs
    cells = (cells[:, None] + around).reshape(-1, dimensions)
    low, shape = cells.min(axis=0), np.ptp(cells, axis=0) + 1
    distinct = np.unique(np.ravel_multi_index(tuple((cells - low).T), shape))
    nodes = origin + step_m * (np.stack(np.unravel_index(distinct, shape), axis=1) + low)
    return nodes[cKDTree(points).query(nodes)[0] <= reach_m]
