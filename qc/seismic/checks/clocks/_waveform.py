"""Early waveforms as a clock: at equal offsets, neighbouring shots record much the same wave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, Ints, cauchy_weights, distances
from qc.seismic._shot import Shot
from qc.seismic.checks.clocks._reading import Around, Reading

_MOST_TRACES, _FEWEST_TRACES = 24, 4  # the nearest that have a match
_SAME_OFFSET_SPACINGS = 0.6  # the rest is made up along the other shot's time curve
_SAME_GEOPHONE_SPACINGS = 0.2  # in two records of a spread that rolls
_FAR_SEPARATIONS = 1.5  # times the distance between the two sources
_MOST_MOVEOUT_PERIODS = 0.5  # more would rest too much on the other shot's picks
_SAME_SIDE = 0.002  # of two equal offsets, that in the same direction is taken
_LEAST_LIKENESS = 0.2  # mean correlation; unrelated records reach it
_SIGMA_PERIODS = 0.02  # of a lag between identical waves; it grows as likeness falls
_GROUND_S_M = 2e-5  # what the ground may change by, for each metre between two sources
_ONE_NEIGHBOUR_PERIODS = 0.4  # with no second lag, a skipped cycle would not show
_KEPT_WEIGHT = 0.3  # of its own; with less, a neighbour disagrees with the rest
_USUAL_SCATTER_PERIODS = 0.05  # of sound shots, until the survey shows its own


def waveform_lag(shot: Shot, other: Shot) -> tuple[float, float]:
    """The time by which `shot` is later than `other`, and its sigma. NaN if they are unlike."""
    ours, theirs = shot.early_waves, other.early_waves
    if ours is None or theirs is None or other.curve is None:
        return np.nan, np.nan
    rows, others = (np.flatnonzero(np.isfinite(waves.start_s)) for waves in (ours, theirs))
    if min(len(rows), len(others)) < _FEWEST_TRACES:
        return np.nan, np.nan
    rows = rows[np.argsort(shot.offset_m[rows], kind="stable")]
    rows, others = np.c_[
        _equal_offsets(shot, rows, other, others), _same_geophones(shot, rows, other, others)
    ]
    if len(rows) < _FEWEST_TRACES:
        return np.nan, np.nan
    moveout_s = other.curve.at(shot.offset_m[rows]) - other.curve.at(other.offset_m[others])
    lag_s, likeness = ours.lag_behind(rows, theirs, others, moveout_s)
    if likeness < _LEAST_LIKENESS:
        return np.nan, np.nan
    ground_s = _GROUND_S_M * float(distances(shot.source, other.source))
    return lag_s, float(np.hypot(_SIGMA_PERIODS * shot.period_s / likeness**2, ground_s))


def _equal_offsets(shot: Shot, rows: Ints, other: Shot, others: Ints) -> Ints:
    gap_m = np.abs(shot.offset_m[rows, None] - other.offset_m[others])
    matched = np.flatnonzero(gap_m.min(axis=1) < _SAME_OFFSET_SPACINGS * shot.spacing_m)
    rows, gap_m = rows[matched[:_MOST_TRACES]], gap_m[matched[:_MOST_TRACES]]
    ours, theirs = shot.receivers[rows] - shot.source, other.receivers[others] - other.source
    turned_m = distances(ours[:, None], theirs)
    return np.array([rows, others[np.argmin(gap_m + _SAME_SIDE * turned_m, axis=1)]])


def _same_geophones(shot: Shot, rows: Ints, other: Shot, others: Ints) -> Ints:
    """Far from both sources, the two waves have come the same way and meet the same soil."""
    assert other.curve is not None
    rows = rows[shot.offset_m[rows] > _FAR_SEPARATIONS * distances(shot.source, other.source)]
    apart_m = distances(shot.receivers[rows, None], other.receivers[others])
    others = others[np.argmin(apart_m, axis=1)]
    moveout_s = other.curve.at(shot.offset_m[rows]) - other.curve.at(other.offset_m[others])
    same = apart_m.min(axis=1) < _SAME_GEOPHONE_SPACINGS * shot.spacing_m
    same &= np.abs(moveout_s) < _MOST_MOVEOUT_PERIODS * shot.period_s
    return np.array([rows[same], others[same]])[:, :_MOST_TRACES]


@dataclass(frozen=True, eq=False)
class WaveLags:
    """Tables of (shots, the neighbours that each was compared with)."""

    others: Ints
    lag_s: Floats
    sigma_s: Floats


def waveform_reading(lags: WaveLags, known: Reading, period_s: float, around: Around) -> Reading:
    """`known` is what the other clocks say. One neighbour alone counts only if they checked it."""
    said_s, weights = lags.lag_s + known.error_s[lags.others], lags.sigma_s**-2.0
    heard = np.isfinite(said_s)
    enough = heard.sum(axis=1) + (heard & np.isfinite(known.sigma_s)[lags.others]).any(axis=1) > 1
    error_s, formal_s = np.full((2, len(said_s)), np.nan)
    if enough.any():
        said_s, weights = np.nan_to_num(said_s[enough]), np.where(heard, weights, 0)[enough]
        gaps_s = np.abs(said_s[:, :, None] - said_s[:, None])
        cost = np.where(weights > 0, (gaps_s * np.sqrt(weights)[:, None]).sum(axis=2), np.inf)
        middle_s = said_s[np.arange(len(cost)), np.argmin(cost, axis=1)]  # a weighted median
        robust = weights * cauchy_weights((said_s - middle_s[:, None]) * np.sqrt(weights))
        error_s[enough] = (robust * said_s).sum(axis=1) / robust.sum(axis=1)
        spread_s = (np.sqrt(weights) * np.abs(said_s - middle_s[:, None])).sum(axis=1)
        spread_s /= np.sqrt(weights).sum(axis=1)
        # With three or more, one that is mistimed itself is outvoted.
        outvoted = (robust > _KEPT_WEIGHT * weights).sum(axis=1) >= 3
        formal_s[enough] = np.hypot(robust.sum(axis=1) ** -0.5, np.where(outvoted, 0, spread_s))
    formal_s = np.hypot(formal_s, _ONE_NEIGHBOUR_PERIODS * period_s * (heard.sum(axis=1) == 1))
    return Reading.learnt(error_s, formal_s, _USUAL_SCATTER_PERIODS * period_s, around)
