"""The functions of which the travel-time field is a sum, and how large each is expected to be.

Every one is unchanged when source and receiver change places, and is zero at zero offset.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.spatial import cKDTree

from qc._arrays import Floats, Ints, distances
from qc._layout import Frame
from qc.seismic._curve import Curve

_MOST_MIDPOINTS = 24
_MOST_STATIONS = 400
_MOST_SHOT_TERMS = 450
_OFFSET_KNOTS = 16


def hats(values: Floats, nodes: Floats, extend: bool = False) -> sparse.csr_array:
    """Weights of linear interpolation. Past the last node the end is held, or its slope is."""
    if len(nodes) < 2:
        return sparse.csr_array(np.ones((len(values), 1)))
    left = np.clip(np.searchsorted(nodes, values) - 1, 0, len(nodes) - 2)
    share = np.clip((values - nodes[left]) / np.diff(nodes)[left], 0, np.inf if extend else 1)
    return _rows(np.c_[1 - share, share], np.c_[left, left + 1], len(nodes))


def _rows(weights: Floats, columns: Ints, width: int) -> sparse.csr_array:
    starts = np.arange(len(weights) + 1) * weights.shape[1]
    return sparse.csr_array((weights.ravel(), columns.ravel(), starts), (len(weights), width))


def _products(a: sparse.csr_array, b: sparse.csr_array) -> sparse.csr_array:
    """Row by row, every weight of `a` times every weight of `b`."""
    count = a.shape[0]
    weights = a.data.reshape(count, -1, 1) * b.data.reshape(count, 1, -1)
    columns = a.indices.reshape(count, -1, 1) * b.shape[1] + b.indices.reshape(count, 1, -1)
    return _rows(weights.reshape(count, -1), columns.reshape(count, -1), a.shape[1] * b.shape[1])


def _smooth(apart: Floats) -> Floats:
    """Matern 3/2 correlation, with a little that is not smooth at all."""
    return 0.99 * (1 + apart) * np.exp(-apart) + 0.01 * (apart == 0)


@dataclass(frozen=True, eq=False)
class Basis:
    """Points are x and y in metres."""

    frame: Frame
    knots_m: Floats
    along_m: Floats
    across_m: Floats
    stations: Floats
    spacing_m: float
    ramp_m: float

    @staticmethod
    def of(sources: Floats, receivers: Floats, curve: Curve, spacing_m: float) -> Basis:
        ends = np.vstack([sources, receivers])
        frame, offset_m = Frame.of(ends), distances(sources, receivers)
        furthest_m, crossovers_m = offset_m.max(), curve.crossovers_m
        nearest_m = min(max(spacing_m, offset_m.min()), furthest_m / 2)
        knots_m = [0.0, furthest_m]
        filling = np.geomspace(nearest_m, furthest_m, _OFFSET_KNOTS)
        for knot in (*crossovers_m, *filling, *np.linspace(0, furthest_m, 14)):
            if np.abs(np.array(knots_m) - knot).min() > max(0.5 * nearest_m, 0.06 * knot):
                knots_m.append(knot)
        along, across = frame.plane((sources + receivers) / 2).T
        cell_m = max(spacing_m, np.ptp(along) / _MOST_MIDPOINTS)
        if not frame.is_line:
            cell_m = max(cell_m, np.sqrt(np.ptp(along) * np.ptp(across) / _MOST_MIDPOINTS))
        along_m, across_m = (
            np.linspace(v.min(), v.max(), 1 + round(np.ptp(v) / cell_m)) for v in (along, across)
        )
        stations = _thinned(
            np.vstack([np.unique(p, axis=0) for p in (receivers, sources)]), spacing_m
        )
        ramp_m = 1.5 * max(nearest_m, float(crossovers_m[0]) if len(crossovers_m) else 0.0)
        across_m = across_m[:1] if frame.is_line else across_m
        return Basis(frame, np.sort(knots_m), along_m, across_m, stations, spacing_m, ramp_m)

    def at(self, sources: Floats, receivers: Floats) -> sparse.csr_array:
        """One row for each pair. The last columns are the stations' weathering."""
        offset_m = distances(sources, receivers)
        along, across = self.frame.plane((sources + receivers) / 2).T
        by_offset = hats(offset_m, self.knots_m, extend=True)
        by_midpoint = _products(hats(along, self.along_m), hats(across, self.across_m))
        surface = _products(by_offset, by_midpoint)[:, by_midpoint.shape[1] :]
        blocks = [by_offset[:, 1:], surface]
        if not self.frame.is_line:
            twice = 2 * np.arctan2(*(receivers - sources).T[::-1])
            blocks += [by_offset[:, 1:] * wave(twice)[:, None] for wave in (np.cos, np.sin)]
        ends = self.under(sources) + self.under(receivers)
        return sparse.hstack([*blocks, ends * self.ramp(offset_m)[:, None]], format="csr")

    def ramp(self, offset_m: Floats) -> Floats:
        """The share of the weathering that a wave has crossed: the direct wave stays above it."""
        return np.minimum(offset_m / self.ramp_m, 1)

    def under(self, points: Floats) -> sparse.csr_array:
        """Each point's weathering, as weights on the stations around it."""
        apart_m, nearest = cKDTree(self.stations).query(points, [1, 2][: len(self.stations)])
        weights = 1 / (apart_m + 1e-6)
        fading = np.minimum(1, 2 * self.spacing_m * weights[:, :1])
        return _rows(
            fading * weights / weights.sum(axis=1, keepdims=True), nearest, len(self.stations)
        )

    def precisions(self, typical_s: float) -> Sequence[Floats]:
        """Inverse prior covariances: of the mean curve, the rest of the surface, the weathering."""
        knots_m = self.knots_m[1:]
        by_offset = typical_s**2 * _smooth(2.5 * np.abs(np.log(knots_m[:, None] / knots_m)))
        inverse = np.linalg.inv(by_offset)
        nodes = np.stack(np.meshgrid(self.along_m, self.across_m, indexing="ij"), -1).reshape(-1, 2)
        reach_m = max(6 * self.spacing_m, 0.12 * self.knots_m[-1])
        by_midpoint = _smooth(distances(nodes[:, None], nodes) / reach_m)
        azimuth = [] if self.frame.is_line else [inverse, inverse]
        apart = distances(self.stations[:, None], self.stations) / (2 * self.spacing_m)
        weathering = typical_s**2 * (0.7 * np.exp(-apart) + 0.3 * (apart == 0))
        surface = block_diag(np.kron(inverse, np.linalg.inv(by_midpoint)), *azimuth)
        return inverse, surface, np.linalg.inv(weathering)


def shot_terms(owner: Ints, signed_offset_m: Floats) -> tuple[sparse.csr_array, Floats]:
    """What each shot has to itself, and its inverse correlation.

    A trigger's jitter, and a picker's habit on one gather, drift slowly along the spread. Without
    these terms they would be taken for geology.
    """
    shots = int(owner.max()) + 1
    count = int(np.clip(_MOST_SHOT_TERMS // shots, 1, 15))
    nodes = np.linspace(-1, 1, count)
    along = hats(signed_offset_m / (np.abs(signed_offset_m).max() + 1e-9), nodes)
    design = _products(_rows(np.ones((len(owner), 1)), owner, shots), along)
    correlation = 0.2 + 0.8 * np.exp(-8 * np.abs(nodes[:, None] - nodes))
    return design, np.kron(np.eye(shots), np.linalg.inv(correlation))


def _thinned(points: Floats, spacing_m: float) -> Floats:
    """The first of each cluster of points that stand together."""
    radius_m = 0.25 * spacing_m
    while True:
        keep = np.ones(len(points), bool)
        for first, second in sorted(cKDTree(points).query_pairs(radius_m)):
            keep[second] &= not keep[first]
        if keep.sum() <= _MOST_STATIONS:
            return points[keep]
        points, radius_m = points[keep], 1.5 * radius_m
