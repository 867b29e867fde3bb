"""A superposing quantity fitted over a whole survey, one patch at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Floats
from qc._layout import Frame, spacing
from qc.resistivity.field._basis import Basis
from qc.resistivity.field._focus import focused
from qc.resistivity.field._geometry import Quadrupoles
from qc.resistivity.field._ground import Ground
from qc.resistivity.field._neighbours import Neighbours
from qc.resistivity.field._patch import Patch
from qc.resistivity.field._prior import Prior, settled_count
from qc.resistivity.field._readings import Readings
from qc.resistivity.field._tiling import PatchSize, tiles
from qc.resistivity.field._turns import each_of

_MOST_SCATTERERS_IN_WHOLE = 8000
_MOST_REWEIGHTED = 150
_MOST_FOCUSED = 8  # patches; focusing triples the cost of each


class Model:
    def __init__(
        self,
        quads: Quadrupoles,
        ohm: Floats,
        value: Floats,
        sigma: Floats,
        previous: Model | None,
    ) -> None:
        settled = settled_count(len(ohm))
        points = quads.points
        self.quads = quads = replace(quads, spacing_m=spacing(points[quads[:settled].used]))
        self.readings = readings = Readings(quads, ohm, value, sigma)
        if previous is not None and not previous.prior.still_suits(readings[:settled]):
            previous = None
        self.prior: Prior = Prior.learn(readings[:settled]) if previous is None else previous.prior

        # In steps, so that an error model which drifts a little leaves most rows as they were.
        noise = 2 ** (np.round(2 * np.log2(self.prior.noise.of(readings))) / 2)
        places = quads.places()
        self._size = PatchSize.of(settled, Frame.of(points[quads[:settled].used]).is_line)
        self._tiles = tiles(places, settled, self._size)
        self._focusing: bool = len(self._tiles) <= _MOST_FOCUSED
        earlier: list[Patch] = (
            previous.patches if previous and previous._focusing == self._focusing else []
        )
        if len(self._tiles) == 1:
            self.patches: list[Patch] = [
                self._whole(noise, earlier[0] if len(earlier) == 1 else None)
            ]
        else:
            parts = [rows for _, rows in self._tiles]
            self.patches = each_of(lambda at: self._part(readings[at], noise[at], earlier), parts)
        self.expected, variance = np.empty((2, len(ohm)))
        for (tile, rows), patch in zip(self._tiles, self.patches, strict=True):
            core = tile.holds(places[rows])
            self.expected[rows[core]], variance[rows[core]] = np.stack(patch.left_out())[:, core]

        # Where the resistance itself is fitted, an outlier's says nothing of a sound one's noise.
        size = self.expected if value is ohm else ohm
        self.noise = np.sqrt(self.prior.noise.variance(quads, size))
        self.sigma = np.sqrt(variance + np.maximum(self.noise, sigma) ** 2)
        self.neighbours = Neighbours(places, (value - self.expected) / self.sigma)

    def left_out(self) -> tuple[Floats, Floats]:
        """Each reading as the others predict it, and the standard deviation of the difference."""
        return self.expected.copy(), self.sigma * self.neighbours.widening_left_out()

    def predict(
        self, quads: Quadrupoles, contacts: bool, ohm: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """What new readings would give. Their noise follows `ohm`, or else the prediction."""
        value, variance = np.full((2, len(quads)), np.nan)
        places = quads.places()
        for (tile, _), patch in zip(self._tiles, self.patches, strict=True):
            rows = tile.holds(places)
            if len(rows):
                value[rows], variance[rows] = patch.predict(quads[rows], contacts)
        noise = self.prior.noise.variance(quads, value if ohm is None else ohm)
        sigma = np.sqrt(variance + noise) * self.neighbours.widening(places)
        size = np.maximum(np.abs(value), self.prior.noise.resistivity_ohm_m * quads.coupling)
        return value, np.hypot(sigma, size * self._unexplored(quads))

    def _unexplored(self, quads: Quadrupoles) -> Floats:
        """From 0 among the electrodes to 1 far from them, where the ground may be anything."""
        placed = quads.abmn > 0
        away_m = cKDTree(self.quads.points[self.quads.used]).query(quads.corners)[0]
        gap_m = np.maximum(away_m - quads.spacing_m, 0) * placed
        length_m = (quads.distances_m * (quads.signs != 0)).max(axis=1, keepdims=True)
        share = gap_m / (gap_m + np.maximum(2 * quads.spacing_m, length_m / 3))
        return (share**2).sum(axis=1) / np.maximum(placed.sum(axis=1), 1)

    def _whole(self, noise: Floats, earlier: Patch | None) -> Patch:
        readings, settled = self.readings, self.prior.learnt_on
        electrodes, contacts = self._electrodes_in_reach(), readings.contacts()
        if (
            earlier is None
            or not np.array_equal(earlier.basis.wiggins.ground.electrodes, electrodes)
            or not np.array_equal(earlier.basis.contacts, contacts)
        ):
            ground = Ground(electrodes, self.quads.spacing_m)
            sizes, most = self.prior.sizes, _MOST_SCATTERERS_IN_WHOLE
            basis = Basis.of(ground, settled.quads, settled.ohm, sizes, contacts, most)
            return Patch(focused(basis, settled, self.prior.noise), readings, noise)
        old, factors = len(earlier.readings), earlier.factors
        grown = (
            factors is not None
            and earlier.readings.quads.matches(readings.quads[:old])
            and np.count_nonzero(factors.noise != noise[:old]) <= _MOST_REWEIGHTED
        )
        return Patch(earlier.basis, readings, noise, factors if grown else None)

    def _part(self, readings: Readings, noise: Floats, earlier: list[Patch]) -> Patch:
        quads = readings.quads
        for patch in earlier:
            if (
                np.array_equal(patch.readings.value, readings.value)
                and np.array_equal(patch.noise, noise)
                and patch.readings.quads.matches(quads)
            ):
                return patch
        ground = Ground(quads.points[quads.used], quads.spacing_m)
        sizes, most = self.prior.sizes, self._size.scatterers
        basis = Basis.of(ground, quads, readings.ohm, sizes, readings.contacts(), most)
        if self._focusing:
            basis = focused(basis, readings, self.prior.noise)
        patch = Patch(basis, readings, noise)
        patch.factors = None  # those of every patch together would not fit a small computer
        return patch

    def _electrodes_in_reach(self) -> Floats:
        """Those used, and those that the next readings may use, so that the basis outlasts them."""
        points, settled = self.quads.points, self.prior.learnt_on.quads
        begun = points[settled.used]
        reach_m = np.linalg.norm(np.ptp(begun, axis=0)) / 4 + 4 * self.quads.spacing_m
        listed = np.flatnonzero(np.isfinite(points).all(axis=1))
        near = listed[cKDTree(begun).query(points[listed])[0] <= reach_m]
        # Numbers that a table skips all sit at one dummy place.
        _, first, count = np.unique(points[near], axis=0, return_index=True, return_counts=True)
        return points[np.union1d(self.quads.used, near[first[count == 1]])]
