"""Finite-difference records, whose head waves, diffractions and interference no formula gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from qc import Floats
from simulators.picker_training._chance import Random, log_uniform, wander
from simulators.picker_training._convolutional import SAMPLES_PER_PERIOD, add_surface_waves
from simulators.picker_training._scene import Scene
from simulators.waves import Medium, shoot

# One scale stands for all: only lengths in wavelengths and times in periods matter.
_FREQUENCY_HZ, _SOIL_M_S, _INTERVAL_S = 50.0, 400.0, 0.001
_NODE_M, _ROWS, _COLUMNS = 0.3, 70, 330
_LENGTH_S = 0.3
_STATIONS_M = np.arange(1.0, 98, 0.5)
_ABOVE_ROUNDING = 2e-4  # of a trace's peak


@dataclass(frozen=True, eq=False)
class Modelled:
    traces: Floats
    arrival_s: Floats
    offset_m: Floats

    @staticmethod
    def of(random: Random) -> Modelled:
        source_m = float(random.choice([1.0, random.uniform(1, 50)]))
        receivers_m = np.c_[_STATIONS_M, np.zeros(len(_STATIONS_M))]
        shot = shoot(
            _medium(random), (source_m, 0.0), receivers_m, _FREQUENCY_HZ, _LENGTH_S, _INTERVAL_S,
            threads=1,
        )  # fmt: skip
        # A Ricker wavelet is a bell's second derivative, and a blow's force is the bell.
        traces = cumulative_trapezoid(cumulative_trapezoid(shot.gather.samples, initial=0))
        traces = np.diff(traces, prepend=0) if random.random() < 0.5 else traces
        size = np.abs(traces)
        moving = size > _ABOVE_ROUNDING * size.max(axis=1, keepdims=True)
        arrival_s = _INTERVAL_S * np.argmax(moving, axis=1)
        return Modelled(traces.astype(np.float32), arrival_s, np.abs(_STATIONS_M - source_m))

    def scene(self, random: Random, shapes: Sequence[Floats], count: int, length: int) -> Scene:
        stride = int(random.integers(1, len(_STATIONS_M) // count + 1))
        rows = random.integers(len(_STATIONS_M) - stride * (count - 1)) + stride * np.arange(count)
        period = log_uniform(random, *SAMPLES_PER_PERIOD)
        interval_s = 1.2 / _FREQUENCY_HZ / period
        statics = period * log_uniform(random, 0.003, 0.05) * random.standard_t(4, count)
        blow = random.uniform(12, 70) - self.arrival_s[rows].min() / interval_s
        at = (np.arange(length) - blow - statics[:, None]) * interval_s / _INTERVAL_S
        fine = np.arange(0, self.traces.shape[1] - 1, 0.25)
        smooth = CubicSpline(np.arange(self.traces.shape[1]), self.traces[rows], axis=1)(fine)
        smooth *= np.minimum((fine[-1] - fine) / 30, 1)
        ground = np.array(
            [np.interp(a, fine, row, 0, 0) for a, row in zip(at, smooth, strict=True)]
        )
        arrival = blow + statics + self.arrival_s[rows] / interval_s + 0.25 * period
        periods, offset_m = np.full(count, period), self.offset_m[rows]
        scene = Scene(ground, arrival, periods, offset_m, blow + 0.4 * period, interval_s)
        size = 0.1 * np.abs(ground).max(axis=1)
        add_surface_waves(random, shapes, scene, size, 0.7 * _SOIL_M_S)
        return scene


def _medium(random: Random) -> Medium:
    depth_m = _NODE_M * np.arange(_ROWS)[:, None]
    velocity = _SOIL_M_S * (1 + random.uniform(0, 0.25) * depth_m) * np.ones(_COLUMNS)
    below_m_s, top_m = _SOIL_M_S, np.zeros(_COLUMNS)
    for _ in range(random.integers(1, 4)):
        relief = np.exp(random.uniform(0, 0.35) * wander(random, _COLUMNS, 50))
        top_m = top_m + log_uniform(random, 1, 7) * relief
        if random.random() < 0.2:  # a fault
            top_m[random.integers(_COLUMNS) :] += random.uniform(0.5, 3)
        below_m_s = min(below_m_s * log_uniform(random, 1.4, 4), 2800)
        velocity = np.where(depth_m > top_m, below_m_s * (1 + 0.01 * depth_m), velocity)
    patches = np.outer(wander(random, _ROWS, 5), wander(random, _COLUMNS, 10))
    velocity = velocity * np.exp(random.uniform(0, 0.08) * patches)
    quality = log_uniform(random, 5, 25) * velocity / _SOIL_M_S
    return Medium(velocity, _NODE_M, _NODE_M, quality=quality)
