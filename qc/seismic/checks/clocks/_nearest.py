"""The geophones beside the source as a clock: there, the time is nearly zero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, Ints, row_medians
from qc.seismic._shot import Shot
from qc.seismic.checks.clocks._reading import Around, Reading, shared_part_s

_SLOWEST_SOIL_M_S = 150.0  # loose dry sand, or peat
_NEAR_PICK_S, _NEAR_PICK_PERIODS = 0.002, 0.08  # how far off a pick beside the hammer may be
_SLOPE_SPACINGS = 3.0  # the curve's slope is measured over this, beyond the nearest geophones
_OFF_END_SLOWNESS = 0.4  # of the spread's: the ground under a distant source may be much faster
_AT_PLATE_SPACINGS, _BESIDE_SPACINGS = 0.2, 1.3  # offsets of the two kinds of nearest geophone
_SOIL_DOUBT = 0.15  # relative, of a time scaled from another offset: the curve may bend between
_USUAL_SCATTER_S, _USUAL_SCATTER_PERIODS = 0.0004, 0.05  # until the survey shows its own
_FEWEST_SHOTS, _MOST_SHOTS = 3, 0.75  # that must share an error: in number, and as a share
_IMPOSSIBLE_SIGMAS = 5.0  # what a time that no soil could give counts for


@dataclass(frozen=True)
class NearTimes:
    """Time is zero at the source, and never runs convex. That bounds the trigger error."""

    least_s: float = -np.inf
    most_s: float = np.inf
    likely_s: float = np.nan
    at_plate_s: float = np.nan  # the pick on a geophone at the source
    beside_s: float = np.nan  # the mean pick of those next to it
    beside_m: float = np.nan
    sigma_s: float = np.nan  # of those picks

    @staticmethod
    def of(shot: Shot) -> NearTimes:
        if shot.curve is None:
            return NearTimes()
        order = np.flatnonzero(shot.picked)[np.argsort(shot.offset_m[shot.picked], kind="stable")]
        offset_m, time_s = shot.offset_m[order[:2]], shot.time_s[order[:2]]
        further_m = _SLOPE_SPACINGS * shot.spacing_m
        slowness = (shot.curve.at(offset_m + further_m) - shot.curve.at(offset_m)) / further_m
        slack_s = max(_NEAR_PICK_S, _NEAR_PICK_PERIODS * shot.period_s)
        least_s = float((time_s - offset_m / _SLOWEST_SOIL_M_S).min()) - slack_s
        slowness *= np.where(offset_m > further_m, _OFF_END_SLOWNESS, 1.0)
        most_s = float((time_s - offset_m * slowness).max()) + slack_s
        steepest = max(float(shot.curve.slowness(offset_m[1])), float(slowness[0]))
        likely_s = float(np.clip(time_s[0] - offset_m[0] * steepest, least_s, most_s))

        spacings = shot.offset_m[order] / shot.spacing_m
        at_plate = order[spacings < _AT_PLATE_SPACINGS][:1]
        beside = order[(spacings >= _AT_PLATE_SPACINGS) & (spacings < _BESIDE_SPACINGS)][:2]
        means = (
            float(values.mean()) if len(values) else np.nan
            for values in (shot.time_s[at_plate], shot.time_s[beside], shot.offset_m[beside])
        )
        sigma_s = float(shot.doubt_s[order[:2]].mean() / np.sqrt(2))
        return NearTimes(least_s, most_s, likely_s, *means, sigma_s=sigma_s)  # type: ignore[misc]


def nearest_reading(
    near: Sequence[NearTimes], period_s: float, around: Around
) -> tuple[Reading, float]:
    """Against the other shots' nearest picks; and the error that all share, where they show one."""
    least_s, most_s, likely_s, at_plate_s, beside_s, beside_m, formal_s = np.array(
        [tuple(vars(times).values()) for times in near]
    ).T
    impossible = (least_s > 0) | (most_s < 0)
    usual_s, shared_s = max(_USUAL_SCATTER_S, _USUAL_SCATTER_PERIODS * period_s), 0.0
    if impossible.sum() >= max(_FEWEST_SHOTS, _MOST_SHOTS * np.isfinite(likely_s).sum()):
        shared_s = shared_part_s(likely_s, _NEAR_PICK_S)
    if np.isfinite(at_plate_s).sum() >= _FEWEST_SHOTS:
        at_plate_s = at_plate_s - shared_part_s(at_plate_s, _NEAR_PICK_S)
    else:
        at_plate_s = at_plate_s * np.nan
    late_s, scaled_s = _against_neighbours(beside_s - shared_s, beside_m, around.neighbours)
    both = [
        Reading.learnt(at_plate_s, formal_s, usual_s, around),
        Reading.learnt(late_s, np.hypot(formal_s, _SOIL_DOUBT * scaled_s), usual_s, around),
    ]
    error_s, sigma_s = _merged(*both)
    alone = np.isnan(error_s) & ((least_s > shared_s) | (most_s < shared_s))
    error_s[alone] = likely_s[alone] - shared_s
    sigma_s[alone] = np.minimum((most_s - least_s) / 4, np.abs(error_s) / _IMPOSSIBLE_SIGMAS)[alone]
    return Reading(error_s, sigma_s), shared_s


def _against_neighbours(
    time_s: Floats, offset_m: Floats, neighbours: Ints
) -> tuple[Floats, Floats]:
    """How late each time is for the soil around; and how much of that rests on scaling offsets."""
    slowness = (time_s / offset_m)[neighbours]
    expected_s = offset_m * row_medians(slowness)
    expected_s[np.isfinite(slowness).sum(axis=1) < _FEWEST_SHOTS] = np.nan
    return time_s - expected_s, expected_s * np.abs(
        1 - row_medians(offset_m[neighbours]) / offset_m
    )


def _merged(one: Reading, other: Reading) -> tuple[Floats, Floats]:
    """The weighted mean. Two that disagree are no surer than the gap between them."""
    errors_s = np.array([one.error_s, other.error_s])
    weights = np.nan_to_num(np.array([one.sigma_s, other.sigma_s]) ** -2.0)
    total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    error_s = np.nansum(weights * errors_s, axis=0) / total
    misfit = np.nansum(weights * (errors_s - error_s) ** 2, axis=0)
    return error_s, np.sqrt(np.maximum(misfit, 1) / total)
