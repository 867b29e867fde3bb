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
from qc.seismic.checks._reciprocity import time_at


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
    dropped_periods: float = 1.5  # from them: it is on another wave
    plain_snr: float = 15.0  # a break this clear stands, whatever the curve of its own shot


GUIDANCE = Guidance()
_SAME_STATION_SPACINGS = 0.3
_BESIDE_SPACINGS = 0.6  # a source this near a geophone has a reciprocal time there


def chosen_with(shot: Shot, near: Sequence[Shot], far: Sequence[Shot], sign: int) -> bytes:
    """Its times and then its sigmas; or nothing, if it has no candidates."""
    how = GUIDANCE
    if shot.traces is None or (candidates := shot.traces.picks.candidates) is None:
        return b""
    count, rows, period_s = len(shot.time_s), candidates.rows, shot.period_s
    cost = how.other_sign * (candidates.sign == -sign)[:, None]
    time_s, sigma_s = candidates.along(candidates.best(cost), count)
    expected_s, width_s = _expected(shot, time_s, near, far, how)
    if len(expected_s):
        apart = (candidates.time_s[:, None] - expected_s[:, rows]) / width_s[:, rows]
        guides = np.maximum(np.isfinite(expected_s[:, rows]).sum(axis=0), how.fewest_guides)
        cost = cost + how.most * np.nansum(1 - np.exp(-0.5 * apart**2), axis=1) / guides
        time_s, sigma_s = candidates.along(candidates.best(cost), count)
        middle_s = row_medians(expected_s.T)
        agreeing = (np.abs(expected_s - middle_s) < width_s).sum(axis=0)
        beyond_s = np.abs(time_s - middle_s) - row_medians(width_s.T)
        beyond_s[
            agreeing < np.maximum(how.fewest_guides, np.isfinite(expected_s).sum(axis=0) / 2)
        ] = 0
        sigma_s = np.where(
            beyond_s > how.doubted_periods * period_s, np.hypot(sigma_s, period_s / 3), sigma_s
        )
        dropped = beyond_s > how.dropped_periods * period_s
        time_s[dropped] = sigma_s[dropped] = np.nan
    stray = _strays(shot, time_s, how)
    time_s[stray] = sigma_s[stray] = np.nan
    return np.r_[time_s - shot.traces.taken_off_s, sigma_s].tobytes()


def _strays(shot: Shot, time_s: Floats, how: Guidance) -> Flags:
    """Faint picks that no time curve could reach from the nearer ones on their side."""
    assert shot.traces is not None
    picks, stray = shot.traces.picks, np.zeros(len(time_s), bool)
    faint = ~(picks.signal > how.plain_snr * picks.noise)
    if not (faint & np.isfinite(time_s)).any():
        return stray
    blow_s, slack_s = min(0.0, float(np.nanmin(time_s))), how.dropped_periods * shot.period_s
    times_s, offsets_m = time_s.tolist(), shot.offset_m.tolist()
    for flank in (range(shot.nearest_row, len(time_s)), range(shot.nearest_row, -1, -1)):
        kept: list[tuple[float, float]] = []
        for row in (row for row in flank if math.isfinite(times_s[row])):
            if faint[row] and len(kept) > how.anchor_traces // 2:
                last_s, last_m = sorted(kept[-3:])[1]
                reach_s = blow_s + (last_s - blow_s) * offsets_m[row] / max(last_m, 1e-3)
                early_s, late_s = sorted((last_s, reach_s))
                stray[row] = not early_s - slack_s < times_s[row] < late_s + slack_s
            if not stray[row]:
                kept.append((times_s[row], offsets_m[row]))
    return stray


def _expected(
    shot: Shot, time_s: Floats, near: Sequence[Shot], far: Sequence[Shot], how: Guidance
) -> tuple[Floats, Floats]:
    """A row of times and one of widths for each guide whose shape fits the nearest picks."""
    picked = np.flatnonzero(np.isfinite(time_s))
    anchors = picked[np.argsort(shot.offset_m[picked], kind="stable")[: how.anchor_traces]]
    least_s, times, widths = how.width_periods * shot.period_s, [], []
    for other in near if len(anchors) == how.anchor_traces else ():
        expected_s, moved_s = _at_its_geophones(shot, other)
        width_s = np.hypot(least_s, how.width_of_move * moved_s)
        late_s = time_s[anchors] - other.curve.at(shot.offset_m[anchors])  # type: ignore[union-attr]
        constant_s = median(late_s)
        # If even the nearest picks do not fit, the position is in doubt, or the ground is other.
        if median(np.abs(late_s - constant_s)) < 2 * least_s:
            times.append(expected_s + constant_s)
            widths.append(width_s)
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
