"""Amplitude spectra."""

from __future__ import annotations

import numpy as np
from scipy import fft

from qc._arrays import Floats
from qc.seismic import Gather

_TAPER = 0.1  # of the window, at each end


def amplitude_spectra(
    gather: Gather, first_s: Floats | float = -np.inf, last_s: Floats | float = np.inf
) -> tuple[Floats, Floats]:
    """Hertz, and each trace's amplitude per root hertz between its two times.

    The square sums over frequency to the mean power, so windows of any length can be compared.
    """
    ends = np.broadcast_arrays(first_s, last_s, gather.samples[:, 0])[:2]
    first, last = (np.clip(end, gather.start_s, gather.end_s)[:, None] for end in ends)
    share = (gather.times_s - first) / np.maximum(last - first, gather.interval_s)
    window = np.sin(np.pi / 2 * np.clip(np.minimum(share, 1 - share) / _TAPER, 0, 1)) ** 2
    weight = window.sum(axis=1, keepdims=True) + 1e-30
    level = (gather.samples * window).sum(axis=1, keepdims=True) / weight
    size = fft.next_fast_len(gather.samples.shape[1], real=True)
    amplitude = np.abs(fft.rfft((gather.samples - level) * window, size))
    density = 2 * gather.interval_s / ((window**2).sum(axis=1, keepdims=True) + 1e-30)
    return fft.rfftfreq(size, gather.interval_s), amplitude * np.sqrt(density)
