"""A hammer, a spread of geophones and a seismograph, each of which can go wrong."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from qc._arrays import Floats
from qc.seismic._gather import Gather

_SOUND_M_S = 340.0


@dataclass(frozen=True)
class Mishaps:
    """What goes wrong in one blow. Channels count from 1."""

    trigger_early_s: float = 0.0
    dead: tuple[int, ...] = ()


@dataclass(frozen=True)
class Recorder:
    """Amplitudes are relative to the direct wave 1 m from a full blow."""

    interval_s: float = 0.00025
    start_s: float = -0.02
    length_s: float = 0.25
    frequency_hz: float = 70.0
    noise: float = 2e-4
    air_wave: float = 0.01
    full_scale: float = 2.0

    def record(
        self,
        wave_times_s: Floats,
        offset_m: Floats,
        random: np.random.Generator,
        mishaps: Mishaps | None = None,
    ) -> Gather:
        """Traces with body waves at the given times, ground roll, an air wave and noise."""
        mishaps = mishaps or Mishaps()
        count = round(self.length_s / self.interval_s)
        gather = Gather(np.zeros((len(offset_m), count)), self.interval_s, self.start_s)
        samples, now_s = gather.samples, gather.times_s - mishaps.trigger_early_s
        spreading = 1 / np.maximum(offset_m, 0.5)[:, None]
        waves = np.atleast_2d(wave_times_s)
        for arrival_s in waves:
            samples -= spreading**1.2 * _wavelet(now_s, arrival_s, self.frequency_hz)
        roll_s = np.maximum(offset_m / 170, 1.5 * waves.min(axis=0)) + 0.5 / self.frequency_hz
        samples += 2 * spreading**0.7 * _wavelet(now_s, roll_s, 0.4 * self.frequency_hz)
        samples += self.air_wave * spreading * _wavelet(now_s, offset_m / _SOUND_M_S, 350.0)
        samples *= random.lognormal(0, 0.15, (len(samples), 1))
        noise = gaussian_filter1d(random.normal(size=samples.shape), 0.0006 / self.interval_s)
        noise *= self.noise / noise.std()
        samples += noise
        samples[[channel - 1 for channel in mishaps.dead]] = 0
        np.clip(samples, -self.full_scale, self.full_scale, out=samples)
        return gather


def _wavelet(now_s: Floats, arrival_s: Floats, frequency_hz: float) -> Floats:
    """A damped swing that starts, smoothly, at the arrival time."""
    cycles = np.clip((now_s - arrival_s[:, None]) * frequency_hz, 0, 50)
    return 3 * np.sqrt(cycles) * np.exp(-1.3 * cycles) * np.sin(2 * np.pi * cycles)
