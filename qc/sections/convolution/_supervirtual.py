"""Super-virtual traces: what other shots recorded, moved onto one shot's own times.

Head waves from two shots on one side of a geophone share their path from the nearer shot on.
Correlating the two records cancels that path, and leaves the same virtual refraction from shot to
shot at every geophone, so it can be stacked. Convolved back with the other shot's trace, it gives
this shot's trace again with other noise, and those are stacked over the shots.

Each virtual refraction is reduced to a spike at its peak before it is convolved back: its side
lobes would put energy ahead of the onset that is to be picked.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qc._arrays import Flags, Floats, Ints, distances
from qc.sections.convolution._records import PERIOD, Record, Records, mute
from qc.seismic import Gather, Shot
from qc.seismic.picking import Spread, cut, unit_rms

_PARTNERS = 14
_FEWEST_SHARED = 4
_IN_LINE = 0.96  # cosine of the angle between the two rays at the geophone
_OFFSET_RATIO = 3.0  # beyond it the waveforms differ
_WINDOW = (-0.5, 1.0)  # periods from the arrival; the coda beyond is muted
_SEARCH, _DRIFT = 0.7, 0.2  # periods
_LOCAL_TRACES = 6.0
_LEAST_PROOF = 1.2  # likeness times the root of the count of traces
_LEAST_LIKENESS = 0.15
_BROADENING = 0.2  # periods by which an onset may lead its peak more, at e times the offset
_AMPLE_SNR = 6.0  # a stronger trace is no better a likeness of another shot's


@dataclass(frozen=True, eq=False)
class Strengthened:
    gather: Gather
    fold: Floats  # the other shots in each trace
    gain: Floats  # in signal over noise
    doubt_s: Floats  # of the lags, and of onsets lent by nearer or farther traces


def supervirtual(records: Records, number: int, crossover_m: float) -> Strengthened:
    """Traces that no other shot can add to stay as they are."""
    own = records.of(number)
    size, weight = _worth(own, np.arange(len(own.live)), own.expected_s)
    total = own.gather.samples * (weight / size)[:, None]
    noise_power = (weight * own.noise / size) ** 2
    fold, doubt, farther = np.zeros((3, len(size)))
    for other, rows, theirs in _shared_paths(records, number, crossover_m):
        if (found := _virtual_refraction(own, rows, other, theirs)) is None:
            continue
        lag_s, likeness, lag_doubt_s = found
        their_size, worth = _worth(other, theirs, own.expected_s[rows] + lag_s)
        worth *= np.maximum(likeness, 0) * (likeness > _LEAST_LIKENESS)
        at = other.index(own.gather.start_s + lag_s)
        moved = cut(other.gather.samples[theirs], at, 0, total.shape[1] - 1)
        total[rows] += moved * (worth / their_size)[:, None]
        noise_power[rows] += (worth * other.noise[theirs] / their_size) ** 2
        weight[rows] += worth
        farther[rows] += worth * np.log(other.offset_m[theirs] / own.offset_m[rows])
        fold[rows] += worth > 0
        doubt[rows] += worth * lag_doubt_s
    gather = replace(own.gather, samples=total * (size / weight)[:, None])
    gain = own.noise / size * weight / np.sqrt(noise_power)
    doubt_s = np.hypot(doubt, _BROADENING * records.period_s * farther) / weight
    return Strengthened(gather, fold, gain, doubt_s)


def _worth(record: Record, rows: Ints, time_s: Floats) -> tuple[Floats, Floats]:
    """The size of each arrival, and its weight in a stack once it is divided by that."""
    noise = record.noise[rows]
    power = record.around(rows, time_s, 0, _WINDOW[1]).var(axis=1)
    size = np.sqrt(np.maximum(power - noise**2, 0.25 * noise**2))
    return size, 1 / ((noise / size) ** 2 + _AMPLE_SNR**-2)


def _shared_paths(
    records: Records, number: int, crossover_m: float
) -> Iterator[tuple[Record, Ints, Ints]]:
    """Nearby shots, each with a run of geophones that head waves from both reach from one side."""
    shots, live = records.arrivals.shots, records.of(number).live
    shot, others = shots[number], records.recorded[records.recorded != number]
    sides = Spread.of(shot.receivers, shot.source).side
    apart_m = np.array([distances(shots[i].source, shot.source) for i in others])
    for partner in others[np.argsort(apart_m, kind="stable")[:_PARTNERS]].tolist():
        theirs, shared = _same_rays(shot, shots[partner], crossover_m)
        if shared.sum() >= _FEWEST_SHARED:
            other = records.of(partner)
            for side in np.unique(sides):
                rows = np.flatnonzero(shared & live & other.live[theirs] & (sides == side))
                if len(rows) >= _FEWEST_SHARED:
                    yield other, rows, theirs[rows]


def _same_rays(shot: Shot, other: Shot, crossover_m: float) -> tuple[Ints, Flags]:
    """The other shot's channel at each geophone, and whether the two rays arrive together."""
    apart_m = distances(shot.receivers[:, None], other.receivers)
    theirs = apart_m.argmin(axis=1)
    ours_m, theirs_m = shot.offset_m, other.offset_m[theirs]
    along = ((shot.receivers - shot.source) * (shot.receivers - other.source)).sum(axis=1)
    nearer_m = np.minimum(ours_m, theirs_m)
    return theirs, (
        (apart_m.min(axis=1) < 0.1 * shot.spacing_m)
        & (along > _IN_LINE * ours_m * theirs_m)
        & (nearer_m > crossover_m)
        & (_OFFSET_RATIO * nearer_m > np.maximum(ours_m, theirs_m))
    )


def _virtual_refraction(
    own: Record, rows: Ints, other: Record, theirs: Ints
) -> tuple[Floats, Floats, Floats] | None:
    """At each geophone, how much later the other shot arrives, how alike, and the lag's error.

    The lag may drift a little along the spread, as it does where velocity grows with depth.
    """
    interval_s, reach = own.gather.interval_s, round(_SEARCH * PERIOD)
    time_s = own.expected_s[rows]
    usual_s = float(np.median(other.expected_s[theirs] - time_s))
    ours = own.around(rows, time_s, *_WINDOW)
    taper = mute(ours.shape[1], PERIOD // 4, PERIOD // 2)
    wider = _WINDOW[0] - reach / PERIOD, _WINDOW[1] + reach / PERIOD
    lagged = sliding_window_view(other.around(theirs, time_s + usual_s, *wider), len(taper), axis=1)
    norms = np.sqrt(np.einsum("ilk,ilk,k->il", lagged, lagged, taper**2) * len(taper)) + 1e-30
    alike = np.einsum("ilk,ik->il", lagged, unit_rms(ours * taper) * taper) / norms
    stack = alike.mean(axis=0)
    peak = int(stack.argmax())
    if stack[peak] * np.sqrt(len(rows)) < _LEAST_PROOF or peak in (0, 2 * reach):
        return None
    near = np.exp(-0.5 * ((rows[:, None] - rows) / _LOCAL_TRACES) ** 2)
    near /= near.sum(axis=1, keepdims=True)
    local, each = near @ alike, np.arange(len(rows))
    allowed = np.abs(np.arange(2 * reach + 1) - peak) <= _DRIFT * PERIOD
    best = np.clip(np.where(allowed, local, -1).argmax(axis=1), 1, 2 * reach - 1)
    before, likeness, after = (local[each, best + k] for k in (-1, 0, 1))
    fraction = 0.5 * (after - before) / np.maximum(2 * likeness - before - after, 1e-9)
    lag_s = usual_s + interval_s * (best + np.clip(fraction, -0.5, 0.5) - reach)
    unlike = np.sqrt(np.maximum(1 - likeness**2, 0)) / np.maximum(likeness, _LEAST_LIKENESS)
    radians = unlike * np.sqrt((near**2).sum(axis=1) / 2)
    return lag_s, likeness, radians * PERIOD * interval_s / (2 * np.pi)
