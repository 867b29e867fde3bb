"""Whole records compared as waves. It needs no positions, and works on blows too faint to pick."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from qc._arrays import Floats
from qc.seismic._gather import Gather
from qc.seismic._health import examine

_SMOOTH_S = 0.0015  # passes up to about 150 Hz
_STRETCH_S = 0.025  # about one cycle of the ground roll
_COMPARED_S = (-0.1, 0.6)  # after the trigger: until the ground roll has passed
_NOISE_BURST = 1.5  # a trace with a smaller one has no say


@dataclass(frozen=True)
class Likeness:
    """Correlations are 1 for the same wave."""

    lag_s: float = 0.0  # by which one record is later than the other
    together: float = 0.0  # with all traces shifted by that lag
    singly: float = 0.0  # with each shifted as suits it best


@dataclass(frozen=True, eq=False)
class Waves:
    """Smoothed slopes, which leave out both the sway of the ground and the hiss of the recorder."""

    slopes: Floats  # each of unit length, or zero
    bursts: Floats  # each trace's loudest stretch, over its quiet ones
    interval_s: float
    start_s: float

    @classmethod
    def of(cls, gather: Gather) -> Waves:
        health, clean = examine(gather)
        first, last = np.searchsorted(clean.times_s, _COMPARED_S)
        samples = clean.samples[:, first:last] if last > first else clean.samples
        slopes = gaussian_filter1d(samples, _SMOOTH_S / clean.interval_s, order=1)
        slopes[health.dead] = 0
        stretch = min(round(_STRETCH_S / clean.interval_s), slopes.shape[1] // 8)
        power = uniform_filter1d(slopes**2, max(1, stretch)).clip(0)
        loudest = power.max(axis=1)
        bursts = np.sqrt(loudest / (np.quantile(power, 0.25, axis=1) + 1e-12 * loudest + 1e-300))
        slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-300
        return cls(slopes, bursts, clean.interval_s, clean.start_s + first * clean.interval_s)

    @property
    def burst(self) -> float:
        """On the second-best trace, since a footstep or a loose clip shakes only one."""
        live = np.sort(self.bursts[self.bursts > 0])
        return float(live[-2 if len(live) > 2 else -1]) if len(live) else 0.0

    def against(self, other: Waves) -> Likeness:
        """Each trace counts as far as it stands out from the noise in both records."""
        weaker = np.minimum(self.bursts, other.bursts)
        weights = (1 - 1 / np.maximum(weaker / _NOISE_BURST, 1.01) ** 2) ** 2
        weights /= weights.sum()
        length = self.slopes.shape[1]
        size = fft.next_fast_len(length + other.slopes.shape[1], real=True)
        each = fft.irfft(fft.rfft(self.slopes, size) * fft.rfft(other.slopes, size).conj(), size)
        alike = weights @ each
        best = int(np.argmax(alike))
        lag_s = (best - size * (best >= length)) * self.interval_s + self.start_s - other.start_s
        return Likeness(lag_s, float(alike[best]), float(weights @ each.max(axis=1)))
