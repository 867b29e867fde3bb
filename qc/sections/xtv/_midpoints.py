"""Midpoint curves, cut from the travel-time field as far out as picks lie near each midpoint."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Profile
from qc.sections.xtv._triples import MidpointCurve

_MOST_TIMES = 32
_MOST_PICKS = 1000
_KNOT_ERROR_S = 0.00025  # the field is straight between its knots, however good the picks

_WIDEST_ANGLE_DEG = 45  # between a curve and the picks that vouch for it


def midpoint_curves(
    arrivals: Arrivals, profile: Profile, x_m: Floats, *, sharpen: bool = True
) -> list[MidpointCurve]:
    """One for each of `x_m`, which are evenly spaced. It is empty where there are no picks.

    Nearer offsets are seldom measured at a midpoint itself: the field brings them from the shots
    on either side, and says how sure it is. It leaves out what is left of each trigger's error.
    """
    middles = ground(profile, x_m)[:, :2]
    direction = profile.points[-1, :2] - profile.points[0, :2]
    direction = direction / np.hypot(*direction)
    reach_m = _reach_m(arrivals, middles, direction, float(x_m[1] - x_m[0]))
    offsets_m = [_offsets_m(arrivals, furthest_m) for furthest_m in reach_m]
    counts = [len(some) for some in offsets_m]
    owner, offset_m = np.repeat(np.arange(len(x_m)), counts), np.concatenate(offsets_m)
    if not len(owner):
        return [MidpointCurve(offset_m, offset_m, offset_m)] * len(x_m)
    one, other = (middles[owner] + np.outer(side * offset_m, direction) for side in (-0.5, 0.5))
    field = arrivals.field
    time_s, sigma_s = field.predict(one, other)
    # Between shots the field errs smoothly, which moves a curve but leaves its bends in place.
    noise_s = float(np.quantile(sigma_s, 0.05))
    # Being a fit to many picks, it also scatters less than one does.
    sigma_s = max(noise_s / 2, min(noise_s, _KNOT_ERROR_S)) * (sigma_s / noise_s) ** 0.15
    if sharpen:
        time_s += _missed_s(arrivals, offset_m, 10 * noise_s)
    # The weathering under the two ends would pass for changes of slope. The column wants its own.
    ends_s = field.weathering_s(one) + field.weathering_s(other)
    statics_s = field.statics_s(one, other)
    crossed = np.divide(statics_s, ends_s, out=np.zeros(len(owner)), where=ends_s != 0)
    time_s += 2 * crossed * field.weathering_s(middles)[owner] - statics_s
    rise_m = np.subtract(*(ground(profile, x_m[owner] + s * offset_m)[:, 2] for s in (-0.5, 0.5)))
    path_m = np.hypot(offset_m, rise_m)
    parts = (np.split(v, np.cumsum(counts)[:-1]) for v in (path_m, time_s, sigma_s))
    return [_rising(MidpointCurve(*columns)) for columns in zip(*parts, strict=True)]


def ground(profile: Profile, x_m: Floats) -> Floats:
    return np.stack([np.interp(x_m, profile.x_m, values) for values in profile.points.T], axis=1)


def _missed_s(arrivals: Arrivals, offset_m: Floats, most_s: float) -> Floats:
    """What the field misses at an offset all along the survey: a crossover between its knots."""
    field, count = arrivals.field, len(arrivals.time_s)
    some = np.argsort(arrivals.offset_m)[:: count // _MOST_PICKS + 1]
    remainder_s = (field.trigger_s - arrivals.trigger_s)[arrivals.shot[some]]
    expected_s = field.predict(arrivals.sources[some], arrivals.receivers[some])[0]
    left_s = arrivals.time_s[some] - remainder_s - expected_s
    is_tame = np.abs(left_s) < most_s
    nodes_m = np.arange(0, offset_m.max() + arrivals.spacing_m, arrivals.spacing_m / 2)
    apart = np.abs(nodes_m[:, None] - arrivals.offset_m[some]) / arrivals.spacing_m
    weights = np.maximum(1 - apart, 0) * is_tame
    return np.interp(offset_m, nodes_m, weights @ left_s / (weights.sum(axis=1) + 1))


def _rising(curve: MidpointCurve) -> MidpointCurve:
    """Across a cliff, a longer offset can be a shorter path."""
    return curve.only(curve.offset_m > np.maximum.accumulate(np.r_[0, curve.offset_m])[:-1])


def _reach_m(arrivals: Arrivals, middles: Floats, direction: Floats, step_m: float) -> Floats:
    rays = (arrivals.receivers - arrivals.sources)[:, :2]
    offset_m, centres = np.hypot(*rays.T), arrivals.sources[:, :2] + rays / 2
    near_m = max(arrivals.spacing_m, step_m)
    if arrivals.frame.is_line:
        centres = arrivals.frame.along(centres)[:, None].astype(float)
        middles = arrivals.frame.along(middles)[:, None]
    else:
        is_along = np.abs(rays @ direction) >= np.cos(np.radians(_WIDEST_ANGLE_DEG)) * offset_m
        offset_m[~is_along] = 0
        near_m *= 3
    nearby = cKDTree(centres).query_ball_point(middles, 0.51 * near_m + 0.25 * arrivals.spacing_m)
    return np.array([offset_m[picks].max(initial=0) for picks in nearby])


def _offsets_m(arrivals: Arrivals, reach_m: float) -> Floats:
    """A geophone spacing apart; on a long curve, further apart as it straightens."""
    count = int(reach_m / arrivals.spacing_m + 0.01)
    share = np.linspace(0, 1, min(count, _MOST_TIMES))
    steps = np.arange(len(share)) + (count - len(share)) * share**2
    offset_m = reach_m - arrivals.spacing_m * (count - 1 - steps.round())
    offset_m = np.r_[offset_m[:1] - arrivals.spacing_m, offset_m]
    nearest_m = max(0.4 * arrivals.spacing_m, 0.99 * float(arrivals.offset_m.min()))
    return offset_m[offset_m >= nearest_m]
