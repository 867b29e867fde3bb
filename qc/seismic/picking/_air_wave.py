"""The sound of the blow: a clock that owes nothing to the ground, or to the first breaks."""

from __future__ import annotations

import numpy as np
from numba import njit

from qc._arrays import Floats, Ints
from qc.seismic._gather import Gather
from qc.seismic.picking._section import Spread

_SOUND_RANGE_M_S = (318.0, 362.0)  # from -15 to 45 C, with a little wind
_SPEEDS_M_S = np.linspace(*_SOUND_RANGE_M_S, 23)
_STEP_S = 0.0005  # a quarter of the click's period
_COARSEST_S = 0.0011  # slower sampling has filtered the sound out
_CLICK_STEPS, _QUIET_STEPS = 4, 12  # the click's first 2 ms, against the 6 ms before it
_SEARCH_S = 0.06  # either side of the blow: a source 20 m out of place moves the sound this much
_NEAREST_M, _FURTHEST_M = 2.0, 80.0  # nearer, the ground drowns it; further, the wind moves it
_MOST_TRACES, _FEWEST_TRACES = 24, 4  # on one side of the source
_CONVINCING_RISE = 4.0  # log energy ratio; more is no more convincing
_LEAST_RISE = 1.2  # on one trace; steady noise reaches it at one time in twenty
_LEAST_PROMINENCE = 5.0  # the mean rise along the line, times the root of its traces
_SLACK_STEPS = 3  # a geophone may stand half a metre from its peg


def air_wave_times_s(gather: Gather, offset_m: Floats, spread: Spread, blow_s: float) -> Floats:
    """When the sound reaches each geophone, or NaN where it does not show.

    Each side of the source is searched alone, so a wrong source position does not hide it.
    """
    times_s = np.full(len(offset_m), np.nan)
    if gather.interval_s > _COARSEST_S:
        return times_s
    block = max(1, round(_STEP_S / gather.interval_s))
    step_s = block * gather.interval_s
    first_s = blow_s - _SEARCH_S - min(offset_m.min() / _SOUND_RANGE_M_S[0], _SEARCH_S)
    width = round((blow_s + _SEARCH_S - first_s) / step_s)
    in_range = (offset_m > _NEAREST_M) & (offset_m < _FURTHEST_M)
    for side in np.unique(spread.side):
        rows = np.flatnonzero(in_range & (spread.side == side))
        rows = rows[np.argsort(offset_m[rows])[:_MOST_TRACES]]
        if len(rows) < _FEWEST_TRACES:
            continue
        moveouts = np.outer(1 / _SPEEDS_M_S, offset_m[rows]) / step_s
        earliest = np.floor(moveouts[-1] + (first_s - gather.start_s) / step_s)
        delays = np.rint(moveouts - np.floor(moveouts[-1])).astype(np.int64)
        rise = _rise(gather.samples[rows], earliest.astype(np.int64), width + delays.max(), block)
        steps = _along_best_line(rise, delays, width)
        times_s[rows] = gather.start_s + (earliest + steps) * step_s
    return times_s


def _along_best_line(rise: Floats, delays: Ints, width: int) -> Floats:
    """The step at which each trace rises, near the line along which most do."""
    rows = np.arange(len(rise))
    stack = _slant_stack(rise, delays, width)
    speed, start = np.unravel_index(np.argmax(stack), stack.shape)
    near = (start + delays[speed])[:, None] + np.arange(-_SLACK_STEPS, _SLACK_STEPS + 1)
    near = np.clip(near, 0, rise.shape[1] - 1)
    steps = near[rows, np.argmax(rise[rows[:, None], near], axis=1)]
    shows = rise[rows, steps] > _LEAST_RISE
    if stack.max() < _LEAST_PROMINENCE * np.sqrt(len(rise)) or shows.sum() < _FEWEST_TRACES:
        shows[:] = False
    return np.where(shows, steps, np.nan)


@njit(cache=True, nogil=True)
def _rise(samples: Floats, earliest: Ints, count: int, block: int) -> Floats:
    """Log ratio of high-frequency energy after and before each step, from each trace's earliest."""
    rise = np.zeros((len(samples), count))
    for row in range(len(samples)):
        trace, energy = samples[row], np.full(count + _QUIET_STEPS + _CLICK_STEPS, np.nan)
        for step in range(len(energy)):
            first = (earliest[row] + step - _QUIET_STEPS) * block
            if first >= 3 * block and first + block <= len(trace):
                energy[step] = 0.0
                for k in range(first, first + block):  # a third difference, as a causal low cut
                    steep = (
                        trace[k]
                        - trace[k - 3 * block]
                        + 3 * (trace[k - 2 * block] - trace[k - block])
                    )
                    energy[step] += steep**2
        for step in range(count):
            before = energy[step : step + _QUIET_STEPS].mean()
            after = energy[step + _QUIET_STEPS : step + _QUIET_STEPS + _CLICK_STEPS].mean()
            if after > before > 0:
                ratio = np.log(after / before)
                rise[row, step] = _CONVINCING_RISE * ratio / np.hypot(_CONVINCING_RISE, ratio)
    return rise


@njit(cache=True, nogil=True)
def _slant_stack(rise: Floats, delays: Ints, width: int) -> Floats:
    stack = np.zeros((len(delays), width))
    for speed in range(len(delays)):
        for row in range(len(rise)):
            stack[speed] += rise[row, delays[speed, row] : delays[speed, row] + width]
    return stack
