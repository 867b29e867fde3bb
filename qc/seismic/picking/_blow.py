"""Where and when the blow fell, from amplitudes alone."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats
from qc.seismic._gather import Gather
from qc.seismic.picking._windows import mean_between

_STRIDE_S, _SPAN_STRIDES = 0.002, 20  # the level is the mean size over 40 ms
_QUIET_SHARE = 0.2  # of a trace, taken for its noise
_AS_LOUD = 0.6  # of the loudest trace; many are, where the gain is high
_LOUDEST_TRACES = (3, 24)  # the fewest and most that count as equally loud
_FEWEST_SUMMED = 5  # so that one loose clip does not set the time
_AFTER_S, _BEFORE_S = 0.02, 0.04  # the level must rise between these two windows,
_BEFORE_WEIGHT = 3.0  # and threefold
_FIRST_RISE = 0.6  # of the highest: the hammer's bounce may be louder than the blow
_BACK_S = 0.03  # from that rise to where the first motion is looked for
_ABOVE_NOISE = 16.0  # times a trace's quiet level, for it to be moving
_MOVING = (0.1, 0.6)  # the least and most of a trace's peak that this may be


def loudness(gather: Gather) -> Floats:
    """How strongly the blow shook each geophone, above its steady noise."""
    stride = max(1, min(round(_STRIDE_S / gather.interval_s), gather.samples.shape[1] // 16))
    size = np.abs(gather.samples[:, ::stride])
    span = min(_SPAN_STRIDES, size.shape[1] // 2)
    level = mean_between(size, 0, span)[:, : size.shape[1] - span + 1]
    above = np.maximum(level - 2 * np.quantile(level, _QUIET_SHARE, axis=1, keepdims=True), 0)
    return np.sqrt(above.max(axis=1) * above.sum(axis=1))  # how long counts too, as peaks clip


def blow_time_s(gather: Gather, loud: Floats) -> float:
    """When the loudest traces start to move. It owes nothing to the trigger."""
    equals = int(np.clip(np.sum(loud > _AS_LOUD * loud.max()), *_LOUDEST_TRACES))
    loudest = gather.samples[np.argsort(-loud)[: max(_FEWEST_SUMMED, equals)]]
    level = np.abs(loudest - np.median(loudest, axis=1, keepdims=True))
    level /= level.max(axis=1, keepdims=True) + 1e-30
    lead = round(_BEFORE_S / gather.interval_s)
    padded = np.pad(level.sum(axis=0, keepdims=True), ((0, 0), (lead, 1)))
    rise = mean_between(padded, 0, _AFTER_S / gather.interval_s)
    rise = (rise - _BEFORE_WEIGHT * mean_between(padded, -lead, 0))[0, lead:-1]
    start = max(0, int(np.argmax(rise >= _FIRST_RISE * rise.max()) - _BACK_S / gather.interval_s))
    noise = np.quantile(level[:equals], _QUIET_SHARE, axis=1, keepdims=True)
    moving = level[:equals, start:] > np.clip(_ABOVE_NOISE * noise, *_MOVING)
    crossings = np.argmax(moving, axis=1)[moving.any(axis=1)]
    return gather.start_s + gather.interval_s * (start + min(crossings, default=0))
