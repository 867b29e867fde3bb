"""Moving windows along traces. Lengths are in samples."""

from __future__ import annotations

import numpy as np
from numba import njit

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
    return _running_max(np.ascontiguousarray(traces, float), low, max(1, round(last) - low))


@njit(cache=True, nogil=True)
def _running_max(traces: Floats, low: int, size: int) -> Floats:
    """By doubling the window, so that the time grows only as the log of its size."""
    count, largest = traces.shape[1], np.empty_like(traces)
    first, last = min(max(0, -low), count + size), max(0, min(count + size, count - low))
    for row in range(len(traces)):
        shifted, width = np.zeros(count + size), 1
        if first < last:
            shifted[first:last] = traces[row, first + low : last + low]
        while width < size:
            step = min(width, size - width)
            later = shifted[step:].copy()
            for k in range(len(later)):
                shifted[k] = max(shifted[k], later[k])
            width += step
        largest[row] = shifted[:count]
    return largest


def cut(traces: Floats, centres: Floats, first: int, last: int) -> Floats:
    """Each trace from its own centre + first to centre + last, interpolated between samples."""
    return _cut(
        np.ascontiguousarray(traces, float), np.ascontiguousarray(centres, float), first, last
    )


@njit(cache=True, nogil=True)
def _cut(traces: Floats, centres: Floats, first: int, last: int) -> Floats:
    windows, end = np.zeros((len(traces), last - first + 1)), traces.shape[1] - 1
    for row in range(len(traces)):
        for k in range(last - first + 1 if np.isfinite(centres[row]) else 0):
            at = min(max(centres[row] + first + k, 0.0), end)
            whole = int(at)
            before = traces[row, whole]
            windows[row, k] = before + (at - whole) * (traces[row, min(whole + 1, end)] - before)
    return windows


def unit_rms(windows: Floats) -> Floats:
    return windows / (np.sqrt(np.mean(windows**2, axis=1, keepdims=True)) + 1e-30)


def first_of_its_kind(score: Floats, gap: float, free: float, weight: float) -> Floats:
    """The score less a share of the best that came `gap` or more before: only the first counts."""
    earlier = max_between(np.maximum.accumulate(score, axis=1), -gap - 1, -gap)
    return score - weight * np.maximum(earlier - free, 0)
