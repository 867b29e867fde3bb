"""Making traces fit to look at. Picking and the checks use none of this."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter, uniform_filter1d

from qc._arrays import Floats
from qc.seismic._gather import Gather

_STEEPNESS = 8  # a four-pole Butterworth filter, run both ways
FIRST_CYCLE_S = 0.015
_FAINTEST = 0.3  # of its neighbours: a dead trace must not be blown up until it looks alive


def finite(gather: Gather) -> Gather:
    """With zero in place of any sample that no recorder could have meant."""
    samples = gather.samples.astype(float)
    return replace(gather, samples=np.where(np.abs(samples) < 1e30, samples, 0.0))


def band_passed(gather: Gather, low_hz: float | None, high_hz: float | None) -> Gather:
    """Zero-phase, and down to a half at each corner. Peaks stay put, but an onset smears early."""
    if low_hz is None and high_hz is None:
        return gather
    count = gather.samples.shape[1]
    size = fft.next_fast_len(2 * count, real=True)
    before = (size - count) // 2
    mirrored = np.pad(gather.samples, ((0, 0), (before, size - count - before)), mode="symmetric")
    hertz = fft.rfftfreq(size, gather.interval_s)
    response = np.ones(len(hertz))
    if low_hz is not None:
        response *= 1 - 1 / (1 + (hertz / low_hz) ** _STEEPNESS)
    if high_hz is not None:
        response /= 1 + (hertz / high_hz) ** _STEEPNESS
    passed = fft.irfft(fft.rfft(mirrored) * response, size)
    return replace(gather, samples=passed[:, before : before + count])


def first_break_window_s(gather: Gather, time_s: Floats) -> tuple[float, float]:
    """From just before the trigger to a little after the last pick; or else the whole record."""
    if not np.isfinite(time_s).any():
        return gather.start_s, gather.end_s
    first_s = max(gather.start_s, min(0.0, float(np.nanmin(time_s))) - 0.01)
    latest_s = float(np.nanmax(time_s))
    last_s = min(gather.end_s, latest_s + max(0.03, 0.4 * (latest_s - first_s)))
    return (first_s, last_s) if last_s > first_s else (gather.start_s, gather.end_s)


def rest(gather: Gather) -> Floats:
    """A column of each trace's level before anything arrives."""
    return np.median(gather.samples[:, : max(3, len(gather.times_s) // 12)], axis=1, keepdims=True)


def balanced(gather: Gather, time_s: Floats) -> Gather:
    """Each trace at rest on zero, and scaled so that its first arrival reaches about one."""
    early = window(gather, *first_break_window_s(gather, time_s))
    level = rest(early)
    size = np.abs(early.samples - level)
    if len(picked := np.flatnonzero(np.isfinite(time_s))):
        # By the neighbours' picks too, so that one wrong pick does not hide its own trace.
        guide_s = median_filter(time_s[picked], 3, mode="nearest")
        until_s = np.interp(np.arange(len(time_s)), picked, guide_s) + FIRST_CYCLE_S
        size = size * (early.times_s <= until_s[:, None])
    peak = size.max(axis=1)
    peak = np.maximum(peak, _FAINTEST * median_filter(peak, 7, mode="mirror"))
    return replace(gather, samples=(gather.samples - level) / np.where(peak > 0, peak, 1)[:, None])


def gain_controlled(gather: Gather, length_s: float) -> Gather:
    """AGC: each sample over the rms around it, scaled so that a steady sine reaches one."""
    length = 2 * max(1, round(length_s / gather.interval_s / 2)) + 1
    power = np.maximum(uniform_filter1d(gather.samples**2, length, axis=1), 0)
    least = 1e-12 * power.max(axis=1, keepdims=True) + 1e-60  # the running sum's rounding
    return replace(gather, samples=gather.samples / np.sqrt(2 * power + least))


def window(gather: Gather, first_s: float, last_s: float) -> Gather:
    """The samples that span these times, and always at least one."""
    count = gather.samples.shape[1]
    first, last = (np.array([first_s, last_s]) - gather.start_s) / gather.interval_s
    first = int(np.clip(np.floor(first + 1e-6), 0, count - 1))
    last = int(np.clip(np.ceil(last - 1e-6), first, count - 1))
    start_s = gather.start_s + first * gather.interval_s
    return Gather(gather.samples[:, first : last + 1], gather.interval_s, start_s)


def thinned(gather: Gather, most: int) -> Gather:
    """Fewer than `most` samples a trace, each the mean of those that it stands for."""
    channels, count = gather.samples.shape
    block = count // most + 1
    samples = gather.samples[:, : count - count % block].reshape(channels, -1, block).mean(axis=2)
    start_s = gather.start_s + gather.interval_s * (block - 1) / 2
    return Gather(samples, gather.interval_s * block, start_s)
