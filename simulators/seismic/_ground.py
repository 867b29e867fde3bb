"""Flat layers, and the times at which waves cross them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc import Floats


@dataclass(frozen=True)
class LayeredGround:
    """Velocities from the top down, each faster than the last; the bottom layer has no base."""

    velocities_m_s: tuple[float, ...] = (450.0, 1300.0, 2600.0)
    thicknesses_m: tuple[float, ...] = (2.0, 6.0)

    def wave_times_s(self, offset_m: Floats) -> Floats:
        """The direct wave, then each head wave: one row for each, infinite where it is absent."""
        rows = []
        for layer, velocity in enumerate(self.velocities_m_s):
            above, thickness = np.array(self.velocities_m_s[:layer]), self.thicknesses_m[:layer]
            angle = np.arcsin(above / velocity)
            intercept_s = np.sum(2 * np.cos(angle) / above * thickness)
            critical_m = np.sum(2 * np.tan(angle) * thickness)
            rows.append(np.where(offset_m >= critical_m, intercept_s + offset_m / velocity, np.inf))
        return np.array(rows)
