"""Causal wavelets of the shapes that hammers, weights and charges leave on geophones."""

from __future__ import annotations

import numpy as np
from numba import njit
from scipy.ndimage import gaussian_filter1d

from qc import Floats
from simulators.picker_training._chance import Random, log_uniform

STEPS = 48  # samples in one period
_CYCLES = np.arange(8 * STEPS) / STEPS


def wavelet(random: Random) -> Floats:
    """It starts at its first sample, swings upward first, and has a peak of 1."""
    shape = (_impact, _impact, _lobes, _lobes, _berlage)[random.integers(5)](random)
    shape = shape * np.clip(_CYCLES[::-1], 0, 1)
    return shape / np.abs(shape).max()


def _berlage(random: Random) -> Floats:
    envelope = _CYCLES ** random.uniform(0, 1.6) * np.exp(-random.uniform(0.8, 3) * _CYCLES)
    return envelope * np.sin(2 * np.pi * _CYCLES)


def _lobes(random: Random) -> Floats:
    """Swings of uneven length. On real records the first is seldom the largest."""
    count = 18
    lengths = 0.5 * random.lognormal(0, 0.2, count)
    lengths[0] *= random.uniform(0.9, 1.5)
    heights = random.lognormal(0, 0.3, count) * random.uniform(0.4, 0.95) ** np.arange(count)
    heights[0] = heights[1] * log_uniform(random, 0.17, 1.1)
    heights[2:] *= random.uniform(0.8, 2.2)
    phase = np.interp(_CYCLES, np.r_[0, np.cumsum(lengths)], np.arange(count + 1))
    phase = np.where(phase < 1, phase ** random.uniform(1, 2.2), phase)
    shape = np.sin(np.pi * phase) * np.interp(phase, np.arange(count) + 0.5, heights)
    blur = int(random.integers(1, 4))
    return gaussian_filter1d(np.r_[np.zeros(3 * blur), shape[: -3 * blur]], blur, mode="constant")


def _impact(random: Random) -> Floats:
    """A pulse of force, through lossy soil that may ring, into a geophone."""
    size = 4 * len(_CYCLES)
    s = 2j * np.pi * np.fft.rfftfreq(size, 1 / STEPS) + 1e-9
    contact = np.clip(_CYCLES / random.uniform(0.2, 0.7), 0, 1)
    spectrum = np.fft.rfft(np.sin(np.pi * contact) ** random.uniform(1, 2.5), size)
    spectrum *= s ** random.uniform(0.3, 1.7)
    spectrum /= (1 + s * random.uniform(0.02, 0.1)) ** random.integers(2, 7)
    natural = 2 * np.pi * log_uniform(random, 0.08, 0.9)
    spectrum *= s**2 / (s**2 + 2 * random.uniform(0.3, 0.7) * natural * s + natural**2)
    if random.random() < 0.6:
        ringing = 2 * np.pi * random.uniform(0.8, 1.6)
        spectrum /= s**2 + 2 * random.uniform(0.1, 0.6) * ringing * s + ringing**2
    shape = np.fft.irfft(spectrum, size)
    power = np.abs(spectrum * s**0.5) ** 2
    frequency = float((power * s.imag).sum() / power.sum() / (2 * np.pi))
    return np.interp(_CYCLES * STEPS / frequency, np.arange(size), shape)


@njit(cache=True, fastmath=True)
def add_wave(traces: Floats, shape: Floats, start: Floats, period: Floats, size: Floats) -> None:
    """Add a wavelet to each trace, with its own start and period in samples."""
    for row in range(len(traces)):
        if not (size[row] != 0 and start[row] < traces.shape[1]):
            continue
        stride = STEPS / period[row]
        last = min(traces.shape[1], int(start[row] + (len(shape) - 2) / stride))
        for k in range(max(0, int(np.ceil(start[row]))), last):
            at = (k - start[row]) * stride
            whole = int(at)
            value = shape[whole] + (at - whole) * (shape[whole + 1] - shape[whole])
            traces[row, k] += size[row] * value
