"""The nodes that times are solved on, and how a survey's picks are tied to them."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qc._arrays import Floats, Ints
from qc.sections._section import Profile
from qc.sections.rays import _eikonal

_SOURCES_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Paths:
    """Rays share most of their straight legs, so these two are far smaller than their product."""

    legs: sparse.csr_array  # picks by legs: the share of each that a pick takes
    metres: sparse.csr_array  # legs by nodes

    def times_s(self, slowness: Floats) -> Floats:
        return np.asarray(self.legs @ (self.metres @ slowness.ravel()))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each pick is a `blend` of rays, from a node in `starts` to the ground at a column in `ends`.

    Most stations have a column of their own, and then a pick is one ray.
    """

    x_m: Floats
    ground_m: Floats
    depth_m: Floats
    starts: Ints
    ends: Ints
    blend: sparse.csr_array

    @staticmethod
    def under(
        profile: Profile,
        step_m: float,
        depth_m: Floats,
        source_m: Floats,
        receiver_m: Floats,
        buried_m: Floats | float = 0.0,
    ) -> Mesh:
        x_m = _columns(np.r_[np.unique(receiver_m), np.unique(source_m), profile.x_m], step_m)
        ground_m = np.interp(x_m, profile.x_m, profile.points[:, 2])
        level, v = between(depth_m, buried_m + np.zeros(len(source_m)))
        (source, u), (receiver, w) = between(x_m, source_m), between(x_m, receiver_m)
        shares = np.array([(1 - u) * (1 - w), (1 - u) * w, u * (1 - w), u * w])
        close = (source == receiver) & (level + v == 0)  # times have a cusp at the source
        shares[:, close] = np.outer([0, 1, 0, 0], np.abs(u - w)[close])
        start = (source + np.array([[0], [0], [1], [1]])) * len(depth_m) + level
        pair = start * len(x_m) + receiver + np.array([[0], [1], [0], [1]])
        shares, pair = np.r_[shares * (1 - v), shares * v], np.r_[pair, pair + len(x_m)]
        used = shares > 1e-9
        pairs, ray = np.unique(pair[used], return_inverse=True)
        blend = sparse.csr_array((shares[used], (used.nonzero()[1], ray)), (len(u), len(pairs)))
        return Mesh(x_m, ground_m, depth_m, pairs // len(x_m), pairs % len(x_m), blend)

    def times_s(self, slowness: Floats) -> Floats:
        """Each pick's first arrival, for a slowness in s/m at each [column, level]."""
        time_s = np.zeros(len(self.starts))
        for rays, span, source, _, times in self._fields(slowness):
            time_s[rays] = times[self.ends[rays] - span.start, 0, source]
        return np.asarray(self.blend @ time_s)

    def paths(self, slowness: Floats) -> Paths:
        per_column = len(self.depth_m) * len(_eikonal.STEPS)
        taken, counts = [np.zeros(0, int)], np.zeros(len(self.starts) + 1, np.int32)
        for rays, span, source, steps, times in self._fields(slowness):
            some, counts[1:][rays] = _eikonal.trace(
                steps, times, source, self.ends[rays] - span.start
            )
            taken.append(some + span.start * per_column)
        # As `np.unique` would, without sorting.
        every, is_used = np.concatenate(taken), np.zeros(len(self.x_m) * per_column, bool)
        is_used[every] = True
        legs, number = np.flatnonzero(is_used), np.empty(len(is_used), np.int32)
        number[legs] = np.arange(len(legs))
        rows = np.ones(len(every)), number[every], np.cumsum(counts, dtype=np.int32)
        return Paths(
            self.blend @ sparse.csr_array(rows, (len(self.starts), len(legs))),
            _eikonal.metres_of((self.x_m, self.ground_m, self.depth_m), legs),
        )

    def _fields(self, slowness: Floats) -> Iterator[tuple[slice, slice, Ints, Floats, Floats]]:
        """For each batch of sources, over only the columns that its rays can reach."""
        levels, shape = len(self.depth_m), (self.x_m, self.ground_m, self.depth_m)
        steps = _eikonal.step_times(shape, slowness)
        nodes, source = np.unique(self.starts, return_inverse=True)
        for first in range(0, len(nodes), _SOURCES_AT_ONCE):
            rays = slice(*np.searchsorted(source, [first, first + _SOURCES_AT_ONCE]))
            column, level = np.divmod(nodes[first : first + _SOURCES_AT_ONCE], levels)
            reached = np.r_[column, self.ends[rays]]
            span = slice(max(int(reached.min()) - 8, 0), int(reached.max()) + 9)
            times = _eikonal.solve(steps[span], column - span.start, level)
            yield rays, span, source[rays] - first, steps[span], times


def graded(first_m: float, growth: float, deepest_m: float) -> Floats:
    """Depths from 0, whose steps start at about `first_m` and each grow by the share `growth`."""
    stretch = np.log1p(growth * deepest_m / first_m)
    count = max(int(np.ceil(stretch / np.log1p(growth))), 2)
    return np.asarray(first_m / growth * np.expm1(np.linspace(0, stretch, count + 1)))


def between(knots: Floats, places: Floats) -> tuple[Ints, Floats]:
    """The knot before each place, and the share of the way to the next. The ends are held."""
    index = np.interp(places, knots, np.arange(len(knots)))
    before = np.clip(index.astype(int), 0, max(len(knots) - 2, 0))
    return before, index - before


def interpolation(knots: Floats, places: Floats) -> sparse.csr_array:
    """The matrix that takes values at `knots` linearly to `places`."""
    before, share = between(knots, places)
    columns = np.r_[before, np.minimum(before + 1, len(knots) - 1)]
    rows = np.tile(np.arange(len(places)), 2)
    return sparse.csr_array((np.r_[1 - share, share], (rows, columns)), (len(places), len(knots)))


def _columns(stations_m: Floats, step_m: float) -> Floats:
    """About a step apart, and on as many stations as can be, the earlier listed first."""
    kept = [stations_m.min() - 2 * step_m, stations_m.max() + 2 * step_m]
    for x in stations_m.tolist():
        place = bisect(kept, x)
        if min(x - kept[place - 1], kept[place] - x) > 0.4 * step_m:
            kept.insert(place, x)
    counts = np.r_[0, np.cumsum(np.maximum(np.rint(np.diff(kept) / step_m), 1))]
    return np.interp(np.arange(counts[-1] + 1), counts, kept)
