"""The report's section on the first breaks and their field."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from acquire.outputs.report import _seismic_plots as plots
from acquire.outputs.report._document import Plot
from acquire.outputs.report._drawing import map_height_in
from qc import Flags, Floats, Frame, distances
from qc.seismic import Point, TravelTimeField

_GRID = 90
_NEAR_DATA = 0.12  # of the longest offset: further from any pick, the field is a guess


def stations_of(points: list[Point]) -> Floats:
    places = [np.vstack([point.shot.source, point.shot.receivers]) for point in points]
    return np.unique(np.vstack(places)[:, :2], axis=0)


def travel_times(points: list[Point], frame: Frame, field: TravelTimeField) -> Iterator[Plot]:
    curves = [
        plots.Curve(
            float(frame.along(point.shot.source)),
            frame.along(point.shot.receivers) if frame.is_line else point.shot.offset_m,
            point.shot.time_s,
            mistimed=bool(point.trigger_s),
        )
        for point in points
    ]
    caption = (
        f"First breaks against {'position' if frame.is_line else 'offset'}, from the best record "
        "or the stack at each shot point."
    )
    caption += " Mistimed shots keep their errors here." * any(c.mistimed for c in curves)
    yield Plot(caption, 3.6, partial(plots.curves, curves, frame.is_line))
    yield _line_field(points, frame, field) if frame.is_line else _area_field(points, field)


def _line_field(points: list[Point], frame: Frame, field: TravelTimeField) -> Plot:
    places = stations_of(points)
    along_m, across_m = frame.along(places), float(np.median(frame.across(places)))
    furthest_m = max(float(point.shot.offset_m.max()) for point in points)
    midpoint_m, offset_m = np.meshgrid(
        np.linspace(along_m.min(), along_m.max(), _GRID), np.linspace(0, furthest_m, _GRID)
    )
    ends_m = (midpoint_m - offset_m / 2).ravel(), (midpoint_m + offset_m / 2).ravel()
    one, other = (frame.ground(end_m, across_m) for end_m in ends_m)
    shown = (ends_m[0] >= along_m.min() - 1e-6) & (ends_m[1] <= along_m.max() + 1e-6)
    shown &= field.distance_to_data_m(one, other) < _NEAR_DATA * furthest_m
    draw = partial(plots.line_field, midpoint_m, offset_m, _grid_s(field, one, other, shown))
    caption = "The travel-time field over midpoint and offset, with trigger errors taken off."
    caption += " It is blank where no pick is near."
    return Plot(caption, 3.4, draw)


def _area_field(points: list[Point], field: TravelTimeField) -> Plot:
    places = stations_of(points)
    middle = places.mean(axis=0)
    shot = min((p.shot for p in points), key=lambda s: float(distances(s.source[:2], middle)))
    x, y = np.meshgrid(*(np.linspace(axis.min(), axis.max(), _GRID) for axis in places.T))
    other = np.c_[x.ravel(), y.ravel()]
    one = np.tile(shot.source[:2], (len(other), 1))
    shown = field.distance_to_data_m(one, other) < _NEAR_DATA * distances(one, other).max()
    draw = partial(plots.area_field, x, y, _grid_s(field, one, other, shown), places, one[0])
    caption = f"The travel-time field from shot {shot.label}, which the star marks."
    return Plot(caption, map_height_in(places), draw)


def _grid_s(field: TravelTimeField, one: Floats, other: Floats, shown: Flags) -> Floats:
    time_s = np.full(len(shown), np.nan)
    time_s[shown] = field.predict(one[shown], other[shown])[0]
    return time_s.reshape(_GRID, _GRID)
