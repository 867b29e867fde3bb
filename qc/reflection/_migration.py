"""Kirchhoff time migration of a stack."""

from __future__ import annotations

import numpy as np
from scipy import fft

from qc._arrays import Floats

_FULL_COSINE, _LEAST_COSINE = np.cos(np.radians([50, 65]))  # dips fade out between these


def migrated(stack: Floats, step_m: float, interval_s: float, velocity_m_s: Floats) -> Floats:
    """The sum along each diffraction, t^2 = t0^2 + (2 h / v)^2, put at its apex.

    `stack` has a row for each midpoint, from time zero, and NaN stays NaN. The half derivative
    and the weights are those of two dimensions, so a level reflector comes through unchanged.
    """
    midpoints, count = stack.shape
    size = fft.next_fast_len(2 * count, real=True)
    half_derivative = np.sqrt(-2j * np.pi * fft.rfftfreq(size, interval_s))
    traces = fft.irfft(fft.rfft(np.nan_to_num(stack), size) * half_derivative, size)[:, :count]
    running = np.pad(np.cumsum(traces.T, axis=0), ((1, 0), (0, 0))).astype(np.float32)
    apex = np.maximum(np.arange(count), 0.5)
    per_step = 2 * step_m / (velocity_m_s * interval_s)
    image = np.zeros((count, midpoints), np.float32)
    for lag in range(midpoints):
        at = np.hypot(apex, lag * per_step)
        cosine = apex / at
        rows = np.flatnonzero((cosine > _LEAST_COSINE) & (at < count - 1))
        if not len(rows):
            break
        fade = np.minimum((cosine - _LEAST_COSINE) / (_FULL_COSINE - _LEAST_COSINE), 1)
        weight = fade * cosine * step_m / velocity_m_s * np.sqrt(2 / (np.pi * at * interval_s))
        # A mean over the time that the curve spends on a trace keeps its flanks from aliasing.
        width = np.maximum(lag * per_step**2 / at, 1)
        early, late = (_sum_to(running, (at + side * width)[rows]) for side in (-0.5, 0.5))
        along = (late - early) * (weight / width)[rows, None].astype(np.float32)
        image[rows, lag:] += along[:, : midpoints - lag]
        if lag:
            image[rows, :-lag] += along[:, lag:]
    return np.where(np.isnan(stack), np.nan, image.T)


def _sum_to(running: Floats, at: Floats) -> Floats:
    edge = np.clip(at + 0.5, 0, len(running) - 1.001)
    below = edge.astype(int)
    share = (edge - below).astype(np.float32)[:, None]
    return running[below] * (1 - share) + running[below + 1] * share
