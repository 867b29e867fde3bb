"""Normal moveout: a reflection at t0 reaches offset x at sqrt(t0^2 + (x / v)^2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats

MOST_STRETCH = 0.5


@dataclass(frozen=True, eq=False)
class Traces:
    """A row for each trace, from time zero. NaN is muted."""

    samples: Floats
    interval_s: float
    offset_m: Floats

    @property
    def times_s(self) -> Floats:
        return self.interval_s * np.arange(self.samples.shape[1])


@dataclass(frozen=True)
class Velocities:
    """Rms velocity: straight between its knots, and constant beyond them."""

    times_s: tuple[float, ...]
    m_s: tuple[float, ...]

    def at(self, times_s: Floats) -> Floats:
        return np.interp(times_s, self.times_s, self.m_s)


def sampled(samples: Floats, at: Floats) -> Floats:
    """Each row at its own fractional indices. NaN beyond its ends."""
    rows, count = samples.shape
    below = np.clip(at, 0, count - 2).astype(np.intp)
    flat, index = samples.ravel(), below + count * np.arange(rows)[:, None]
    early = flat[index]
    between = early + (at - below) * (flat[index + 1] - early)
    return np.where((at >= 0) & (at <= count - 1), between, np.nan)


def flattened(traces: Traces, velocity_m_s: Floats | float) -> Floats:
    """The samples at their zero-offset times; NaN where that stretches them by over a half."""
    zero = np.arange(traces.samples.shape[1])
    at = np.sqrt(zero**2 + (traces.offset_m[:, None] / (velocity_m_s * traces.interval_s)) ** 2)
    kept = (1 + MOST_STRETCH) * np.gradient(at, axis=1) >= 1
    return sampled(traces.samples, np.where(kept, at, -1.0))
