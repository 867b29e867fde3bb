"""Where the electrodes of each reading stand, and what a uniform ground would give there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats, Ints, distances
from qc.resistivity._arrays import PAIR_SIGNS, half_space_ohm

# R(AB, MN) = R0(A, M) - R0(A, N) - R0(B, M) + R0(B, N)
_SOURCE, _RECEIVER = [0, 0, 1, 1], [2, 3, 2, 3]
_CLOSEST = 0.02  # of a spacing; keeps two electrodes at one place finite


@dataclass(frozen=True, eq=False)
class Quadrupoles:
    """Readings as numbers into a table of points, counted from 1; 0 is a remote."""

    points: Floats
    abmn: Ints
    spacing_m: float
    burial_m: Floats | None = None  # of each point, if any is below the surface

    @staticmethod
    def at(corners: Floats, spacing_m: float) -> Quadrupoles:
        """From (n, 4, 3) positions, in which a NaN marks a remote."""
        placed = np.isfinite(corners).all(axis=-1)
        points, number = np.unique(corners[placed], axis=0, return_inverse=True)
        abmn = np.zeros(placed.shape, dtype=np.int64)
        abmn[placed] = number.ravel() + 1
        return Quadrupoles(points, abmn, spacing_m)

    def __len__(self) -> int:
        return len(self.abmn)

    def __getitem__(self, rows: Ints | Flags | slice) -> Quadrupoles:
        return replace(self, abmn=self.abmn[rows])

    def matches(self, other: Quadrupoles) -> bool:
        return np.array_equal(self.abmn, other.abmn) and np.array_equal(self.corners, other.corners)

    def touching(self, electrodes: Sequence[int]) -> Flags:
        return np.isin(self.abmn, electrodes).sum(axis=1) > 0

    @cached_property
    def used(self) -> Ints:
        """Rows of `points` that some reading uses."""
        return np.unique(self.abmn[self.abmn > 0]) - 1

    @cached_property
    def corners(self) -> Floats:
        """(n, 4, 3) positions. A remote is put at the origin, where its sign of 0 silences it."""
        return self._points_of(self.abmn)

    def _points_of(self, numbers: Ints) -> Floats:
        return np.vstack([np.zeros(3), self.points]).take(numbers, axis=0)  # indexing is slower

    def _ends(self) -> tuple[Floats, Floats]:
        """(n, 4, 3) positions of the receiver, and of the source, of AM, AN, BM and BN."""
        return self._points_of(self.abmn[:, _RECEIVER]), self._points_of(self.abmn[:, _SOURCE])

    @cached_property
    def signs(self) -> Floats:
        """(n, 4) weights of the pairs AM, AN, BM and BN."""
        return PAIR_SIGNS * ((self.abmn[:, _SOURCE] > 0) & (self.abmn[:, _RECEIVER] > 0))

    @cached_property
    def offsets(self) -> Floats:
        return np.subtract(*self._ends())

    @property
    def midpoints(self) -> Floats:
        return np.add(*self._ends()) / 2

    @cached_property
    def distances_m(self) -> Floats:
        return np.maximum(distances(*self._ends()), _CLOSEST * self.spacing_m)

    @cached_property
    def uniform(self) -> Floats:
        """Resistance over a half-space of 1 ohm m, where a buried source has an image."""
        direct = half_space_ohm(self.distances_m, self.signs)
        if self.burial_m is None:
            return direct
        depth_m = np.r_[0, self.burial_m][self.abmn]
        image_m = np.sqrt(self.distances_m**2 + 4 * depth_m[:, _SOURCE] * depth_m[:, _RECEIVER])
        return (direct + half_space_ohm(image_m, self.signs)) / 2

    def uniform_shifted(self, step: Floats) -> Floats:
        """(n, 4) values of `uniform`, with each electrode in turn moved by `step`."""
        along = 2 * self.offsets @ step
        squared, closest = self.distances_m**2 + step @ step, (_CLOSEST * self.spacing_m) ** 2
        source, receiver = (
            self.signs * (1 / np.sqrt(np.maximum(moved, closest)) - 1 / self.distances_m)
            for moved in (squared - along, squared + along)
        )
        change = source @ np.eye(4)[_SOURCE] + receiver @ np.eye(4)[_RECEIVER]
        return self.uniform[:, None] + change / (2 * np.pi)

    @cached_property
    def pole_size(self) -> Floats:
        """The size of the pole-pole terms, of which `uniform` is a small difference."""
        return np.sqrt(((self.signs / self.distances_m) ** 2).sum(axis=1)) / (2 * np.pi)

    @cached_property
    def coupling(self) -> Floats:
        """What `uniform` would be with the dipoles turned to couple best; no array nulls it."""
        a, b, m, n = self.corners.transpose(1, 0, 2)
        live = self.signs != 0
        reach = np.maximum((self.distances_m * live).max(axis=1), _CLOSEST * self.spacing_m)
        current = np.where(self.abmn[:, :2].all(axis=1), distances(a, b) / reach, 1.0)
        potential = np.where(self.abmn[:, 2:].all(axis=1), distances(m, n) / reach, 1.0)
        return np.maximum(np.abs(self.uniform), current * potential / (2 * np.pi * reach))

    @property
    def is_pole_pole(self) -> Flags:
        return np.count_nonzero(self.signs, axis=1) == 1

    def places(self) -> Floats:
        """Centre and spread of each reading in metres, whatever the order of its electrodes."""
        live = (self.abmn > 0)[..., None]
        count = np.maximum(live.sum(axis=1), 1)
        centre = (self.corners * live).sum(axis=1) / count
        x, y, _ = ((self.corners - centre[:, None]) * live).transpose(2, 0, 1)
        moments = np.stack([x * x, y * y, np.sqrt(2) * x * y], axis=-1).sum(axis=1) / count
        size = np.sqrt(moments[:, :2].sum(axis=1, keepdims=True))
        # Rounded, so that the order of summing cannot decide which patch a reading falls in.
        places = np.hstack([centre, moments / np.maximum(size, 1e-9)])
        return np.round(places / self.spacing_m, 6) * self.spacing_m


def log_resistivities(quads: Quadrupoles, ohm: Floats) -> tuple[Floats, Flags]:
    """Log apparent resistivity with its extremes clipped, and where it says something."""
    telling = (np.abs(quads.uniform) > 0.3 * quads.coupling) & (ohm != 0)
    if not telling.any():
        size = np.abs(ohm).max(initial=0.0) / max(quads.coupling.max(initial=0.0), 1e-12)
        return np.full(len(ohm), np.log(size or 1.0)), np.ones(len(ohm), dtype=bool)
    logs = np.zeros(len(ohm))
    logs[telling] = np.log(np.abs(ohm[telling] / quads.uniform[telling]))
    return np.clip(logs, *np.percentile(logs[telling], [3, 97], method="nearest")), telling
