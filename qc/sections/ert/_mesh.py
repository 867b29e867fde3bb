"""A mesh of columns that hang from the ground, with a node at each electrode."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from qc._arrays import Floats, Ints

_WIDEN, _THICKEN = 0.2, 0.11  # a cell's growth, for each metre that it lies from an electrode
_PADDING_GROWTH = 1.5
_PADDING_LENGTHS = 4.0  # of the longest array: beyond it, the boundary's condition is good enough
_SHARED_NODE = 0.3  # of a cell: electrodes nearer than this would make slivers


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes are counted down each column. `inner` columns and `layers` are not padding."""

    x_m: Floats
    depth_m: Floats
    ground_m: Floats  # the elevation of each column of nodes
    inner: slice
    layers: int
    electrode_nodes: Ints

    @staticmethod
    def under(
        electrodes: Floats, surface: Floats, spacing_m: float, deepest_m: float, longest_m: float
    ) -> Mesh:
        """`electrodes` are rows of x and depth, and `surface` rows of x and elevation."""
        along_m, burial_m = electrodes.T
        cell_m, pad_m = spacing_m / 3, _PADDING_LENGTHS * longest_m
        beyond_m = spacing_m + burial_m.max() / 4  # boreholes see outwards as well
        ends_m = along_m.min() - beyond_m, along_m.max() + beyond_m
        x_m = _graded(along_m, *ends_m, cell_m, _WIDEN)
        depth_m = _graded(np.r_[0, burial_m], 0.0, deepest_m, cell_m / 2, _THICKEN)
        left_m, right_m = (_padding(size_m, pad_m) for size_m in np.diff(x_m)[[0, -1]])
        inner, layers = slice(len(left_m), len(left_m) + len(x_m) - 1), len(depth_m) - 1
        x_m = np.r_[x_m[0] - left_m[::-1], x_m, x_m[-1] + right_m]
        depth_m = np.r_[depth_m, depth_m[-1] + _padding(depth_m[-1] - depth_m[-2], pad_m)]
        nodes = np.unique(_nearest(x_m, along_m) * len(depth_m) + _nearest(depth_m, burial_m))
        ground_m = np.asarray(np.interp(x_m, surface[:, 0], surface[:, 1]))
        return Mesh(x_m, depth_m, ground_m, inner, layers, nodes)

    def numbers_of(self, electrodes: Floats) -> Ints:
        """From 1, in order of their nodes."""
        column, row = _nearest(self.x_m, electrodes[:, 0]), _nearest(self.depth_m, electrodes[:, 1])
        return np.searchsorted(self.electrode_nodes, column * len(self.depth_m) + row) + 1

    def levelled(self) -> Mesh:
        """The same cells laid out flat, as a tape along the ground would measure them."""
        tape_m = np.r_[0, np.cumsum(np.hypot(np.diff(self.x_m), np.diff(self.ground_m)))]
        return replace(self, x_m=tape_m, ground_m=np.zeros(len(tape_m)))

    @property
    def shape(self) -> tuple[int, int]:
        """In cells: columns, and rows."""
        return len(self.x_m) - 1, len(self.depth_m) - 1

    @cached_property
    def centres_m(self) -> tuple[Floats, Floats]:
        """Of the columns along the line, and of the rows below the ground."""
        return (self.x_m[1:] + self.x_m[:-1]) / 2, (self.depth_m[1:] + self.depth_m[:-1]) / 2

    @cached_property
    def electrodes(self) -> Floats:
        """The x and elevation of their nodes."""
        column, row = np.divmod(self.electrode_nodes, len(self.depth_m))
        return np.c_[self.x_m[column], self.ground_m[column] - self.depth_m[row]]


def _graded(anchors: Floats, first: float, last: float, size: float, growth: float) -> Floats:
    """Nodes at the anchors, with cells that grow away from them."""
    kept: list[float] = []
    for anchor in np.unique(anchors).tolist():
        if not kept or anchor - kept[-1] > _SHARED_NODE * size:
            kept.append(anchor)

    def steps(length: float, ends: int) -> Floats:
        """From an anchor, in a stretch that has one at so many of its ends."""
        cells = np.log1p(growth * length / ends / size) / growth
        count = max(1, round(ends * cells))
        return (
            size / growth * np.expm1(growth * cells * ends / count * np.arange(count // ends + 1))
        )

    nodes = [kept[0] - steps(kept[0] - first, 1), kept[-1] + steps(last - kept[-1], 1)]
    for near, far in pairwise(kept):
        nodes += [near + steps(far - near, 2), far - steps(far - near, 2)]
    ordered = np.sort(np.concatenate(nodes))
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-6 * size]


def _padding(size_m: float, reach_m: float) -> Floats:
    ends_m = np.cumsum(size_m * _PADDING_GROWTH ** np.arange(1, 60))
    return ends_m[: np.searchsorted(ends_m, reach_m) + 1]


def _nearest(nodes: Floats, places: Floats) -> Ints:
    return np.searchsorted((nodes[1:] + nodes[:-1]) / 2, places)
