"""What the network is shown: each trace at three gains, as a person would try them."""

from __future__ import annotations

import numpy as np
from numba import njit

from qc._arrays import Flags, Floats

FEATURES = 4
# In samples, of which a period has 10 to 42. Changing any of these needs new weights.
_LOW_CUT = 24
_GAIN_REACH = 10
_NOISE_STRETCH = 16


@njit(cache=True, nogil=True)
def network_input(traces: Floats, held: Flags) -> Floats:
    """(traces, samples, features). `held` marks the one stretch of each trace that was recorded.

    The features are the trace over its peak, over its noise and over its local level, and `held`.
    None depends on gain, offsets or the trigger.
    """
    features = np.zeros((*traces.shape, FEATURES), np.float32)
    for row in range(len(traces)):
        kept = np.flatnonzero(held[row])
        if len(kept) < _NOISE_STRETCH:
            continue
        trace = traces[row, kept[0] : kept[-1] + 1]
        trace = trace - np.median(trace)
        peak = np.abs(trace).max()
        if peak > 0:
            _fill(features[row, kept[0] : kept[-1] + 1], trace / peak)
    return features


@njit(cache=True, nogil=True, fastmath=True)
def _fill(features: Floats, trace: Floats) -> None:
    count = len(trace)
    quick, energy = np.empty(count), np.zeros(count + 1)
    level = trace[:2].mean()
    for k in range(count):  # a causal low cut, which smears nothing ahead of an arrival
        quick[k] = trace[k] - level
        level += quick[k] * max(2 / _LOW_CUT, 1 / (k + 2))
        energy[k + 1] = energy[k] + quick[k] ** 2
    stretches = (energy[_NOISE_STRETCH:] - energy[:-_NOISE_STRETCH])[::4] / _NOISE_STRETCH
    noise = max(np.sqrt(max(np.sort(stretches)[len(stretches) // 20], 0.0)), 2e-5)
    for k in range(count):
        first, last = max(0, k - _GAIN_REACH), min(count, k + _GAIN_REACH + 1)
        local = np.sqrt(max(energy[last] - energy[first], 0.0) / (last - first))
        features[k, 0] = np.copysign(np.log(1 + 15 * abs(trace[k])), trace[k]) / 1.5
        features[k, 1] = np.copysign(np.log(1 + abs(quick[k]) / (2 * noise)), quick[k]) / 2
        features[k, 2] = quick[k] / (local + 0.3 * noise)
        features[k, 3] = 1
