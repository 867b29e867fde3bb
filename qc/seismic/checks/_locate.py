"""Where one shot's own traces put its source. The trigger plays no part."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, partial

import numpy as np

from qc._arrays import Floats, cauchy_loss, cauchy_weights, distances
from qc._layout import Frame
from qc.seismic._curve import fit_curve
from qc.seismic._shot import GROUND_S, Shot
from qc.seismic.checks.clocks import air_misfit, air_source

NEAR_TRACES = 14  # further ones say more of the ground than of the source

# In geophone spacings. Only a shot near an end has traces as far out as the last few.
_KNOTS = np.array([np.inf, 1, 2, 3, 4.5, 6, 7, 8, 9, 10, 11, 12])
_AREA_KNOTS = np.r_[_KNOTS[:5], 9, 18]
_STRIDES = np.array([1, 0.5, 0.25, 0.12, 0.06])  # of the search, in spacings
_FAR_GROUND_S = 4 * GROUND_S  # on an area, for the far traces that fix the other direction
_FEWEST_PICKS = 6  # for a curve and a place
_MOSTLY_NOISE = 0.5  # the unpicked share of a shot whose few picks may be on noise too
_COST_OF_MOVING = 0.2  # in log-likelihood: where the picks do not care, the log stands
_ASIDE = 0.83  # of the way to the apex; a source logged further aside than this is not beside it
_APEX_PICKS, _APEX_SPREAD = 5, 2.5  # the earliest picks; one so much further from them is a stray
_LOUD_TRACES = 8  # about each of the two places compared
_LOUDNESS_SIGMA = 0.3  # in log amplitude: how well geophones are planted
_DECAY = (0.3, 3.0)  # powers of distance by which amplitudes fall, from clipped to much damped
_PLATE_SPACINGS = 0.5  # added to distances, so that the amplitude at the plate is finite
_WORTH_TRYING_SPACINGS = 0.4  # a place nearer to the logged one is that one
_MOST_GAIN = 25.0  # no one kind of evidence outweighs all the others


class Sign(Enum):
    """Kinds of evidence for a place. The values are the crew's words."""

    FIRST_BREAKS = "first breaks"
    AMPLITUDES = "amplitudes"
    AIR = "air wave"
    RECIPROCITY = "reciprocal times"
    WAVEFORM = "waveforms"


@dataclass(frozen=True, eq=False)
class Located:
    """`gains` are the log-likelihoods by which `source` beats the logged position."""

    source: Floats
    gains: Mapping[Sign, float] = field(default_factory=dict)
    beyond_the_end: bool = False

    @property
    def gain(self) -> float:
        return float(np.clip(list(self.gains.values()), -_MOST_GAIN, _MOST_GAIN).sum())


def locate(shot: Shot) -> Located:
    """The first breaks, the air wave and the amplitudes each offer a place. All judge each."""
    if shot.picked.sum() < (NEAR_TRACES if shot.unpicked_share > _MOSTLY_NOISE else _FEWEST_PICKS):
        return Located(shot.source)
    frame = Frame.of(shot.receivers[shot.picked])
    apex = _apex(shot.receivers[shot.picked], shot.time_s[shot.picked])
    misfit_about = cache(partial(_first_break_misfit, shot, frame.is_line))
    misfit = misfit_about(*apex.tolist())
    offers = [(_downhill(misfit, shot, apex, frame), misfit)]
    for place in (air_source(shot), _loudest(shot)):
        known = [shot.source, *(offer for offer, _ in offers)]
        if place is not None and distances(np.array(known), place).min() > (
            _WORTH_TRYING_SPACINGS * shot.spacing_m
        ):
            offers.append((_on_ground(place, shot.receivers), misfit_about(*place.tolist())))
    judged = []
    for place, misfit in offers:
        gains = {Sign.FIRST_BREAKS: misfit(shot.source) - misfit(place)}
        if shot.traces and (place != shot.source).any():
            gains[Sign.AMPLITUDES] = loudness_gain(shot, distances(shot.receivers, place))
            gains[Sign.AIR] = air_misfit(shot, shot.source) - air_misfit(shot, place)
        judged.append(Located(place, gains))
    best = max(judged, key=lambda located: located.gain)
    # Of the places that nothing speaks against, the sharpest evidence picks the best.
    agreed = [one for one in judged if min(one.gains.values()) >= min(0, *best.gains.values())]
    best = max(agreed, key=lambda located: sum(located.gains.values()))
    if best.gain < 0:
        best = Located(shot.source, {Sign.FIRST_BREAKS: 0.0})
    along = frame.along(shot.receivers[shot.picked]) - frame.along(best.source)
    outside = frame.is_line and min(along.max(), -along.min()) < 0.5 * shot.spacing_m
    return Located(best.source, best.gains, bool(outside))


def _first_break_misfit(shot: Shot, is_line: bool, *about: float) -> Callable[[Floats], float]:
    """How badly the picks about a place fall on one rising curve, for any source."""
    rows = np.flatnonzero(shot.picked)
    rows = rows[np.argsort(distances(shot.receivers[rows], np.array(about)))]
    used, ground_s, knots = rows[:NEAR_TRACES], np.full(NEAR_TRACES, GROUND_S), _KNOTS
    if not is_line:  # the nearest geophones may all be on one cable
        used, knots = np.r_[used, rows[NEAR_TRACES::3]], _AREA_KNOTS
        ground_s = np.r_[ground_s, np.full(len(used), _FAR_GROUND_S)]
    points, time_s, unit_m = shot.receivers[used], shot.time_s[used], shot.spacing_m
    sigma_s = np.hypot(shot.doubt_s[used], ground_s[: len(used)])

    @cache  # the search comes back to where it has been
    def misfit_at(*place: float) -> float:
        source = np.array(place)
        offset_m = distances(points, source)
        curve = fit_curve(offset_m, time_s, sigma_s, offset_m.min() + unit_m * knots)
        moving = _COST_OF_MOVING * float(np.log1p(distances(source, shot.source) / unit_m))
        return cauchy_loss((time_s - curve.at(offset_m)) / sigma_s) + moving

    return lambda source: misfit_at(*source.round(9).tolist())


def _downhill(misfit: Callable[[Floats], float], shot: Shot, apex: Floats, frame: Frame) -> Floats:
    x, y = frame.axis
    ways = np.array([[x, y, 0], [-y, x, 0]])[: 1 if frame.is_line else 2]
    aside = float(frame.across(shot.source) - frame.across(apex)) if frame.is_line else 0.0
    aside *= abs(aside) < _ASIDE * float(distances(apex, shot.source))
    best = min(shot.source, apex + np.array([-y, x, 0]) * aside, key=misfit)
    for stride_m in shot.spacing_m * _STRIDES:
        if best is shot.source and stride_m < _WORTH_TRYING_SPACINGS * shot.spacing_m:
            break
        for _ in range(2):
            steps = stride_m * np.r_[ways, -ways]
            trial = min((_on_ground(best + step, shot.receivers) for step in steps), key=misfit)
            if misfit(trial) >= misfit(best):
                break
            best = trial
    return best


def _on_ground(point: Floats, receivers: Floats) -> Floats:
    nearest = np.argsort(distances(receivers[:, :2], point[:2]))[:2]
    return np.array([point[0], point[1], receivers[nearest, 2].mean()])


def _apex(receivers: Floats, time_s: Floats) -> Floats:
    """The earliest geophone, not counting one that is early all alone."""
    earliest = np.argsort(time_s)[:_APEX_PICKS]
    apart_m = distances(receivers[earliest, None], receivers[earliest]).sum(axis=1)
    return receivers[earliest[np.argmax(apart_m <= _APEX_SPREAD * apart_m.min())]]


def _loudest(shot: Shot) -> Floats | None:
    """The middle of the two loudest geophones, if the logged source is not beside them."""
    loudness = np.nan_to_num(shot.loudness)
    two = np.argsort(-loudness)[:2]
    if (
        not loudness[two].all()
        or shot.offset_m[two].min() < shot.offset_m.min() + shot.spacing_m / 2
    ):
        return None
    return np.average(shot.receivers[two], axis=0, weights=loudness[two] ** 2)


def loudness_gain(shot: Shot, offset_m: Floats, traces: int = _LOUD_TRACES) -> float:
    """By how much the amplitudes fall more evenly with these offsets than with the logged ones."""
    rows = np.flatnonzero(np.nan_to_num(shot.loudness) > 0)
    both_m = shot.offset_m, offset_m
    rows = np.unique([rows[np.argsort(each_m[rows])[:traces]] for each_m in both_m])
    if len(rows) < _FEWEST_PICKS:
        return 0.0
    level, losses = np.log(shot.loudness[rows]), []
    for each_m in both_m:
        distance = np.log(each_m[rows] / shot.spacing_m + _PLATE_SPACINGS)
        weights: Floats = np.ones(len(rows))
        for _ in range(3):
            x, y = (v - weights @ v / weights.sum() for v in (distance, level))
            decay = np.clip(-(weights * x) @ y / ((weights * x) @ x + 1e-9), *_DECAY)
            left = (y + decay * x) / _LOUDNESS_SIGMA
            weights = cauchy_weights(left)
        losses.append(cauchy_loss(left))
    return losses[0] - losses[1]
