"""Dipping and irregular layers. Waves cross them by the quickest path, as Fermat says."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qc import Floats

_NODES = 240  # along each boundary
_SOONER_S = 1e-9


def _soil_base_m(x_m: Floats) -> Floats:
    return 2.0 + 0.35 * np.sin(x_m / 8) + 0.1 * np.sin(x_m / 3.1 + 1)


def _rock_head_m(x_m: Floats) -> Floats:
    return 8.0 + 1.5 * np.sin(x_m / 23 - 1) + 0.4 * np.sin(x_m / 6.7)


@dataclass(frozen=True)
class IrregularGround:
    """Velocities from the top down, and the depth of each layer's base as a function of x.

    Depths are vertical, from the surface. A base that rises above the one before pinches out.
    """

    velocities_m_s: tuple[float, ...] = (450.0, 1300.0, 2600.0)
    depths_m: tuple[Callable[[Floats], Floats], ...] = (_soil_base_m, _rock_head_m)

    def __post_init__(self) -> None:
        if len(self.velocities_m_s) != len(self.depths_m) + 1:
            raise ValueError("every layer but the last needs the depth of its base")
        if any(above >= below for above, below in pairwise((0, *self.velocities_m_s))):
            raise ValueError("each layer must be faster than the one above it")

    def wave_times_s(self, source: Floats, receivers: Floats) -> Floats:
        """The direct wave, then each head wave: one row for each, infinite where it is absent.

        The ground is a section in x and z, whose surface runs straight from station to station.
        """
        stations = np.vstack([source, receivers])
        x_m, tops_m = self._boundaries(stations)
        places, count = np.searchsorted(x_m, stations[:, 0]), len(x_m)
        steps_s = np.full((len(tops_m) * count,) * 2, np.inf)
        times_s = np.where(np.arange(len(steps_s)) == places[0], 0.0, np.inf)
        rows = []
        for layer, velocity in enumerate(self.velocities_m_s):
            top, base = (slice(k * count, (k + 1) * count) for k in (layer, layer + 1))
            on_top_s = np.full_like(times_s, np.inf)
            on_top_s[top] = times_s[top]
            reflected_s = _quickest(steps_s, on_top_s)[places[1:]] if layer else np.inf
            steps_s[top, top] = _straight_m(x_m, tops_m[layer], tops_m[layer]) / velocity
            if layer + 1 < len(tops_m):
                steps_s[top, base] = _straight_m(x_m, *tops_m[layer : layer + 2]) / velocity
                steps_s[base, top] = steps_s[top, base].T
            times_s = _quickest(steps_s, on_top_s)
            # Short of the critical distance, the quickest way by this layer is to bounce off it.
            wave_s = times_s[places[1:]]
            rows.append(np.where(wave_s < reflected_s - _SOONER_S, wave_s, np.inf))
        return np.array(rows)

    def _boundaries(self, stations: Floats) -> tuple[Floats, Floats]:
        """The nodes' x, and how far the top of each layer lies below z = 0 there."""
        along_m, _, height_m = stations[np.argsort(stations[:, 0])].T
        # Over a dipping layer, a ray may set out away from the spread.
        margin_m = max([1.0, *(0.5 * float(np.max(depth(along_m))) for depth in self.depths_m)])
        even_m = np.linspace(along_m[0] - margin_m, along_m[-1] + margin_m, _NODES)
        x_m = np.union1d(along_m, even_m)
        depths_m = [0 * x_m, *(depth(x_m) + 0 * x_m for depth in self.depths_m)]
        return x_m, np.maximum.accumulate(depths_m) - np.interp(x_m, along_m, height_m)


def _straight_m(x_m: Floats, top_m: Floats, ends_m: Floats) -> Floats:
    """From each node on a layer's top to each end; infinite if the line would leave by the top.

    A line that dips into the faster layer beneath may stay: some other path is quicker.
    """
    across_m, down_m = x_m - x_m[:, None], ends_m - top_m[:, None]
    run_m = np.maximum(np.abs(across_m), 1e-9)
    slope = (top_m - top_m[:, None]) / run_m
    right = np.maximum.accumulate(np.where(across_m > 0, slope, -np.inf), axis=1)
    left = np.maximum.accumulate(np.where(across_m < 0, slope, -np.inf)[:, ::-1], axis=1)[:, ::-1]
    clear = down_m / run_m >= np.maximum(left, right) - 1e-9
    return np.where(clear, np.hypot(across_m, down_m), np.inf)


def _quickest(steps_s: Floats, starts_s: Floats) -> Floats:
    """The earliest time at every node, from the times at which the wave sets out from some."""
    times_s, sooner = starts_s, np.isfinite(starts_s)
    while sooner.any():
        reached_s = (times_s[sooner, None] + steps_s[sooner]).min(axis=0)
        sooner = reached_s < times_s - 1e-3 * _SOONER_S
        times_s = np.minimum(times_s, reached_s)
    return times_s
