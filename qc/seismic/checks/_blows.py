"""Records made at one point: how their timing differs, and their stack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from qc._arrays import Floats, Ints, scatter
from qc.seismic._gather import Gather
from qc.seismic._likeness import Waves
from qc.seismic._shot import Shot, Traces
from qc.seismic.picking import pick_first_breaks

_ALIKE = 0.6  # mean correlation; shots one station apart stay below it
_NEAREST, _NEAREST_ALIKE = 3, 0.25  # far head waves are alike even from another shot point
_FAINTLY_ALIKE = 0.45  # likewise, of whole records too faint to pick
_SHIFTED_AS_ONE = 0.75  # of the correlation with each trace shifted alone, which noise inflates
_SMOOTH_HZ = 400.0  # above this is mostly hiss, which makes the peak's place jitter
_FINER = 16  # lags are tried at this many to a sample
_LEAD_S, _COMPARED_S = 0.02, 0.4  # from before the first break, through the ground roll
_MOST_TRACES, _FEWEST_TRACES = 24, 3  # more take longer, and add little
_FEWEST_PICKS, _PARALLEL_S = 6, 0.0005  # picks that differ by one constant, to within this


def blow_lag_s(shot: Shot, other: Shot) -> float | None:
    """Seconds by which `shot` is later than `other`; None if they are not the same wave."""
    if shot.traces is None or other.traces is None:
        return None
    ours, theirs = shot.traces.load(), other.traces.load()
    if ours.interval_s != theirs.interval_s:
        return _lag_of_picks(shot, other)
    rows = np.flatnonzero(shot.picked & other.picked)
    rows = rows[np.argsort(shot.offset_m[rows], kind="stable")]
    rows = np.r_[rows[:_NEAREST], rows[_NEAREST :: max(len(rows) - 1, 0) // _MOST_TRACES + 1]]
    if len(rows) < _FEWEST_TRACES:
        return _lag_of_faint(ours, theirs) if shot.curve or other.curve else None
    (a, a_start_s), (b, b_start_s) = _arrivals(ours, shot, rows), _arrivals(theirs, other, rows)
    size = fft.next_fast_len(a.shape[1] + b.shape[1], real=True)
    spectra = fft.rfft(a, size) * fft.rfft(b, size).conj()
    mean, hertz = spectra.mean(axis=0), fft.rfftfreq(size, ours.interval_s)
    smoothed = fft.irfft(mean * np.exp(-((hertz / _SMOOTH_HZ) ** 2)), _FINER * size)
    peak, best = fft.irfft(mean, size).max(), np.argmax(smoothed) / _FINER
    if peak < _ALIKE:
        by_picks_s = _lag_of_picks(shot, other)
        return _lag_of_faint(ours, theirs) if by_picks_s is None else by_picks_s
    if fft.irfft(spectra[:_NEAREST].mean(axis=0), size)[round(best) % size] < _NEAREST_ALIKE:
        return None
    lag = best - size * (best >= a.shape[1])
    return float(lag * ours.interval_s + a_start_s - b_start_s)


def _arrivals(gather: Gather, shot: Shot, rows: Ints) -> tuple[Floats, float]:
    """Slopes, since they favour the body waves; a harder blow changes the ground roll's shape."""
    first_s = float(np.nanmin(shot.time_s)) - _LEAD_S
    first, last = np.searchsorted(gather.times_s, (first_s, first_s + _COMPARED_S))
    slopes = np.diff(np.nan_to_num(gather.samples[rows, first:last], posinf=0, neginf=0), axis=1)
    norms = np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-30
    return slopes / norms, gather.start_s + first * gather.interval_s


def _lag_of_faint(ours: Gather, theirs: Gather) -> float | None:
    """Smoothing and the ground roll make up for the noise, at the cost of some precision."""
    likeness = Waves.of(ours).against(Waves.of(theirs))
    as_one = likeness.together >= max(_FAINTLY_ALIKE, _SHIFTED_AS_ONE * likeness.singly)
    return likeness.lag_s if as_one else None


def _lag_of_picks(shot: Shot, other: Shot) -> float | None:
    both = shot.picked & other.picked
    if both.sum() < _FEWEST_PICKS:
        return None
    later_s = (shot.time_s - other.time_s)[both]
    middle_s = float(np.median(later_s))
    nearest_s = later_s[np.argsort(shot.offset_m[both])[:_NEAREST]]
    parallel = all(scatter(some_s - middle_s) < _PARALLEL_S for some_s in (later_s, nearest_s))
    return middle_s if parallel else None


def stack_blows(blows: Sequence[Shot], lags_s: Sequence[float]) -> Shot:
    """The blows summed on the first one's time, each trace weighted by signal over noise."""
    first = blows[0]
    records = [blow.traces for blow in blows if blow.traces is not None]

    def load() -> Gather:
        base = records[0].load()
        total, worth = np.zeros_like(base.samples), np.zeros((len(base.samples), 1))
        for record, lag, weights in zip(records, lags_s, _weights(records), strict=True):
            gather = record.load()
            for row in np.flatnonzero(weights):
                trace = np.interp(base.times_s + lag, gather.times_s, gather.samples[row])
                total[row] += weights[row] * np.nan_to_num(trace, posinf=0, neginf=0)
            worth[:, 0] += weights
        return replace(base, samples=total / np.maximum(worth, 1e-300))

    picks = pick_first_breaks(load(), first.receivers, first.source)
    count = sum(record.blows for record in records)
    traces = replace(records[0], picks=picks, load=load, blows=count, taken_off_s=0.0)
    time_s, sigma_s = picks.time_s.copy(), picks.sigma_s.copy()
    for blow, lag in reversed(list(zip(blows, lags_s, strict=True))):  # a person's pick stands
        rows = list(blow.moved)
        time_s[rows], sigma_s[rows] = blow.time_s[rows] - lag, blow.sigma_s[rows]
    moved = tuple(sorted({row for blow in blows for row in blow.moved}))
    return replace(first, time_s=time_s, sigma_s=sigma_s, traces=traces, moved=moved)


def _weights(records: Sequence[Traces]) -> Floats:
    noise = np.array([record.picks.noise for record in records])
    signal = np.array([record.picks.signal for record in records])
    polarity = np.array([record.picks.polarity for record in records])
    live = np.isfinite(noise)
    strength = np.array(
        [np.median(s[ok]) if ok.any() else 0.0 for s, ok in zip(signal, live, strict=True)]
    )
    # A geophone that was turned over between blows would cancel itself.
    put_right = (polarity < 0) & (polarity > 0).any(axis=0)
    return np.where(live & ~put_right, strength[:, None] / (noise**2 + 1e-60), 0.0)
