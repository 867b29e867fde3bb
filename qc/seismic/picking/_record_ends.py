"""First breaks that the start or the end of the record has cut off."""

from __future__ import annotations

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic._gather import Gather
from qc.seismic.picking._section import Spread

_LONG_PRE_TRIGGER_S = 0.03  # with more, what moves at the first sample is not the blow
_MOVING = 0.15  # the first samples over the first cycle's peak, and that over the trace's
_ABOVE_NOISE = 12.0  # the first cycle's peak, over the size of the trace's quietest quarter
_OUTER_PICKS = 5  # give the slope at the end of a flank
_LAST_LOBE_PERIODS = 0.5  # a break this near the end cannot be picked
_NEAR_END_PERIODS = 1.5  # picks that stop sooner have faded, and were not cut off


def already_moving(gather: Gather, period_s: float) -> Flags:
    """A late trigger with no pre-trigger cuts the first arrival off the nearest traces."""
    if gather.start_s <= -_LONG_PRE_TRIGGER_S:
        return np.zeros(len(gather.samples), bool)
    period = max(8, round(period_s / gather.interval_s))
    stride = max(1, period // 8)
    # A first cycle that is small beside the rest spares the slow medians.
    moving = np.ptp(gather.samples[:, :period], axis=1) > _MOVING / 4 * np.ptp(
        gather.samples, axis=1
    )
    samples = gather.samples[moving]
    size = np.abs(samples - np.median(samples[:, ::stride], axis=1, keepdims=True))
    head, cycle = size[:, :2].min(axis=1), size[:, :period].max(axis=1)
    noise = np.quantile(size[:, ::stride], 0.25, axis=1) if moving.any() else 0
    loud = cycle > np.maximum(_MOVING * size.max(axis=1), _ABOVE_NOISE * noise)
    moving[moving] = loud & (head > _MOVING * cycle)
    return moving


def past_end(time_s: Floats, spread: Spread, end_s: float, period_s: float) -> Flags:
    """Unpicked far traces, where the outermost picks are about to run off the record."""
    past, end_s = np.zeros(len(time_s), bool), end_s - _LAST_LOBE_PERIODS * period_s
    for side in np.unique(spread.side[np.isnan(time_s)]):
        mine = spread.side == side
        picked = np.flatnonzero(mine & np.isfinite(time_s))
        outer = picked[np.argsort(spread.offset[picked])][-_OUTER_PICKS:]
        if len(outer) >= 2 and np.ptp(spread.offset[outer]) > 0:
            line = np.polyfit(spread.offset[outer], time_s[outer], 1)
            late = np.polyval(line, spread.offset) > end_s
            late &= time_s[outer[-1]] > end_s - max(_NEAR_END_PERIODS * period_s, 2 * line[0])
            past |= mine & late & (spread.offset > spread.offset[outer].max())
    return past
