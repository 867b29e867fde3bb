"""The two kinds of ground that can be modelled, each able to fill a grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from qc import Floats


@dataclass(frozen=True, eq=False)
class Base:
    """Straight between its points, and level beyond them."""

    x_m: Floats
    depth_m: Floats

    def __call__(self, x_m: Floats) -> Floats:
        return np.asarray(np.interp(x_m, self.x_m, self.depth_m))


@dataclass(frozen=True, eq=False)
class Layers:
    """From the top down. An infinite Q is no attenuation."""

    velocities_m_s: Floats
    bases: tuple[Base, ...]
    qualities: Floats | None = None

    @property
    def deepest_m(self) -> float:
        return max((float(base.depth_m.max()) for base in self.bases), default=0.0)

    def on(self, x_m: Floats, depth_m: Floats) -> tuple[Floats, Floats | None]:
        """Velocity and Q. A node takes the mean of its cell, so that no interface is a staircase.

        The mean is of 1 / v^2, since that is what the wave equation holds.
        """
        step_m = depth_m[1] - depth_m[0]
        losses = 0 * self.velocities_m_s if self.qualities is None else 1 / self.qualities
        slowness2, loss, above = np.zeros((3, len(depth_m), len(x_m)))
        for layer, velocity_m_s in enumerate(self.velocities_m_s):
            base_m = self.bases[layer](x_m) if layer < len(self.bases) else np.inf
            share = np.clip((base_m - depth_m[:, None]) / step_m + 0.5, above, 1) - above
            slowness2 += share / velocity_m_s**2
            loss += share * losses[layer]
            above += share
        return slowness2**-0.5, 1 / np.maximum(loss, 1e-9) if losses.any() else None


@dataclass(frozen=True, eq=False)
class Smooth:
    """A row of velocities for each depth, which hold beyond the edges."""

    x_m: Floats
    depth_m: Floats
    velocities_m_s: Floats
    quality: float

    @property
    def deepest_m(self) -> float:
        return float(self.depth_m[-1])

    def on(self, x_m: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
        between = RegularGridInterpolator((self.depth_m, self.x_m), self.velocities_m_s)
        down_m, along_m = depth_m.clip(*self.depth_m[[0, -1]]), x_m.clip(*self.x_m[[0, -1]])
        velocity_m_s = between((down_m[:, None], along_m))
        return velocity_m_s, np.full_like(velocity_m_s, self.quality)
