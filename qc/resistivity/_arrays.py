"""The geometry of four electrodes on a half-space. Points are (n, 4, 3); NaN is a remote."""

from __future__ import annotations

import numpy as np

from qc._arrays import Flags, Floats, Ints, distances

PAIR_SIGNS = np.array([1.0, -1.0, -1.0, 1.0])  # of AM, AN, BM and BN
_USABLE_PER_M = 1e-9, 1e8  # beyond these the array is a null, or two electrodes share a place


def points_of(positions: Floats, abmn: Ints) -> Floats:
    return np.vstack([np.full((1, 3), np.nan), positions])[abmn]


def pair_distances_m(points: Floats) -> Floats:
    """AM, AN, BM and BN, as (n, 4)."""
    return distances(points[:, :2, None], points[:, None, 2:]).reshape(-1, 4)


def half_space_ohm(apart_m: Floats, signs: Floats = PAIR_SIGNS) -> Floats:
    """The resistance on ground of 1 ohm m, 1 / k, from the pairs' distances. NaN adds nothing."""
    return np.nansum(signs / apart_m, axis=1) / (2 * np.pi)


def _response(points: Floats, depth_m: Floats) -> Floats:
    slant_m = np.hypot(pair_distances_m(points), 2 * depth_m[:, None])
    return half_space_ohm(np.maximum(slant_m, 1e-9))


def are_placed(positions: Floats, abmn: Ints) -> Flags:
    return np.r_[False, np.isnan(positions.sum(axis=1))][abmn].sum(axis=1) == 0


def share_a_place(positions: Floats, abmn: Ints) -> Flags:
    points, (one, other) = points_of(positions, abmn), np.triu_indices(4, 1)
    return (distances(points[:, one], points[:, other]) < 1e-4).sum(axis=1) > 0


def geometric_factor_m(positions: Floats, abmn: Ints) -> Floats:
    """Apparent resistivity over resistance, from true distances. NaN where there is none.

    >>> stakes = np.array([[0.0, 0, 0], [5, 0, 0], [10, 0, 0], [15, 0, 0]])
    >>> round(float(geometric_factor_m(stakes, np.array([[1, 4, 2, 3]]))[0] / (2 * np.pi)), 6)
    5.0
    >>> borehole = np.array([[0.0, 0, 0], [0, 0, -1000], [0, 0, -1001]])
    >>> round(float(geometric_factor_m(borehole, np.array([[2, 0, 3, 0]]))[0] / (4 * np.pi)), 2)
    1.0
    """
    points, at_surface = points_of(positions, abmn), np.zeros(len(abmn))
    mirrored = points.copy()
    mirrored[:, :2, 2] += 2 * np.r_[0, burial_m(positions)][abmn[:, :2]]
    response = (_response(points, at_surface) + _response(mirrored, at_surface)) / 2
    least, most = np.array(_USABLE_PER_M) / (2 * np.pi)
    return 1 / np.where((np.abs(response) > least) & (np.abs(response) < most), response, np.nan)


def burial_m(positions: Floats) -> Floats:
    """Electrodes one above another are in a borehole, which starts at its highest one.

    If all are in boreholes, and these start a little below z = 0, then z is a depth.

    >>> burial_m(np.array([[0.0, 0, -1], [0, 0, -3], [5, 0, -2], [5, 0, -4]])).tolist()
    [1.0, 3.0, 2.0, 4.0]
    """
    known, depth_m = np.isfinite(positions).all(axis=1), np.zeros(len(positions))
    z_m = positions[known, 2]
    _, hole = np.unique(positions[known, :2].round(2) @ [1, 1j], return_inverse=True)
    top_m, foot_m = np.full(len(z_m), -np.inf), np.full(len(z_m), np.inf)
    np.maximum.at(top_m, hole, z_m)
    np.minimum.at(foot_m, hole, z_m)
    top_m, length_m = top_m[hole], (top_m - foot_m)[hole]
    are_depths = ((length_m > 0) & (top_m <= 0) & (-top_m <= length_m)).all()
    depth_m[known] = -z_m if are_depths else top_m - z_m
    return depth_m


def pseudo_depth_m(points: Floats) -> Floats:
    """The depth above which half of the signal arises (Edwards' median depth).

    >>> wenner = np.array([[[0.0, 0, 0], [3, 0, 0], [1, 0, 0], [2, 0, 0]]])
    >>> round(float(pseudo_depth_m(wenner)[0]), 3)
    0.519
    """
    shallow_m = np.zeros(len(points))
    deep_m = 2 * np.nan_to_num(pair_distances_m(points)).max(axis=1)
    whole = _response(points, shallow_m)
    for _ in range(14):
        middle_m = (shallow_m + deep_m) / 2
        deeper = _response(points, middle_m) * whole > 0.5 * whole**2
        shallow_m, deep_m = np.where(deeper, [middle_m, deep_m], [shallow_m, middle_m])
    return (shallow_m + deep_m) / 2


def centre(points: Floats) -> Floats:
    """Halfway between the current electrodes and the potential ones."""
    return np.nanmean(points.reshape(-1, 2, 2, 3), axis=2).mean(axis=1)
