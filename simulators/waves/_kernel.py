"""Leapfrog steps of p_tt + (w / Q) p_t = v^2 (p_xx + p_zz), second order in space and time.

Everything that happens to a row in one step needs only that row and its two neighbours, so rows
can be at different times. That keeps the work in the cache, and lets threads meet rarely.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Singles = NDArray[np.float32]

_STEPS_IN_CACHE = 16
_NEGLIGIBLE = np.float32(1e-20)  # of a source of strength 1
_ZERO = np.float32(0)

# Nothing here allocates, and counting references to each row's views would cost more than the row.
_OPTIONS = {"cache": True, "nogil": True, "fastmath": {"contract"}, "_nrt": False}
_compiled = njit(**_OPTIONS)
_inlined = njit(**_OPTIONS, forceinline=True)


class Field(NamedTuple):
    """The outermost rows and columns stay at zero pressure."""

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
    bottom_memory: Singles  # (height, 3, columns - 2)


class Taps(NamedTuple):
    """Runs of neighbouring nodes that are fed or read. Row k has taps starts[k]:starts[k + 1]."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    weights: Singles  # (taps, nodes in a run)
    signal: Singles  # (steps, taps)


@_inlined
def _flushed(value: Any) -> Any:
    """Denormal numbers, which precede every wavefront, are many times slower on most processors."""
    return _ZERO if abs(value) < _NEGLIGIBLE else value


@_inlined
def _step_row(field: Field, now: int, row: int) -> None:
    above, here = field.pressure[now, row - 1], field.pressure[now, row]
    below, other = field.pressure[now, row + 1], field.pressure[1 - now, row]
    stiffness, aspect = field.stiffness[row], field.aspect
    lossy = len(field.loss) > 0
    loss = field.loss[row] if lossy else stiffness
    for i in range(len(here) - 2):
        centre, earlier = here[i + 1], other[i + 1]
        twice = centre + centre
        curvature = aspect * (here[i] + here[i + 2] - twice) + (above[i + 1] + below[i + 1] - twice)
        later = twice - earlier + stiffness[i + 1] * curvature
        if lossy:
            later -= loss[i + 1] * (centre - earlier)
        other[i + 1] = _flushed(later)


@_inlined
def _stretch(memory: Singles, i: int, before: Any, after: Any, filters: Any) -> Any:
    """What the layer adds to node i's curvature, given the slopes on either side of it."""
    of_before = _flushed(filters[0] * memory[0, i] + filters[3] * before)
    of_after = _flushed(filters[1] * memory[1, i] + filters[4] * after)
    added = of_after - of_before
    of_curvature = _flushed(filters[2] * memory[2, i] + filters[5] * (after - before + added))
    memory[0, i], memory[1, i], memory[2, i] = of_before, of_after, of_curvature
    return added + of_curvature


@_inlined
def _absorb_at_sides(field: Field, absorber: Absorber, now: int, row: int) -> None:
    width = absorber.side_filters.shape[2]
    for side in range(2):
        first = side * (field.pressure.shape[2] - width - 2)
        here, later = field.pressure[now, row, first:], field.pressure[1 - now, row, first:]
        stiffness, memory = field.stiffness[row, first:], absorber.side_memory[row, side]
        f = absorber.side_filters[side]
        for i in range(width):
            filters = f[0, i], f[1, i], f[2, i], f[3, i], f[4, i], f[5, i]
            added = _stretch(memory, i, here[i + 1] - here[i], here[i + 2] - here[i + 1], filters)
            later[i + 1] += field.aspect * stiffness[i + 1] * added


@_inlined
def _absorb_at_bottom(field: Field, absorber: Absorber, now: int, row: int, level: int) -> None:
    above, here = field.pressure[now, row - 1], field.pressure[now, row]
    below, later = field.pressure[now, row + 1], field.pressure[1 - now, row]
    stiffness, memory = field.stiffness[row], absorber.bottom_memory[level]
    f = absorber.bottom_filters[level]
    filters = f[0], f[1], f[2], f[3], f[4], f[5]
    for i in range(len(here) - 2):
        added = _stretch(memory, i, here[i + 1] - above[i + 1], below[i + 1] - here[i + 1], filters)
        later[i + 1] += stiffness[i + 1] * added


@_inlined
def _feed_and_read(later: Singles, source: Taps, receivers: Taps, step: int, row: int) -> None:
    for tap in range(source.starts[row], source.starts[row + 1]):
        for i in range(source.weights.shape[1]):
            later[source.columns[tap] + i] += source.weights[tap, i] * source.signal[step, tap]
    for tap in range(receivers.starts[row], receivers.starts[row + 1]):
        total = _ZERO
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
    for done in range(0, steps, _STEPS_IN_CACHE):
        batch = min(_STEPS_IN_CACHE, steps - done)
        for front in range(top - reach, bottom + reach + batch):
            for lag in range(batch):  # each later step trails the one before by a row
                row, gained = front - lag, spread * (done + lag)
                if not max(top - gained, 1) <= row < min(bottom + gained, last_row):
                    continue
                step = first_step + done + lag
                now = step & 1
                _step_row(field, now, row)
                if absorber.side_filters.size:
                    _absorb_at_sides(field, absorber, now, row)
                if row >= first_absorbing:
                    _absorb_at_bottom(field, absorber, now, row, row - first_absorbing)
                _feed_and_read(field.pressure[1 - now, row], source, receivers, step, row)
