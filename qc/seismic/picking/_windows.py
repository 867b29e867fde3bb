"""Moving windows along traces. Lengths are in samples."""

from __future__ import annotations

import numpy as np
from numba import njit
from scipy.ndimage import maximum_filter1d

from qc._arrays import Floats


def mean_between(traces: Floats, first: float, last: float) -> Floats:
    """At each sample k, the mean from k + first up to k + last. The ends are held."""
    low = round(first)
    high = max(low + 1, round(last))
    return _running_mean(np.ascontiguousarray(traces, float), low, high)


@njit(cache=True, nogil=True)
def _running_mean(traces: Floats, low: int, high: int) -> Floats:
    count, pad = traces.shape[1], max(abs(low), abs(high)) + 1
    means, total = np.empty_like(traces), np.empty(count + 2 * pad)
    for row in range(len(traces)):
        so_far = 0.0
        for k in range(len(total)):
            so_far += traces[row, min(max(k - pad, 0), count - 1)]
            total[k] = so_far
        for k in range(count):
            means[row, k] = (total[pad + high - 1 + k] - total[pad + low - 1 + k]) / (high - low)
    return means


def max_between(traces: Floats, first: float, last: float) -> Floats:
    """At each sample k, the largest value from k + first up to k + last; zero beyond the ends."""
    low = round(first)
    size = max(1, round(last) - low)
    pad = abs(low) + size
    largest = np.pad(traces, ((0, 0), (pad, pad)))
    if size > 1:
        largest = maximum_filter1d(largest, size, axis=1)
    start = pad + low + size // 2
    return largest[:, start : start + traces.shape[1]]


def cut(traces: Floats, centres: Floats, first: int, last: int) -> Floats:
    """Each trace from its own centre + first to centre + last, interpolated between samples."""
    at = np.clip(centres[:, None] + np.arange(first, last + 1), 0, traces.shape[1] - 1.000001)
    whole = at.astype(int)
    rows = np.arange(len(traces))[:, None]
    before = traces[rows, whole]
    return before + (at - whole) * (traces[rows, whole + 1] - before)


def unit_rms(windows: Floats) -> Floats:
    return windows / (np.sqrt(np.mean(windows**2, axis=1, keepdims=True)) + 1e-30)


def first_of_its_kind(score: Floats, gap: float, free: float, weight: float) -> Floats:
    """The score less a share of the best that came `gap` or more before: only the first counts."""
    earlier = max_between(np.maximum.accumulate(score, axis=1), -gap - 1, -gap)
    return score - weight * np.maximum(earlier - free, 0)
