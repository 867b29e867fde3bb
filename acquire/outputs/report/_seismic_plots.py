"""The report's seismic plots. Each draws on the axes that it is given last."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from acquire.outputs.report._document import COLOURS, PLAIN
from acquire.outputs.report._drawing import ALONG, BLUE, as_a_map, colour_bar, dot_area
from qc import Flags, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RED = COLOURS["redo"]
_WEATHERING = "Weathering (ms)"


@dataclass(frozen=True, eq=False)
class Curve:
    source_m: float
    x_m: Floats  # places along a line, or offsets over an area
    time_s: Floats
    mistimed: bool


def curves(shots: list[Curve], is_line: bool, axes: Axes) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    along_m = np.array([shot.source_m for shot in shots])
    colours = ScalarMappable(Normalize(along_m.min() - 0.5, along_m.max() + 0.5), "viridis")
    label: str | None = "Mistimed"
    for shot, colour in zip(shots, colours.to_rgba(along_m), strict=True):
        order, joined = np.argsort(shot.x_m), "-" * is_line
        trace = shot.x_m[order], 1e3 * shot.time_s[order]
        if shot.mistimed:
            axes.plot(*trace, f"x{joined}", c=_RED, lw=0.5, ms=3, mew=0.6, label=label)
            label = None
        else:
            axes.plot(*trace, f".{joined}", c=colour, lw=0.7, ms=2.5)
    axes.set(xlabel=ALONG if is_line else "Offset (m)", ylabel="Time (ms)")
    colour_bar(axes, colours, "Shot's place along the survey (m)")


def line_field(midpoint_m: Floats, offset_m: Floats, time_s: Floats, axes: Axes) -> None:
    _contour(axes, midpoint_m, offset_m, time_s)
    axes.set(xlabel="Midpoint (m)", ylabel="Offset (m)")
    axes.invert_yaxis()


def area_field(
    x: Floats, y: Floats, time_s: Floats, stations: Floats, source: Floats, axes: Axes
) -> None:
    _contour(axes, x, y, time_s)
    axes.plot(*stations.T, ".", c="black", ms=2)
    axes.plot(*source, "*", c="white", mec="black", ms=13)
    as_a_map(axes)


def _contour(axes: Axes, x: Floats, y: Floats, time_s: Floats) -> None:
    filled = axes.contourf(x, y, 1e3 * time_s, 16, cmap="viridis")
    axes.contour(filled, colors="white", linewidths=0.3)
    colour_bar(axes, filled, "Time (ms)")


def triggers(along_m: Floats, errors_s: Floats, mistimed: Flags, is_line: bool, axes: Axes) -> None:
    """Each row of `errors_s` is an error and its sigma."""
    kinds = ("Not flagged", "o", BLUE, ~mistimed), ("Mistimed", "x", _RED, mistimed)
    for label, marker, colour, these in kinds:
        if these.any():
            error_ms, sigma_ms = 1e3 * errors_s[these].T
            axes.errorbar(
                along_m[these], error_ms, sigma_ms, fmt=marker, c=colour, ms=4, label=label
            )
    axes.axhline(0, c=PLAIN, lw=0.6)
    axes.set(xlabel=ALONG if is_line else "Distance along the area's long axis (m)")
    axes.set(ylabel="Trigger error (ms)")


def _reach_ms(delay_s: Floats) -> float:
    """Never so little that the picks' scatter would look like geology."""
    return max(1e3 * float(np.abs(delay_s).max()), 1.0)


def line_weathering(along_m: Floats, delay_s: Floats, axes: Axes) -> None:
    order = np.argsort(along_m)
    axes.axhline(0, c=PLAIN, lw=0.6)
    axes.plot(along_m[order], 1e3 * delay_s[order], ".-", c=BLUE, lw=0.8, ms=4)
    most_ms = 1.1 * _reach_ms(delay_s)
    axes.set(xlabel=ALONG, ylabel=_WEATHERING, ylim=(-most_ms, most_ms))


def area_weathering(places: Floats, delay_s: Floats, axes: Axes) -> None:
    delay_ms, most_ms = 1e3 * delay_s, _reach_ms(delay_s)
    dots = axes.scatter(places[:, 0], places[:, 1], dot_area(len(places)), delay_ms, cmap="RdBu_r")
    dots.set(clim=(-most_ms, most_ms), edgecolor=PLAIN, linewidth=0.3)
    colour_bar(axes, dots, _WEATHERING)
    as_a_map(axes)
