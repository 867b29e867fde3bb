"""Leapfrog steps of p_tt + (w / Q) p_t = v^2 (p_xx + p_zz), second order in space and time.

Everything that happens to a row in one step needs only that row and its two neighbours, so rows
can be at different times. That keeps the work in the cache, and lets threads meet rarely.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from simulators.waves._lanes import (
    FLUSH_MODE,
    LANES,
    Singles,
    load,
    repeated,
    store,
    swap_float_mode,
)

_STEPS_IN_CACHE = 4

# Nothing here allocates, and counting references to the arrays would cost more than a row.
_compiled = njit(cache=True, nogil=True, _nrt=False)
_inlined = njit(forceinline=True, no_cpython_wrapper=True, _nrt=False)


class Field(NamedTuple):
    """Columns come in whole LANES. The outermost, with no stiffness, stay at zero pressure.

    So do the first row and the last, which are never stepped.
    """

    pressure: Singles  # (2, rows, columns): even steps and odd steps
    stiffness: Singles  # (v dt / dz)^2
    loss: Singles  # share of a step's change that the next one loses; no rows if there is none
    aspect: np.float32  # (dz / dx)^2


class Absorber(NamedTuple):
    """Perfectly matched layers, whose memories are updated as m = decay m + gain input.

    A node has three: of the slope before it, of the slope after it, and of its curvature.
    """

    side_filters: Singles  # (left and right, 3 decays then 3 gains, width)
    side_memory: Singles  # (rows, left and right, 3, width)
    bottom_filters: Singles  # (height, 3 decays then 3 gains)
    bottom_memory: Singles  # (height, 3, columns)


class Taps(NamedTuple):
    """Runs of neighbouring nodes that are fed or read. Row k has taps starts[k]:starts[k + 1]."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    weights: Singles  # (taps, nodes in a run)
    signal: Singles  # (steps, taps)


@_inlined
def _step_row(field: Field, now: Singles, other: Singles, row: int) -> None:
    """`other` holds the step before, and is given the step after."""
    columns, aspect = now.shape[1], repeated(field.aspect)
    two = repeated(2.0)
    for run in range(columns // LANES):
        at = row * columns + run * LANES
        centre, earlier = load(now, at), load(other, at)
        across = load(now, at - 1) + load(now, at + 1) - two * centre
        down = load(now, at - columns) + load(now, at + columns) - two * centre
        later = two * centre - earlier
        if field.loss.size:
            later = later - load(field.loss, at) * (centre - earlier)
        store(other, at, later + load(field.stiffness, at) * (aspect * across + down))


@_inlined
def _stretch(now: Singles, at: int, stride: int, memory: Singles, slot: int, filters: Any) -> Any:
    """What a layer adds to the curvature between the nodes `stride` before and after `at`."""
    centre, apart = load(now, at), memory.shape[-1]
    before, after = centre - load(now, at - stride), load(now, at + stride) - centre
    of_before = filters[0] * load(memory, slot) + filters[3] * before
    of_after = filters[1] * load(memory, slot + apart) + filters[4] * after
    added = of_after - of_before
    curvature = after - before + added
    of_curvature = filters[2] * load(memory, slot + 2 * apart) + filters[5] * curvature
    store(memory, slot, of_before)
    store(memory, slot + apart, of_after)
    store(memory, slot + 2 * apart, of_curvature)
    return added + of_curvature


@_inlined
def _absorb_at_sides(
    field: Field, absorber: Absorber, now: Singles, later: Singles, row: int
) -> None:
    columns, width, aspect = now.shape[1], absorber.side_filters.shape[2], repeated(field.aspect)
    for side in range(2):
        own = absorber.side_filters[side]
        for i in range(0, width, LANES):
            decays = load(own, i), load(own, i + width), load(own, i + 2 * width)
            gains = load(own, i + 3 * width), load(own, i + 4 * width), load(own, i + 5 * width)
            at, slot = (
                row * columns + side * (columns - width) + i,
                (2 * row + side) * 3 * width + i,
            )
            added = _stretch(now, at, 1, absorber.side_memory, slot, decays + gains)
            store(later, at, load(later, at) + aspect * load(field.stiffness, at) * added)


@_inlined
def _absorb_at_bottom(
    field: Field, absorber: Absorber, now: Singles, later: Singles, row: int
) -> None:
    rows, columns = now.shape
    level = row - (rows - 1 - len(absorber.bottom_filters))
    own = absorber.bottom_filters[level]
    decays = repeated(own[0]), repeated(own[1]), repeated(own[2])
    gains = repeated(own[3]), repeated(own[4]), repeated(own[5])
    for i in range(0, columns, LANES):
        at, slot = row * columns + i, 3 * level * columns + i
        added = _stretch(now, at, columns, absorber.bottom_memory, slot, decays + gains)
        store(later, at, load(later, at) + load(field.stiffness, at) * added)


@_inlined
def _feed_and_read(later: Singles, source: Taps, receivers: Taps, step: int, row: int) -> None:
    for tap in range(source.starts[row], source.starts[row + 1]):
        for i in range(source.weights.shape[1]):
            later[source.columns[tap] + i] += source.weights[tap, i] * source.signal[step, tap]
    for tap in range(receivers.starts[row], receivers.starts[row + 1]):
        total = np.float32(0)
        for i in range(receivers.weights.shape[1]):
            total += receivers.weights[tap, i] * later[receivers.columns[tap] + i]
        receivers.signal[step + 1, tap] = total


@_compiled
def advance(
    field: Field,
    absorber: Absorber,
    source: Taps,
    receivers: Taps,
    first_step: int,
    steps: int,
    top: int,
    bottom: int,
    spread: int,
) -> None:
    """Step rows top:bottom, a range that gains `spread` rows at each end with every step."""
    last_row = field.pressure.shape[1] - 1
    first_absorbing = last_row - len(absorber.bottom_filters)
    reach = max(spread, 0) * steps
    usual_mode = swap_float_mode(FLUSH_MODE)
    for done in range(0, steps, _STEPS_IN_CACHE):
        batch = min(_STEPS_IN_CACHE, steps - done)
        for front in range(top - reach, bottom + reach + batch):
            for lag in range(batch):  # each later step trails the one before by a row
                row, gained = front - lag, spread * (done + lag)
                if not max(top - gained, 1) <= row < min(bottom + gained, last_row):
                    continue
                step = first_step + done + lag
                now, later = field.pressure[step & 1], field.pressure[~step & 1]
                _step_row(field, now, later, row)
                _absorb_at_sides(field, absorber, now, later, row)
                if row >= first_absorbing:
                    _absorb_at_bottom(field, absorber, now, later, row)
                _feed_and_read(later[row], source, receivers, step, row)
    swap_float_mode(usual_mode)
