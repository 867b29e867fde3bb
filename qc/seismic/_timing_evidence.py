"""What the other shots say of one: the times to expect of it, and its reciprocal pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, distances
from qc.seismic._field import TravelTimeField
from qc.seismic._reshoots import Point
from qc.seismic._shot import Shot
from qc.seismic.checks import Reciprocals

_NEAREST_SHOTS = 24  # keeps the wait short on a long day
_SPREAD_SHOTS = 12  # and these, from further off, saw the ground under its far geophones


def expected_times(shot: Shot, points: Sequence[Point]) -> tuple[Floats, Floats] | None:
    """Times at its geophones and their sigmas, from a field that has not seen this record."""
    others = [p for p in points if shot not in p.blows and p.shot.curve is not None]
    if not others:
        return None
    others.sort(key=lambda point: float(distances(point.shot.source, shot.source)))
    further = others[_NEAREST_SHOTS:]
    others = others[:_NEAREST_SHOTS] + further[:: len(further) // _SPREAD_SHOTS + 1]
    field = TravelTimeField([p.shot for p in others], np.array([p.trigger_s for p in others]))
    return field.predict(np.tile(shot.source, (len(shot.receivers), 1)), shot.receivers)


@dataclass(frozen=True, eq=False)
class Pair:
    """One path, both ways. The other shot's known trigger error is already off `back_s`."""

    other: Point
    out_s: float  # this shot, heard at the other's place
    out_sigma_s: float
    back_s: float  # the other, heard at this one's
    back_sigma_s: float


def reciprocal_pairs(shot: Shot, points: Sequence[Point]) -> list[Pair]:
    others = [point for point in points if point.shot.point != shot.point]
    time_s, sigma_s, _ = Reciprocals().among([shot, *(point.shot for point in others)])
    return [
        Pair(other, time_s[0, k], sigma_s[0, k], time_s[k, 0] - other.trigger_s, sigma_s[k, 0])
        for k, other in enumerate(others, 1)
        if np.isfinite(time_s[0, k] + time_s[k, 0])
    ]


def mismatches_s(shots: Sequence[Shot]) -> Floats:
    """The row's shot at the column's place, less the reverse. NaN where there is no such pair."""
    time_s = Reciprocals().among(shots)[0]
    np.fill_diagonal(time_s, np.nan)
    return time_s - time_s.T


def without_triggers(mismatch_s: Floats, trigger_s: Floats) -> Floats:
    """
    >>> without_triggers(np.array([[0.0, 5], [-5, 0]]), np.array([4.0, 0])).tolist()
    [[0.0, 1.0], [-1.0, 0.0]]
    """
    return mismatch_s - trigger_s[:, None] + trigger_s
