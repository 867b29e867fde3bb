"""Flat layers in closed form: their head waves, how deep an offset sees, and what can hide."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats

CONTRAST = 1.5  # of the refractor that is looked for, to the fastest ground above it
SPARE_GEOPHONES, SPARE_SHARE = 3, 0.25  # beyond its crossover, and of the offsets, to fix its slope
_CROSSOVERS = 2.0  # the longest offset over the last crossover, for that layer to stay distinct


@dataclass(frozen=True, eq=False)
class Column:
    """The last layer goes on down.

    >>> column = Column(np.array([0.0, 4]), np.array([300.0, 500]))
    >>> column.crossovers_m().round(1).tolist()
    [16.0]
    """

    tops_m: Floats
    velocities_m_s: Floats

    def intercept_s(self, depth_m: float, velocity_m_s: float) -> float:
        """Of a head wave at that depth, if it is faster than all above."""
        thickness_m = np.diff(np.minimum(np.r_[self.tops_m, np.inf], depth_m))
        down_s_m = np.sqrt(np.maximum(self.velocities_m_s**-2.0 - velocity_m_s**-2.0, 0))
        return float(2 * thickness_m @ down_s_m)

    def branches(self) -> tuple[Floats, Floats]:
        """Each layer's slowness and intercept. That of a layer under a faster one is infinite."""
        speeds = self.velocities_m_s
        is_fastest = speeds > np.r_[0, np.maximum.accumulate(speeds)[:-1]]
        intercepts_s = [self.intercept_s(*layer) for layer in zip(self.tops_m, speeds, strict=True)]
        return 1 / speeds, np.where(is_fastest, intercepts_s, np.inf)

    def times_s(self, offset_m: Floats) -> Floats:
        slownesses_s_m, intercepts_s = self.branches()
        return (np.multiply.outer(offset_m, slownesses_s_m) + intercepts_s).min(axis=-1)

    def crossovers_m(self) -> Floats:
        """Where each refractor has overtaken all above it."""
        layers = zip(self.tops_m[1:], self.velocities_m_s[1:], strict=True)
        return np.array([self.overtakes_m(*layer) for layer in layers])

    def overtakes_m(self, depth_m: float, velocity_m_s: float) -> float:
        slownesses_s_m, intercepts_s = (part[self.tops_m < depth_m] for part in self.branches())
        if (slownesses_s_m <= 1 / velocity_m_s).any():
            return np.inf
        lead_s = self.intercept_s(depth_m, velocity_m_s) - intercepts_s
        return float(np.max(lead_s / (slownesses_s_m - 1 / velocity_m_s), initial=0))

    def offset_to_see_m(self, depth_m: float) -> float:
        """At which a refractor at that depth would come first."""
        fastest_m_s = self.velocities_m_s[self.tops_m < depth_m].max()
        return self.overtakes_m(depth_m, CONTRAST * fastest_m_s)

    def depth_seen_m(self, offset_m: float) -> float:
        """To which a refractor would have shown, and at least to the last layer that did."""
        velocity_m_s = CONTRAST * self.velocities_m_s.max()
        spare_s = float(self.times_s(np.array(offset_m))) - offset_m / velocity_m_s
        return self._depth_of_m(spare_s, velocity_m_s)

    def investigated_m(self, longest_m: float, spacing_m: float) -> float:
        """The depth of investigation: a refractor above it is recovered, not just glimpsed."""
        if longest_m < _CROSSOVERS * self._last_crossover_m(np.inf):
            return float(self.tops_m[-1])  # a deeper one would merge with the last
        usable_m = min((1 - SPARE_SHARE) * longest_m, longest_m - SPARE_GEOPHONES * spacing_m)
        return self.depth_seen_m(max(usable_m, 0.0))

    def offset_to_investigate_m(self, depth_m: float, spacing_m: float) -> float:
        first_m = self.offset_to_see_m(depth_m)
        spared_m = first_m / (1 - SPARE_SHARE), first_m + SPARE_GEOPHONES * spacing_m
        return max(*spared_m, _CROSSOVERS * self._last_crossover_m(depth_m))

    def _last_crossover_m(self, above_m: float) -> float:
        crossovers_m = self.crossovers_m()[self.tops_m[1:] < above_m]
        return float(crossovers_m[np.isfinite(crossovers_m)].max(initial=0))

    def deepest_with_a_hidden_layer_m(self) -> float:
        """The last layer's top, if one of middling velocity lies on it and just never is first."""
        above = Column(self.tops_m[:-1], self.velocities_m_s[:-1])
        last_m_s, crossover_m = self.velocities_m_s[-1], self.crossovers_m()[-1]
        hidden_m_s = float(np.sqrt(above.velocities_m_s.max() * last_m_s))
        own_s = self.intercept_s(self.tops_m[-1], last_m_s)
        wanted_s = own_s + crossover_m * (1 / last_m_s - 1 / hidden_m_s)
        top_m = above._depth_of_m(wanted_s, hidden_m_s)
        hiding = Column(np.r_[above.tops_m, top_m], np.r_[above.velocities_m_s, hidden_m_s])
        return hiding._depth_of_m(own_s, last_m_s)

    def _depth_of_m(self, intercept_s: float, velocity_m_s: float) -> float:
        last_m = float(self.tops_m[-1])
        at_last_s, below_s = (self.intercept_s(d, velocity_m_s) for d in (last_m, last_m + 1))
        return last_m + max(0.0, (intercept_s - at_last_s) / (below_s - at_last_s))
