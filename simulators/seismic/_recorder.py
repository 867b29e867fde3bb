"""A hammer, a spread of geophones and a seismograph, each of which can go wrong."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from qc import Floats
from qc.seismic import Gather
from simulators.seismic._mishaps import Mishaps

__all__ = ["Mishaps", "Recorder"]

_SOUND_M_S = 340.0
_MAINS_HZ = 50.0
_FILLED = 0.8  # of full scale, at most, by a channel whose gain is well set
_FEWEST = 16  # samples
_DIN = 0.03  # on a noisy channel: as large as the first arrival some 20 m from the hammer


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
        mishaps.check(len(offset_m))
        count = round(min(self.length_s, mishaps.ends_s - self.start_s) / self.interval_s)
        gather = Gather(np.zeros((len(offset_m), count)), self.interval_s, self.start_s)
        samples, now_s = gather.samples, gather.times_s - mishaps.trigger_early_s
        spreading = 1 / np.maximum(offset_m, 0.5)[:, None]
        waves = np.atleast_2d(wave_times_s)
        for arrival_s in waves:
            samples -= spreading**1.2 * _wavelet(now_s, arrival_s, self.frequency_hz)
        roll_s = np.maximum(offset_m / 170, 1.5 * waves.min(axis=0)) + 0.5 / self.frequency_hz
        samples += 2 * spreading**0.7 * _wavelet(now_s, roll_s, 0.4 * self.frequency_hz)
        samples += self.air_wave * spreading * _wavelet(now_s, offset_m / _SOUND_M_S, 350.0)
        samples *= mishaps.strength * random.lognormal(0, 0.15, (len(samples), 1))
        return self._through_the_wires(gather, mishaps, random)

    def record_again(self, clean: Gather, random: np.random.Generator, mishaps: Mishaps) -> Gather:
        """Ground motion from elsewhere, on its own time axis. Each channel's gain is set for it."""
        mishaps.check(len(clean.samples))
        times_s = clean.times_s[: max(_FEWEST, np.searchsorted(clean.times_s, mishaps.ends_s))]
        then_s = times_s - mishaps.trigger_early_s
        samples = np.array([np.interp(then_s, clean.times_s, row, 0, 0) for row in clean.samples])
        peaks = np.abs(clean.samples).max(axis=1, keepdims=True)
        # Far channels are turned up, but stay the quieter. The loudest may be under the hammer.
        near = np.sort(peaks, axis=0)[-2:].min() or 1.0
        level = np.minimum(0.3 * (peaks / near) ** 0.7, _FILLED) * self.full_scale
        samples *= mishaps.strength * level / np.where(peaks > 0, peaks, 1)
        gather = Gather(samples, clean.interval_s, clean.start_s)
        return self._through_the_wires(gather, mishaps, random)

    def _through_the_wires(
        self, gather: Gather, mishaps: Mishaps, random: np.random.Generator
    ) -> Gather:
        samples = gather.samples
        samples += ground_noise(self.noise, samples.shape, gather.interval_s, random)
        self._spoil(gather, mishaps, random)
        np.clip(mishaps.gain * samples, -self.full_scale, self.full_scale, out=samples)
        return gather

    def _spoil(self, gather: Gather, mishaps: Mishaps, random: np.random.Generator) -> None:
        """The cables first, since the other faults are named by the channel that shows them."""
        samples = gather.samples
        if mishaps.cable_reversed:
            samples[:] = samples[::-1]
        if mishaps.cables_swapped:
            samples[:] = np.roll(samples, len(samples) // 2, axis=0)
        for channel in mishaps.noisy:
            samples[channel - 1] += ground_noise(_DIN, samples.shape[1:], gather.interval_s, random)
        for channel in mishaps.hum:
            phase = 2 * np.pi * (_MAINS_HZ * gather.times_s + random.random())
            samples[channel - 1] += _DIN * (2 * np.sin(phase) + 0.3 * np.sin(3 * phase))
        samples[[channel - 1 for channel in mishaps.reversed]] *= -1
        samples[[channel - 1 for channel in mishaps.dead]] = 0


def ground_noise(
    rms: float, shape: tuple[int, ...], interval_s: float, random: np.random.Generator
) -> Floats:
    """Mostly below 250 Hz, along the last axis."""
    noise = gaussian_filter1d(random.normal(size=shape), 0.0006 / interval_s)
    return np.asarray(noise * (rms / noise.std()))


def _wavelet(now_s: Floats, arrival_s: Floats, frequency_hz: float) -> Floats:
    """A damped swing that starts, smoothly, at the arrival time."""
    cycles = np.clip((now_s - arrival_s[:, None]) * frequency_hz, 0, 50)
    return 3 * np.sqrt(cycles) * np.exp(-1.3 * cycles) * np.sin(2 * np.pi * cycles)
