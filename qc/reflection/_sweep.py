"""A vibrator's record, turned into the record that a blow would have given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from qc._arrays import Floats
from qc.seismic import Correlated, Gather

LEAD_S = 0.05  # kept before time zero, so that the picker can measure the noise
_IN_BAND = 0.02  # of the pilot's greatest power
_WATER_LEVEL = 1e-3
_LEAST_COMPRESSION = 10  # duration times bandwidth; a pulse has about one
_FLOOR = 0.01  # a lower one leaves the first lobe too faint to pick
_VISIBLE = 0.05  # of the first lobe


class NoSweepError(ValueError):
    """The message completes "The pilot's channel ..."."""


@dataclass(frozen=True)
class Pilot:
    channel: int  # from 1
    listen_s: float = 0.5


def correlated(gather: Gather, pilot: Pilot) -> Gather:
    """Each sweep as a pulse that starts at its delay after the pilot. The pilot's row is zero.

    Plain correlation leaves a zero-phase wavelet, whose side lobes come before the arrival and
    would be picked. So that wavelet is divided out, and a minimum-phase one put in its place.
    """
    if pilot.channel > len(gather.samples):
        raise NoSweepError(f"is not among its {len(gather.samples)} channels")
    samples = np.where(np.abs(gather.samples) < 1e30, gather.samples, 0.0)
    samples = samples - samples.mean(axis=1, keepdims=True)
    count, interval_s = samples.shape[1], gather.interval_s
    lead, listen = round(LEAD_S / interval_s), min(round(pilot.listen_s / interval_s), count)
    size = 2 * fft.next_fast_len(count + lead, real=True)
    sweep = fft.rfft(samples[pilot.channel - 1], size)
    power = np.abs(sweep) ** 2
    low, high = _band(samples[pilot.channel - 1], power)
    recovered = sweep.conj() / (power + _WATER_LEVEL * power[low:high].mean())
    shaping = recovered * _pulse(low, high, size)
    traces = np.zeros((len(samples), lead + listen + 1))
    for row in np.flatnonzero(np.arange(len(samples)) != pilot.channel - 1):
        traces[row] = fft.irfft(fft.rfft(samples[row], size) * shaping)[np.r_[-lead : listen + 1]]
    return Correlated(traces, interval_s, -lead * interval_s)


def _band(pilot: Floats, power: Floats) -> tuple[int, int]:
    """The first and last index of the spectrum that the sweep covers."""
    if not power.any():
        raise NoSweepError("is flat")
    smooth = uniform_filter1d(power, 9)
    low, high = np.flatnonzero(smooth > _IN_BAND * smooth.max())[[0, -1]].tolist()
    first, last = np.searchsorted(np.cumsum(pilot**2) / (pilot**2).sum(), (0.05, 0.95))
    share = (high - low) / len(power)
    if share > 0.95 or (last - first) * share / 2 < _LEAST_COMPRESSION:
        raise NoSweepError("holds no sweep")
    return low, high


def _pulse(low: int, high: int, size: int) -> np.ndarray:
    """The spectrum of a minimum-phase pulse within the band, which visibly starts at time zero."""
    index = np.arange(size // 2 + 1)
    within = np.clip((index - low) / (high - low), 0, 1)
    amplitude = np.sin(np.pi * within**0.7) ** 1.5 * (within < 1)
    cepstrum = fft.irfft(np.log(amplitude + _FLOOR))
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    spectrum = amplitude * np.exp(1j * fft.rfft(cepstrum).imag)
    # No pulse of a limited band starts abruptly: this one creeps up for a part of a cycle.
    pulse = fft.fftshift(fft.irfft(spectrum))
    rising = int(np.argmax(pulse > 0.08 * np.abs(pulse).max()))
    crest = rising + int(np.argmax(np.diff(pulse[rising:]) < 0))
    still = int(np.flatnonzero(pulse[:crest] < _VISIBLE * pulse[crest])[-1])
    onset = still - size // 2 + np.interp(_VISIBLE * pulse[crest], pulse[still : still + 2], [0, 1])
    return spectrum * np.exp(2j * np.pi * index * onset / size)
