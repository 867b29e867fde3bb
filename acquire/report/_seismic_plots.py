"""The report's seismic plots. Each draws on the axes that it is given last."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from acquire.report._document import COLOURS, PLAIN
from acquire.report._drawing import ALONG, BLUE, as_a_map, colour_bar, dot_area, reach
from qc._arrays import Flags, Floats, distances
from qc.seismic._field import TravelTimeField
from qc.seismic._layout import Frame
from qc.seismic._reshoots import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID = 90
_NEAR_DATA = 0.12  # of the longest offset: further from any pick, the field is a guess


def stations(points: list[Point]) -> Floats:
    places = [np.vstack([point.shot.source, point.shot.receivers]) for point in points]
    return np.unique(np.vstack(places)[:, :2], axis=0)


def most_central(points: list[Point]) -> Point:
    middle = stations(points).mean(axis=0)
    return min(points, key=lambda point: float(distances(point.shot.source[:2], middle)))


def curves(points: list[Point], frame: Frame, axes: Axes) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    along_m = frame.along(np.array([point.shot.source for point in points]))
    colours = ScalarMappable(Normalize(along_m.min() - 0.5, along_m.max() + 0.5), "viridis")
    mistimed: str | None = "Mistimed"
    for point, colour in zip(points, colours.to_rgba(along_m), strict=True):
        shot = point.shot
        x = frame.along(shot.receivers) if frame.is_line else shot.offset_m
        order, joined = np.argsort(x), "-" * frame.is_line
        trace = x[order], 1e3 * shot.time_s[order]
        if point.trigger_s:
            axes.plot(
                *trace, f"x{joined}", c=COLOURS["redo"], lw=0.5, ms=3, mew=0.6, label=mistimed
            )
            mistimed = None
        else:
            axes.plot(*trace, f".{joined}", c=colour, lw=0.7, ms=2.5)
    axes.set(xlabel=ALONG if frame.is_line else "Offset (m)", ylabel="Time (ms)")
    colour_bar(axes, colours, "Shot's place along the survey (m)")


def line_field(points: list[Point], frame: Frame, field: TravelTimeField, axes: Axes) -> None:
    places = stations(points)
    along_m, across_m = frame.along(places), float(np.median(frame.across(places)))
    furthest_m = max(float(point.shot.offset_m.max()) for point in points)
    midpoint_m, offset_m = np.meshgrid(
        np.linspace(along_m.min(), along_m.max(), _GRID), np.linspace(0, furthest_m, _GRID)
    )
    ends_m = (midpoint_m - offset_m / 2).ravel(), (midpoint_m + offset_m / 2).ravel()
    one, other = (frame.ground(end_m, across_m) for end_m in ends_m)
    shown = (ends_m[0] >= along_m.min() - 1e-6) & (ends_m[1] <= along_m.max() + 1e-6)
    shown &= field.distance_to_data_m(one, other) < _NEAR_DATA * furthest_m
    _contour(axes, midpoint_m, offset_m, shown, field.predict(one[shown], other[shown])[0])
    axes.set(xlabel="Midpoint (m)", ylabel="Offset (m)")
    axes.invert_yaxis()


def area_field(points: list[Point], point: Point, field: TravelTimeField, axes: Axes) -> None:
    places, source = stations(points), point.shot.source[:2]
    x, y = np.meshgrid(*(np.linspace(axis.min(), axis.max(), _GRID) for axis in places.T))
    other = np.c_[x.ravel(), y.ravel()]
    one = np.tile(source, (len(other), 1))
    shown = field.distance_to_data_m(one, other) < _NEAR_DATA * distances(one, other).max()
    _contour(axes, x, y, shown, field.predict(one[shown], other[shown])[0])
    axes.plot(*places.T, ".", c="black", ms=2)
    axes.plot(*source, "*", c="white", mec="black", ms=13)
    as_a_map(axes)


def _contour(axes: Axes, x: Floats, y: Floats, shown: Flags, time_s: Floats) -> None:
    time_ms = np.full(x.shape, np.nan)
    time_ms[shown.reshape(x.shape)] = 1e3 * time_s
    filled = axes.contourf(x, y, time_ms, 16, cmap="viridis")
    axes.contour(filled, colors="white", linewidths=0.3)
    colour_bar(axes, filled, "Time (ms)")


def triggers(points: list[Point], frame: Frame, axes: Axes) -> None:
    for label, marker, colour in (("Not flagged", "o", BLUE), ("Mistimed", "x", COLOURS["redo"])):
        if these := [p for p in points if bool(p.trigger_s) == (label == "Mistimed")]:
            along_m = frame.along(np.array([point.shot.source for point in these]))
            error_ms, sigma_ms = (
                1e3 * np.array([(p.timing.error_s, p.timing.sigma_s) for p in these]).T
            )
            axes.errorbar(along_m, error_ms, sigma_ms, fmt=marker, c=colour, ms=4, label=label)
    axes.axhline(0, c=PLAIN, lw=0.6)
    axes.set(xlabel=ALONG if frame.is_line else "Distance along the area's long axis (m)")
    axes.set(ylabel="Trigger error (ms)")


def weathering(places: Floats, delay_s: Floats, frame: Frame, axes: Axes) -> None:
    delay_ms, label = 1e3 * delay_s, "Weathering (ms)"
    if frame.is_line:
        order = np.argsort(along_m := frame.along(places))
        axes.axhline(0, c=PLAIN, lw=0.6)
        axes.plot(along_m[order], delay_ms[order], ".-", c=BLUE, lw=0.8, ms=4)
        axes.set(xlabel=ALONG, ylabel=label)
    else:
        dots = axes.scatter(*places.T, s=dot_area(len(places)), c=delay_ms, cmap="RdBu_r")
        dots.set(clim=(-reach(delay_ms), reach(delay_ms)), edgecolor=PLAIN, linewidth=0.3)
        colour_bar(axes, dots, label)
        as_a_map(axes)
