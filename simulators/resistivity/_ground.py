"""Ground whose resistivity and IP vary along x and with depth, and go on unchanged along y."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qc import Floats

Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Layer:
    """It reaches down from its top, which is `top_m` deep at x = 0, and covers those before it."""

    ohm_m: float
    top_m: float = 0.0
    dip: float = 0.0  # metres deeper for each metre along x
    swell_m: float = 0.0  # the top rises and falls by this much
    wavelength_m: float = 40.0
    phase_rad: float = 0.0  # negative where it is chargeable

    def holds(self, x_m: Floats, depth_m: Floats) -> NDArray[np.bool_]:
        swell_m = self.swell_m * np.sin(2 * np.pi * x_m / self.wavelength_m)
        return depth_m >= self.top_m + self.dip * x_m + swell_m


@dataclass(frozen=True)
class Block:
    """Its sides may be infinitely far off, which makes a vertical contact."""

    ohm_m: float
    x_m: tuple[float, float]
    depth_m: tuple[float, float] = (0.0, math.inf)
    phase_rad: float = 0.0

    def holds(self, x_m: Floats, depth_m: Floats) -> NDArray[np.bool_]:
        (left, right), (top, bottom) = self.x_m, self.depth_m
        return (left <= x_m) & (x_m < right) & (top <= depth_m) & (depth_m < bottom)


@dataclass(frozen=True)
class Ground:
    """Depths are below the surface, wherever that is. The first layer fills what no other does."""

    layers: tuple[Layer, ...]
    blocks: tuple[Block, ...] = ()
    contact_ohm: float = 400.0  # of a usual stake
    self_potential_v: float = 0.02  # by which stakes differ

    def __post_init__(self) -> None:
        if not self.layers or not all(0 < body.ohm_m < math.inf for body in self._bodies):
            raise ValueError("the ground needs a layer, and every resistivity must be above zero")

    @property
    def _bodies(self) -> tuple[Layer | Block, ...]:
        return (*self.layers, *self.blocks)

    def ohm_m(self, x_m: Floats, depth_m: Floats) -> Complexes:
        """The complex resistivity at these points, which broadcast."""
        values = np.array([body.ohm_m * np.exp(1j * body.phase_rad) for body in self._bodies])
        which = np.zeros(np.broadcast_shapes(x_m.shape, depth_m.shape), int)
        for index, body in enumerate(self._bodies[1:], 1):
            which[body.holds(x_m, depth_m)] = index
        return values[which]

    def edges(self) -> tuple[list[float], list[float]]:
        """The x of upright boundaries and the depth of level ones, for a mesh to follow."""
        level = [layer.top_m for layer in self.layers if not layer.dip and not layer.swell_m]
        return (
            [x for block in self.blocks for x in block.x_m],
            level + [depth for block in self.blocks for depth in block.depth_m],
        )

    @staticmethod
    def random(seed: int, length_m: float) -> Ground:
        """Two or three uneven layers and up to three buried bodies, from x = 0 to `length_m`."""
        random = np.random.default_rng(seed)
        between = random.uniform
        soil_ohm_m = 10 ** between(1.5, 2.7)

        def ohm_m() -> float:
            return float(soil_ohm_m * between(2, 6) ** random.choice([-1, 1]))

        layers, top_m = [Layer(soil_ohm_m, phase_rad=-between(0.001, 0.006))], 0.0
        for _ in range(random.integers(1, 3)):
            top_m += between(0.04, 0.08) * length_m
            shape = between(-0.015, 0.03), between(0, 0.01) * length_m, between(0.3, 1) * length_m
            layers.append(Layer(ohm_m(), top_m, *shape, phase_rad=-between(0.001, 0.015)))
        blocks = []
        for _ in range(random.integers(1, 4)):
            left, width, top, height = (
                length_m * between((0.1, 0.06, 0.025, 0.03), (0.75, 0.2, 0.06, 0.08))
            ).tolist()
            phase_rad = -between(0.005, 0.04)
            blocks.append(Block(ohm_m(), (left, left + width), (top, top + height), phase_rad))
        return Ground(tuple(layers), tuple(blocks), between(200, 900), between(0.005, 0.04))


CLAY_LENS = Ground(
    layers=(
        Layer(120.0, phase_rad=-0.003),
        Layer(450.0, top_m=4.0, dip=0.02, swell_m=0.6, wavelength_m=37.0, phase_rad=-0.006),
    ),
    blocks=(Block(35.0, x_m=(12.0, 22.0), depth_m=(1.5, 4.0), phase_rad=-0.03),),
)
