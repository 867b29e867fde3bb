"""A straight profile through an area."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Floats
from qc._layout import Frame, metres
from qc.sections._section import Profile, UnsupportedError

_MOST_POINTS = 2000


def cut(stations: Floats, azimuth_deg: float | None, across_m: float, step_m: float) -> Profile:
    """Through the middle of the stations, or `across_m` to the left of it, as far as they reach.

    The azimuth is clockwise from y, and `x_m` is then measured from the profile's start. Without
    one, the profile follows the long axis, and `x_m` is `Frame.of(stations).along`.

    >>> corners = np.array([[0.0, 0, 5], [20, 0, 5], [0, 10, 5], [20, 10, 5]])
    >>> cut(corners, 0.0, 0.0, 5.0).points.round(6).tolist()
    [[10.0, 0.0, 5.0], [10.0, 5.0, 5.0], [10.0, 10.0, 5.0]]
    """
    frame = Frame.of(stations)
    if azimuth_deg is not None:
        axis = np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
        first = stations[np.argmin(stations[:, :2] @ axis), :2]
        frame = Frame(first, axis, frame.is_line)
    along_m, aside_m = frame.plane(stations).T
    half_m = float(np.ptp(aside_m)) / 2
    if abs(across_m) > half_m + step_m:
        raise UnsupportedError(
            f"A profile {metres(abs(across_m))} m from the middle misses the survey. "
            f"Keep across_m within {metres(half_m)} m."
        )
    steps = int(np.clip(round(np.ptp(along_m) / step_m), 1, _MOST_POINTS))
    x_m = along_m.min() + np.linspace(0, max(float(np.ptp(along_m)), step_m), steps + 1)
    ground = frame.ground(x_m, aside_m.min() + half_m + across_m)
    return Profile(x_m, np.c_[ground, elevations_m(stations, ground)])


def elevations_m(stations: Floats, points: Floats) -> Floats:
    """Of the ground at those x and y, from the nearest stations."""
    stations = np.unique(stations, axis=0)
    nearest = np.arange(1, 1 + min(4, len(stations)))
    apart_m, which = cKDTree(stations[:, :2]).query(points[:, :2], nearest)
    weights = (apart_m + 1e-6) ** -2.0
    return (weights * stations[which, 2]).sum(axis=1) / weights.sum(axis=1)
