"""Where the curves come from: the field at each midpoint, or the readings of true soundings."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Flags, Floats, Ints, distances
from qc._layout import Frame, spacing
from qc.resistivity import Measured, centre, geometric_factor_m, points_of, pseudo_depth_m
from qc.resistivity.field import ResistanceField
from qc.sections._section import Profile
from qc.sections.sounding._curves import Cuts
from qc.sections.sounding._kinds import Kind, shapes

_LOOSEST = 0.15  # sigma over the value, beyond which the survey does not constrain a reading
_DEEPER = 1.15  # than the readings that were made near it, at most
_OFF_CENTRE = 0.1  # of its length, for an array that has moved to the nearest stakes
_OFF_AZIMUTH_DEG = 15.0
_SKEWED_DEG = 50.0  # of any two electrodes within it
_AZIMUTH_STEP_DEG = 45.0
_STAKES_PER_SOUNDING = 6  # at least; a line has a midpoint for every stake
_OWN_ERROR = 0.02  # of a sounding's reading, unless reciprocals give it
_OWN_IP_ERROR = 0.05


def own_soundings(measured: Measured, rows: Ints) -> tuple[Floats, Cuts] | None:
    """The centres and readings of arrays that expand about a few places; None for other surveys."""
    abmn = measured.pairs.abmn[rows]
    points, factor_m = (
        points_of(measured.positions, abmn),
        geometric_factor_m(measured.positions, abmn),
    )
    dipoles = points.reshape(-1, 2, 2, 3)
    lengths_m = np.nan_to_num(distances(dipoles[:, :, 0], dipoles[:, :, 1]), nan=np.inf)
    shorter = dipoles[np.arange(len(rows)), lengths_m.argmin(axis=1)]
    most = max(len(measured.stakes) // _STAKES_PER_SOUNDING, 1)
    near_m = np.nanmin(distances(points[:, :2, None], points[:, None, 2:]), axis=(1, 2))
    for middles in centre(points), np.nanmean(shorter, axis=1):  # the second is for pole-dipole
        if shortest := _leaders(middles, near_m, most):
            break
    else:
        return None
    group = distances(middles[:, None], middles[shortest]).argmin(axis=1)
    ohm = measured.pairs.mean_ohm[rows]
    error = np.full(len(rows), _OWN_ERROR)
    if measured.model is not None:
        error = np.nan_to_num(measured.sigma_ohm[rows] / np.abs(ohm), nan=_OWN_ERROR)
    ip = measured.chargeability[rows]
    ip_error = _OWN_IP_ERROR * np.abs(
        np.median(ip[np.isfinite(ip)] if np.isfinite(ip).any() else 0)
    )
    turns = np.round(_azimuths_deg(points) / _AZIMUTH_STEP_DEG) * _AZIMUTH_STEP_DEG % 180
    turns = turns * (not Frame.of(measured.stakes).is_line)
    return middles[shortest], Cuts(
        group, turns, points, factor_m * ohm, error, ip, np.full(len(rows), ip_error)
    )


def from_field(
    field: ResistanceField,
    made: Floats,
    stakes: Floats,
    profile: Profile,
    kinds: Sequence[Kind],
) -> Cuts:
    """On the survey's own stakes, where the field is best known. `made` are its readings."""
    abmn, midpoint, azimuth_deg = _expanding(stakes, profile, kinds)
    points = points_of(stakes, abmn)
    keep = np.flatnonzero(_is_underpinned(points, made, spacing(stakes)))
    ohm, sigma_ohm = field.predict_at(points[keep]) if len(keep) else np.zeros((2, 0))
    factor_m = geometric_factor_m(stakes, abmn[keep])
    known = (sigma_ohm < _LOOSEST * np.abs(ohm)) & (factor_m * ohm > 0)
    keep, ohm_m, error = keep[known], (factor_m * ohm)[known], sigma_ohm[known] / np.abs(ohm[known])
    ip, ip_error = np.full((2, len(keep)), np.nan)
    return Cuts(midpoint[keep], azimuth_deg[keep], points[keep], ohm_m, error, ip, ip_error)


def _expanding(
    stakes: Floats, profile: Profile, kinds: Sequence[Kind]
) -> tuple[Ints, Ints, Floats]:
    """A, B, M and N among the stakes, and each array's midpoint and azimuth."""
    frame, step_m = Frame.of(stakes), spacing(stakes)
    places, middles = frame.plane(stakes), frame.plane(profile.points)
    turns_deg = np.arange(0, 180, _AZIMUTH_STEP_DEG)
    if frame.is_line:
        places[:, 1], middles[:, 1], turns_deg = 0, 0, turns_deg[:1]
    shapes_m = step_m * shapes(kinds, max(np.hypot(*np.ptp(places, axis=0)) / step_m / 2, 2))
    ways = np.c_[np.cos(np.radians(turns_deg)), -np.sin(np.radians(turns_deg))]
    midpoint, turn, shape = np.indices((len(middles), len(ways), len(shapes_m))).reshape(3, -1)
    way, offsets_m = ways[turn, None], shapes_m[shape]
    wanted = middles[midpoint, None] + offsets_m[..., None] * way
    # The nudge sends all four the same way from between two rows of stakes.
    nearest = cKDTree(places).query(np.nan_to_num(wanted) + step_m * np.array([0.013, 0.021]))[1]
    abmn = np.where(np.isnan(offsets_m), 0, nearest + 1)
    found = np.where(abmn[..., None] > 0, places[nearest], np.nan)
    length_m = np.nanmax(offsets_m, axis=1) - np.nanmin(offsets_m, axis=1)
    slack_m = np.maximum(_OFF_CENTRE * length_m, 0.75 * step_m)
    good = np.nanmax(distances(found, wanted), axis=1) <= slack_m
    for one, other in combinations(range(4), 2):
        span, meant_m = found[:, other] - found[:, one], offsets_m[:, other] - offsets_m[:, one]
        onward_m = np.sign(meant_m) * (span * way[:, 0]).sum(axis=1)
        skew_deg = np.where(np.abs(meant_m) > 0.9 * length_m, _OFF_AZIMUTH_DEG, _SKEWED_DEG)
        good &= ~(onward_m < np.cos(np.radians(skew_deg)) * np.hypot(*span.T) + 1e-3)
    table = np.unique(np.c_[midpoint, turn, abmn][good], axis=0)
    azimuth_deg = np.degrees(np.arctan2(*frame.axis)) + turns_deg[table[:, 1]]
    return table[:, 2:], table[:, 0], azimuth_deg.round() % 180


def _is_underpinned(points: Floats, made: Floats, step_m: float) -> Flags:
    """The field's prior will guess at any depth. Only a reading as deep, close by, is evidence."""
    if not len(points):
        return np.zeros(0, bool)
    depth_m, made_m = pseudo_depth_m(points), pseudo_depth_m(made)
    near = cKDTree(centre(made)[:, :2]).query_ball_point(
        centre(points)[:, :2], np.maximum(depth_m, 1.5 * step_m)
    )
    return depth_m <= _DEEPER * np.array([made_m[rows].max(initial=0) for rows in near])


def _leaders(middles: Floats, size_m: Floats, most: int) -> list[int]:
    """The shortest array about each centre, or none if there are too many centres.

    The longer an array is, the farther off centre it may be.
    """
    left, leaders = np.argsort(size_m), list[int]()
    while len(left) and len(leaders) < most:
        leaders.append(int(left[0]))
        left = left[distances(middles[left, :2], middles[left[0], :2]) > size_m[left] / 4]
    return [] if len(left) else leaders


def _azimuths_deg(points: Floats) -> Floats:
    """Of the two electrodes that are farthest apart."""
    spans = np.nan_to_num(points[:, :, None, :2] - points[:, None, :, :2]).reshape(-1, 16, 2)
    longest = spans[np.arange(len(spans)), (spans**2).sum(axis=-1).argmax(axis=1)]
    return np.degrees(np.arctan2(*longest.T))
