"""A survey to be modelled, and the grid that it is shot on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acquire.outputs.modelling._ground import Layers, Smooth
from qc import Floats
from simulators.waves import Medium

NODES_IN_A_WAVELENGTH = 25  # at the peak frequency, in the slowest ground
_MARGIN = 0.08  # of the survey's length


@dataclass(frozen=True, eq=False)
class Blow:
    source_m: float
    receivers_m: Floats

    @property
    def stations_m(self) -> Floats:
        return np.append(self.receivers_m, self.source_m)


@dataclass(frozen=True)
class Recording:
    length_s: float
    interval_s: float
    pre_trigger_s: float = 0.02
    noise: float = 1e-4  # rms, as a share of the peak of the weakest trace
    seed: int = 0
    snapshots_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class Mesh:
    """What is None is chosen to suit the model."""

    x_m: tuple[float, float] | None = None
    depth_m: float | None = None
    dx_m: float | None = None
    dz_m: float | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """The surface is level, and every station stands on it."""

    name: str
    ground: Layers | Smooth
    blows: tuple[Blow, ...]
    frequency_hz: float
    recording: Recording
    mesh: Mesh = Mesh()

    @cached_property
    def steps_m(self) -> tuple[float, float]:
        """Along, and down."""
        wavelength_m = float(self.ground.velocities_m_s.min()) / self.frequency_hz
        fine_m = min(wavelength_m / NODES_IN_A_WAVELENGTH, self.depth_m / 20)
        return self.mesh.dx_m or fine_m, self.mesh.dz_m or fine_m

    @cached_property
    def depth_m(self) -> float:
        longest_m = max(float(np.ptp(blow.stations_m)) for blow in self.blows)
        return self.mesh.depth_m or self.ground.deepest_m + max(2 * _MARGIN * longest_m, 2.0)

    def ends_m(self, blow: Blow) -> tuple[float, float]:
        """Each shot of a long line needs only the ground near its own spread."""
        stations_m = blow.stations_m
        margin_m = max(_MARGIN * float(np.ptp(stations_m)), 0.5 * self.ground.deepest_m, 2.0)
        return self.mesh.x_m or (stations_m.min() - margin_m, stations_m.max() + margin_m)

    def shape(self, blow: Blow) -> tuple[int, int]:
        """Rows and columns, known before any memory is taken."""
        (first_m, last_m), (dx_m, dz_m) = self.ends_m(blow), self.steps_m
        return _nodes(self.depth_m, dz_m), _nodes(last_m - first_m, dx_m)

    def medium(self, blow: Blow) -> Medium:
        (rows, columns), (dx_m, dz_m) = self.shape(blow), self.steps_m
        x0_m = self.ends_m(blow)[0]
        velocity, quality = self.ground.on(x0_m + dx_m * np.arange(columns), dz_m * np.arange(rows))
        return Medium(velocity, dx_m, dz_m, x0_m, quality)


def _nodes(length_m: float, step_m: float) -> int:
    return math.ceil(length_m / step_m - 1e-6) + 1
