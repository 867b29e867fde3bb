"""Give traces from a Ricker source the sharp first motion of a blow."""

from __future__ import annotations

import numpy as np
from scipy.fft import next_fast_len

from qc import Floats
from simulators.waves import ricker

AHEAD_PERIODS = 2.0  # how far past a sample the filter looks
_FLOOR_ABOVE, _FLOOR_BELOW = 3e-3, 1e-6  # of the spectrum's peak, so that it has a logarithm


def struck(samples: Floats, interval_s: float, frequency_hz: float, before: int) -> Floats:
    """Turn the wavelet to minimum phase, and add `before` samples of pre-trigger.

    A Ricker wavelet creeps in: it would be picked a third of a period late, and a weak head wave
    later still. The minimum-phase one has the same spectrum, and breaks at the travel time.
    """
    count = before + samples.shape[1]
    size = 2 * next_fast_len(count + round(32 / frequency_hz / interval_s))
    wavelet = np.fft.rfft(ricker(interval_s * np.arange(size), frequency_hz))
    floor = np.where(np.fft.rfftfreq(size, interval_s) > frequency_hz, _FLOOR_ABOVE, _FLOOR_BELOW)
    cepstrum = np.fft.irfft(np.log(np.hypot(np.abs(wavelet), floor * np.abs(wavelet).max())))
    phase = np.fft.rfft(2 * cepstrum[: size // 2], size).imag  # Kolmogorov's factorisation
    periods_left = frequency_hz * interval_s * np.arange(count)[::-1]
    faded = (
        np.pad(samples, ((0, 0), (before, 0))) * np.sin(np.pi / 2 * periods_left.clip(0, 1)) ** 2
    )
    turned = np.fft.rfft(faded, size) * np.exp(1j * (phase - np.angle(wavelet)))
    return np.fft.irfft(turned)[:, :count]
