"""The field on grids. Over an area it has four dimensions, and a map slice shows two."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, distances
from qc._layout import Frame
from qc.seismic._coverage import Coverage
from qc.seismic._field import TravelTimeField

_NODES = 70
_REACH = 0.12  # of the longest offset: further than this from any pick, nothing is shown


@dataclass(frozen=True, eq=False)
class Sheet:
    """Grids with a row for each `y` and a column for each `x`. Times are NaN far from the data."""

    x: Floats
    y: Floats
    offset_m: Floats
    time_s: Floats
    sigma_s: Floats


def line_sheet(field: TravelTimeField, coverage: Coverage, frame: Frame) -> Sheet:
    """The whole field of a line, over midpoint and offset."""
    stations = coverage.stations
    along, across_m = frame.along(stations), float(np.median(frame.across(stations)))
    x, y = _nodes(along), _nodes(np.r_[0, coverage.longest_m])
    midpoint, offset = _grid(x, y).T
    ends = midpoint - offset / 2, midpoint + offset / 2
    one, other = (frame.ground(end, across_m) for end in ends)
    on_the_line = (ends[0] >= along.min() - 1e-6) & (ends[1] <= along.max() + 1e-6)
    return _sheet(field, coverage.longest_m, x, y, one, other, on_the_line)


def station_map(field: TravelTimeField, coverage: Coverage, station: Floats) -> Sheet:
    """Times from a shot to everywhere. By reciprocity they are also a receiver's."""
    x, y = map(_nodes, coverage.stations.T)
    others = _grid(x, y)
    one = np.tile(station[:2], (len(others), 1))
    return _sheet(field, float(distances(one, others).max()), x, y, one, others)


def offset_map(
    field: TravelTimeField, coverage: Coverage, offset_m: float, azimuth_deg: float
) -> Sheet:
    """Times over one offset, at every midpoint. The azimuth is clockwise from the y axis."""
    x, y = map(_nodes, coverage.stations.T)
    azimuth = np.radians(azimuth_deg)
    half = offset_m / 2 * np.array([np.sin(azimuth), np.cos(azimuth)])
    return _sheet(field, coverage.longest_m, x, y, _grid(x, y) - half, _grid(x, y) + half)


def midpoint_map(field: TravelTimeField, coverage: Coverage, midpoint: Floats) -> Sheet:
    """Times across one midpoint, over the offset's x and y. Circles mean no anisotropy."""
    x = y = _nodes(coverage.longest_m * np.array([-1.0, 1.0]))
    half = _grid(x, y) / 2
    return _sheet(field, coverage.longest_m, x, y, midpoint[:2] - half, midpoint[:2] + half)


def _nodes(values: Floats) -> Floats:
    return np.linspace(values.min(), values.max(), _NODES)


def _grid(x: Floats, y: Floats) -> Floats:
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _sheet(
    field: TravelTimeField,
    longest_m: float,
    x: Floats,
    y: Floats,
    one: Floats,
    other: Floats,
    wanted: Flags | bool = True,
) -> Sheet:
    shown = wanted & (field.distance_to_data_m(one, other) < _REACH * longest_m)
    time_s, sigma_s = np.full((2, len(shown)), np.nan)
    if shown.any():
        time_s[shown], sigma_s[shown] = field.predict(one[shown], other[shown])
    grids = (values.reshape(len(y), len(x)) for values in (distances(one, other), time_s, sigma_s))
    return Sheet(x, y, *grids)
