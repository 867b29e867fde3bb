"""Choose among a shot's candidate paths by the shape that other shots expect of it.

They never set a time: each shot has a free constant, so a trigger error stays in its picks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, distances, median, row_medians
from qc.seismic._shot import Shot
from qc.seismic.checks import time_at


@dataclass(frozen=True)
class Guidance:
    """Costs are in nats for each trace, as the candidates' own are."""

    other_sign: float = 3.0  # of a first motion against the survey's
    most: float = 3.0  # of a time that no other shot expects: a clear break still wins
    width_periods: float = 0.2  # within which a time is the expected one,
    width_of_move: float = 0.3  # and this share of what had to be added for the other offset
    anchor_traces: int = 8  # the nearest picks, which fix the free constant
    fewest_guides: int = 2  # that must agree, before a pick is doubted or dropped
    doubted_periods: float = 0.6  # from them: it may be on another lobe
    doubt_periods: float = 0.33  # are then added to its sigma
    dropped_periods: float = 1.5  # from them: it is on another wave
    stray_periods: float = 1.0  # from where its own shot's nearer picks could lead,
    steepening: float = 1.5  # at up to this times their slope
    plain_snr: float = 15.0  # a break this clear stands, whatever the curve of its own shot


GUIDANCE = Guidance()
_SAME_STATION_SPACINGS = 0.3  # one geophone, in two spreads
_BESIDE_SPACINGS = 0.6  # a source this near a geophone has a reciprocal time there


def chosen_with(shot: Shot, near: Sequence[Shot], far: Sequence[Shot], sign: int) -> bytes:
    """Its times and then its sigmas; or nothing, if it has no candidates."""
    if shot.traces is None or (candidates := shot.traces.picks.candidates) is None:
        return b""
    how, count, rows = GUIDANCE, len(shot.time_s), candidates.rows
    period_s = median(np.array([one.period_s for one in (shot, *near)]))  # one may be ground roll's
    cost = how.other_sign * (candidates.sign == -sign)[:, None]
    time_s, sigma_s = candidates.along(candidates.best(cost), count)
    expected_s, width_s = _expected(shot, time_s, near, far, period_s, how)
    if len(expected_s):
        guides = np.isfinite(expected_s).sum(axis=0)
        apart = (candidates.time_s[:, None] - expected_s[:, rows]) / width_s[:, rows]
        unexpected = np.nansum(1 - np.exp(-0.5 * apart**2), axis=1)
        cost = cost + how.most * unexpected / np.maximum(guides[rows], how.fewest_guides)
        time_s, sigma_s = candidates.along(candidates.best(cost), count)
        middle_s = row_medians(expected_s.T)
        agreeing = (np.abs(expected_s - middle_s) < width_s).sum(axis=0)
        beyond = (np.abs(time_s - middle_s) - row_medians(width_s.T)) / period_s
        beyond[agreeing < np.maximum(how.fewest_guides, guides / 2)] = 0
        sigma_s = np.hypot(sigma_s, how.doubt_periods * period_s * (beyond > how.doubted_periods))
        time_s[beyond > how.dropped_periods] = np.nan
    time_s[_strays(shot, time_s, period_s, how)] = np.nan
    sigma_s[np.isnan(time_s)] = np.nan
    return np.r_[time_s - shot.traces.taken_off_s, sigma_s].tobytes()


def _strays(shot: Shot, time_s: Floats, period_s: float, how: Guidance) -> Flags:
    """Faint picks that no time curve could reach from the nearer ones on their side."""
    assert shot.traces is not None
    picks, stray = shot.traces.picks, np.zeros(len(time_s), bool)
    faint = ~(picks.signal > how.plain_snr * picks.noise)
    if not (faint & np.isfinite(time_s)).any():
        return stray
    times_s, offsets_m, slack_s = (
        time_s.tolist(),
        shot.offset_m.tolist(),
        how.stray_periods * period_s,
    )
    for flank in (range(shot.nearest_row, len(time_s)), range(shot.nearest_row, -1, -1)):
        kept: list[tuple[float, float]] = []
        for row in (row for row in flank if math.isfinite(times_s[row])):
            if faint[row] and len(kept) > how.anchor_traces // 2:
                (first_s, first_m), (last_s, last_m) = kept[len(kept) // 4], sorted(kept[-3:])[1]
                slowness = abs((last_s - first_s) / (last_m - first_m or math.inf))
                reach_s = last_s + how.steepening * slowness * (offsets_m[row] - last_m)
                early_s, late_s = sorted((last_s, reach_s))
                stray[row] = not early_s - slack_s < times_s[row] < late_s + slack_s
            if not stray[row]:
                kept.append((times_s[row], offsets_m[row]))
    return stray


def _expected(
    shot: Shot,
    time_s: Floats,
    near: Sequence[Shot],
    far: Sequence[Shot],
    period_s: float,
    how: Guidance,
) -> tuple[Floats, Floats]:
    """A row of times and one of widths for each guide whose shape fits the nearest picks."""
    picked = np.flatnonzero(np.isfinite(time_s))
    anchors = picked[np.argsort(shot.offset_m[picked], kind="stable")[: how.anchor_traces]]
    least_s, widths = how.width_periods * period_s, []
    times: list[Floats] = []
    for other in near if len(anchors) == how.anchor_traces else ():
        assert other.curve is not None
        at_offsets_s = other.curve.at(shot.offset_m)
        late_s = (time_s - at_offsets_s)[anchors]
        # If even the nearest picks do not fit, the position is in doubt, or the ground is other.
        if median(np.abs(late_s - median(late_s))) < 2 * least_s:
            at_geophones_s, moved_s = _at_its_geophones(shot, other)
            # Near either source the two waves have little in common but their offset.
            elapsed_s = at_offsets_s - other.curve.intercept_s
            by_offset = np.abs(moved_s) > elapsed_s / 2
            times.append(np.where(by_offset, at_offsets_s, at_geophones_s) + median(late_s))
            widths.append(
                np.hypot(least_s, how.width_of_move * np.where(by_offset, elapsed_s / 2, moved_s))
            )
    if times and (far := [other for other in far if other.point != shot.point]):
        back_s = _reciprocal_times(shot, far)
        if np.isfinite(later_s := row_medians(np.transpose(times)) - back_s).sum() > 2:
            times.append(back_s + median(later_s[np.isfinite(later_s)]))
            widths.append(np.full(len(back_s), least_s))
    return np.array(times), np.array(widths)


def _at_its_geophones(shot: Shot, other: Shot) -> tuple[Floats, Floats]:
    """The other's picks there, moved along its curve to this shot's offsets; and by how much."""
    assert other.curve is not None
    time_s, offset_m = other.time_s, other.offset_m
    if other.spread != shot.spread:
        apart_m = distances(shot.receivers[:, None], other.receivers)
        same = apart_m.min(axis=1) < _SAME_STATION_SPACINGS * shot.spacing_m
        rows = np.argmin(apart_m, axis=1)
        time_s, offset_m = np.where(same, time_s[rows], np.nan), offset_m[rows]
    moved_s = other.curve.at(shot.offset_m) - other.curve.at(offset_m)
    return time_s + moved_s, moved_s


def _reciprocal_times(shot: Shot, others: Sequence[Shot]) -> Floats:
    """On the geophone at each other shot, the time which that shot recorded at this one."""
    back_s = np.full(len(shot.time_s), np.nan)
    for other in others:
        row = other.nearest_row
        if other.offset_m[row] < _BESIDE_SPACINGS * shot.spacing_m:
            assert other.curve is not None
            ends_m = np.array([shot.offset_m[row], distances(shot.source, other.source)])
            back_s[row] = time_at(other, shot.source) - np.diff(other.curve.at(ends_m))[0]
    return back_s
