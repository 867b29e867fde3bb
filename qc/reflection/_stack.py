"""The brute stack, kept as running sums, so that it holds no shot's samples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qc._arrays import Floats, Ints
from qc.reflection._midpoints import Bins
from qc.reflection._moveout import Velocities, flattened
from qc.reflection._preparing import Recipe, Take


class RunningStack:
    def __init__(self, bins: Bins, recipe: Recipe, velocities: Velocities) -> None:
        self.bins, self.recipe, self.velocities = bins, recipe, velocities
        self._takes: set[Take] = set()
        self._sums: dict[int, Floats] = {}  # for each bin: the sum, and the count of its terms

    def update(self, takes: Sequence[Take]) -> None:
        """Add those that are new, and take out those that have gone or changed."""
        for take in self._takes - set(takes):
            self._add(take, -1)
            self._takes.remove(take)
        for take in takes:
            if take not in self._takes:
                self._add(take, 1)
                self._takes.add(take)

    def section(self, index: Ints) -> Floats:
        """A row for each of these bins. NaN where the mutes leave nothing."""
        empty = np.zeros((2, self.recipe.count))
        total, count = np.stack([self._sums.get(k, empty) for k in index.tolist()], axis=1)
        return total / np.where(count > 0, count, np.nan)

    def _add(self, take: Take, sign: int) -> None:
        flat = flattened(self.recipe.prepared(take), self.velocities.at(self.recipe.times_s))
        terms = sign * np.stack([np.nan_to_num(flat), np.isfinite(flat)], axis=1)
        for k, term in zip(self.bins.index(take).tolist(), terms, strict=True):
            self._sums[k] = self._sums.get(k, 0.0) + term
