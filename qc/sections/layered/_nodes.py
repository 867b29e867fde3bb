"""The places at which delays are solved for, and what it means for them to be smooth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from qc._arrays import Floats, Ints
from qc.sections._arrivals import Arrivals

_MOST_ON_AN_AREA = 2000  # beyond it, neighbours share a node
_NEIGHBOURS = {1: 5, 2: 10}  # through which a slope is fitted, on a line and on an area


@dataclass(frozen=True, eq=False)
class Nodes:
    """`places` has one column on a line, where it rises, and two on an area."""

    places: Floats
    z_m: Floats
    step_m: float

    @staticmethod
    def of(arrivals: Arrivals, most: int | None = None) -> Nodes:
        """One for each station, or about `most` in all."""
        frame, spacing_m = arrivals.frame, arrivals.spacing_m
        if frame.is_line:
            x_m, z_m = arrivals.profile.x_m, arrivals.profile.points[:, 2]
            step_m = max(spacing_m, float(np.ptp(arrivals.receiver_m)) / (most or np.inf))
            kept = [0]
            for index in range(1, len(x_m)):
                if x_m[index] - x_m[kept[-1]] > 0.3 * spacing_m + step_m - spacing_m:
                    kept.append(index)
            if len(kept) < 2:
                return Nodes(x_m[0] + np.array([[0], [step_m]]), z_m[[0, 0]], step_m)
            return Nodes(x_m[kept, None], z_m[kept], step_m)
        stations = np.vstack([np.unique(p, axis=0) for p in (arrivals.receivers, arrivals.sources)])
        places, cell_m = frame.plane(stations), spacing_m / 3
        while True:
            first = np.unique((places / cell_m).round(), axis=0, return_index=True)[1]
            if len(first) <= (most or _MOST_ON_AN_AREA):
                return Nodes(places[first], stations[first, 2], max(spacing_m, cell_m))
            cell_m *= 1.3

    def __len__(self) -> int:
        return len(self.places)

    @property
    def is_line(self) -> bool:
        return bool(self.places.shape[1] == 1)

    def place(self, arrivals: Arrivals, points: Floats) -> Floats:
        return arrivals.frame.plane(points)[:, : self.places.shape[1]]

    def at(self, places: Floats) -> sparse.csr_array:
        """The matrix that carries values from the nodes to those places."""
        if not self.is_line:
            nearest = self._tree.query(places)[1][:, None]
            return self._rows(nearest, np.ones(nearest.shape))
        x_m = self.places[:, 0]
        left = np.searchsorted(x_m[1:-1], places[:, 0])
        share = np.clip((places[:, 0] - x_m[left]) / (x_m[left + 1] - x_m[left]), 0, 1)
        return self._rows(np.c_[left, left + 1], np.c_[1 - share, share])

    @cached_property
    def slopes(self) -> list[sparse.csr_array]:
        """For each axis, the matrix that gives the local slope of values at the nodes."""
        near = self._near
        fits = _plane_fits(self.places[near] - self.places[:, None], self.step_m)
        return [self._rows(near, fits[:, axis]) for axis in range(1, fits.shape[1])]

    @cached_property
    def bends(self) -> sparse.csr_array:
        """The matrix that gives departures from a plane, which may be larger across a gap."""
        if len(self) < self.places.shape[1] + 2:
            return sparse.csr_array((0, len(self)))
        if self.is_line:
            gaps = np.diff(self.places[:, 0]) / self.step_m
            before, after = gaps[:-1], gaps[1:]
            weights = np.c_[1 / before, -1 / before - 1 / after, 1 / after]
            three = np.arange(len(before))[:, None] + np.arange(3)
            return self._rows(three, weights / np.sqrt((before + after) / 2)[:, None])
        apart_m = self.places[self._near[:, 1:]] - self.places[:, None]
        weights = np.c_[-np.ones(len(self)), _plane_fits(apart_m, self.step_m)[:, 0]]
        reach = np.maximum(np.linalg.norm(apart_m, axis=2).mean(axis=1) / self.step_m, 1)
        return self._rows(self._near, weights / reach[:, None])

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.places)

    @cached_property
    def _near(self) -> Ints:
        count = min(_NEIGHBOURS[self.places.shape[1]], len(self))
        return np.asarray(self._tree.query(self.places, np.arange(1, count + 1))[1])

    def _rows(self, columns: Ints, weights: Floats) -> sparse.csr_array:
        starts = np.arange(len(columns) + 1) * columns.shape[1]
        parts = weights.flatten(), columns.flatten(), starts
        return sparse.csr_array(parts, shape=(len(columns), len(self)))


def _plane_fits(apart_m: Floats, step_m: float) -> Floats:
    """Weights for each node's value and slopes. Across a row of neighbours, the slope is nil."""
    design = np.concatenate([np.ones((*apart_m.shape[:2], 1)), apart_m], axis=2)
    axes = apart_m.shape[2]
    damping = np.diag([0] + [step_m**2 * (0.2 if axes == 2 else 1e-6)] * axes)
    return np.linalg.solve(design.swapaxes(1, 2) @ design + damping, design.swapaxes(1, 2))
