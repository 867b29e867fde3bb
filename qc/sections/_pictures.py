"""A section under its topography, its fit to the picks, and how it goes with elevation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Grid, Interface, Plot, Section, Series

ALONG = "Distance along the line (m)"
INVESTIGATED = "Depth of investigation"
_VELOCITY = "Velocity (m/s)"
_COLUMNS, _ROWS = 200, 90
_MOST_SHOTS = 12
_LEAST_RELIEF_M = 0.3
_BELOW_THE_LAST = 1.25


def ground_m(section: Section, x_m: Floats) -> Floats:
    return np.interp(x_m, section.profile.x_m, section.profile.points[:, 2])


def depth_at_m(interface: Interface, x_m: Floats) -> Floats:
    return np.interp(x_m, interface.x_m, interface.depth_m, np.nan, np.nan)


def grids_of(section: Section, down_to_m: float = 0.0) -> tuple[Grid, ...]:
    """Layers too, as a grid. It is blank where an interface above is not resolved."""
    known = [one for one in section.interfaces if np.isfinite(one.depth_m).any()]
    if section.grids or not section.velocities_m_s:
        return section.grids
    ends_m = np.concatenate([one.x_m for one in known] or [section.profile.x_m])
    x_m = np.linspace(ends_m.min(), ends_m.max(), _COLUMNS)
    deepest_m = max((np.nanmax(one.depth_m) for one in known), default=0.0)
    depth_m = np.linspace(0, max(_BELOW_THE_LAST * deepest_m, down_to_m, 1.0), _ROWS)[:, None]
    values = np.full((_ROWS, _COLUMNS), section.velocities_m_s[0])
    blank_below_m: Floats = np.full(_COLUMNS, np.inf)
    top_m: Floats = np.zeros(_COLUMNS)
    for interface, velocity_m_s in zip(section.interfaces, section.velocities_m_s[1:], strict=True):
        above_m, top_m = top_m, depth_at_m(interface, x_m)
        values = np.where(depth_m >= top_m, velocity_m_s, values)
        blank_below_m = np.where(np.isnan(top_m), np.fmin(blank_below_m, above_m), blank_below_m)
    values = np.where(depth_m >= blank_below_m, np.nan, values)
    return (Grid(x_m, depth_m[:, 0], values, _VELOCITY),)


def pictures(
    section: Section, title: str, target_m: float | None = None, seen_m: float | None = None
) -> Iterator[Plot]:
    """Each grid under the ground, with the target and the depth of investigation, `seen_m`."""
    for number, grid in enumerate(grids_of(section, seen_m or 0.0)):
        if not np.isfinite(grid.values).any():
            continue
        hung = _under_the_ground(section, grid)
        lines = [Series("Ground", hung.x, ground_m(section, hung.x))]
        lines += [
            Series(f"Interface {k}", one.x_m, ground_m(section, one.x_m) - one.depth_m)
            for k, one in enumerate(section.interfaces, 1)
        ]
        if seen_m:
            lines.append(Series(INVESTIGATED, hung.x, lines[0].y - seen_m))
        # A target that is far deeper would squash the section.
        if target_m is not None and target_m < 2 * max(np.ptp(hung.y), seen_m or 0):
            lines.append(Series("Target", hung.x, lines[0].y - target_m))
        name = grid.label.split(" (")[0] if number else title
        yield Plot(name, ALONG, "Elevation (m)", tuple(lines), hung, axes="section")


def _under_the_ground(section: Section, grid: Grid) -> Grid:
    x_edges_m, depth_edges_m = edges(grid.x), np.maximum(edges(grid.y), 0)
    x_m = np.linspace(x_edges_m[0], x_edges_m[-1], 2 * _COLUMNS + 1)[1::2]
    bottom_m = depth_edges_m[np.flatnonzero(np.isfinite(grid.values).any(axis=1))[-1] + 1]
    top_m = ground_m(section, x_m)
    z_m = np.linspace(top_m.min() - bottom_m, top_m.max(), 2 * _ROWS + 1)[1::2]
    depth_m = top_m - z_m[:, None]
    row = np.searchsorted(depth_edges_m[1:-1], depth_m)
    values = grid.values[row, np.searchsorted(x_edges_m[1:-1], x_m)]
    values = np.where((depth_m < 0) | (depth_m > bottom_m), np.nan, values)
    scale = "log" if grid.label == _VELOCITY else grid.scale  # alike for every method
    return replace(grid, x=x_m, y=z_m, values=values, scale=scale)


def edges(centres: Floats) -> Floats:
    """
    >>> edges(np.array([0.0, 2, 6])).tolist()
    [-1.0, 1.0, 4.0, 8.0]
    """
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def fit_to_picks(arrivals: Arrivals, modelled_s: Floats) -> Plot:
    shots = np.unique(arrivals.shot[np.argsort(arrivals.source_m)], return_index=True)[1].argsort()
    some = shots[np.unique(np.linspace(0, len(shots) - 1, _MOST_SHOTS).round().astype(int))]
    caption = f"The rms misfit of all picks is {1e3 * arrivals.rms_s(modelled_s):.2f} ms."
    caption += f" {len(some)} shots of {len(shots)} are drawn." * (len(some) < len(shots))
    rows = np.flatnonzero(np.isin(arrivals.shot, some))
    if not arrivals.frame.is_line:
        left = Series(
            "Picks", arrivals.offset_m[rows], 1e3 * (arrivals.time_s - modelled_s)[rows], "dots"
        )
        return Plot(
            "Fit to the picks", "Offset (m)", "Pick less section (ms)", (left,), None, caption
        )
    rows = rows[np.lexsort((arrivals.receiver_m[rows], arrivals.shot[rows]))]
    breaks = np.flatnonzero(np.diff(arrivals.shot[rows])) + 1
    x_m, own_s = (np.insert(v[rows], breaks, np.nan) for v in (arrivals.receiver_m, modelled_s))
    series = (
        Series("Picks", arrivals.receiver_m[rows], 1e3 * arrivals.time_s[rows], "dots"),
        Series("Section", x_m, 1e3 * own_s),
    )
    return Plot("Fit to the picks", ALONG, "Time (ms)", series, None, caption)


def against_elevation(section: Section, arrivals: Arrivals) -> Iterator[Plot]:
    """A level interface deepens by a metre for each metre of rise; one that drapes, by none."""
    stations = np.unique(arrivals.receivers, axis=0)
    if np.ptp(stations[:, 2]) < _LEAST_RELIEF_M:
        return
    depths = [
        Series(f"Interface {k}", ground_m(section, one.x_m), one.depth_m, "dots")
        for k, one in enumerate(section.interfaces, 1)
    ]
    if depths:
        level = "A level interface would have 1, and one that follows the ground, 0."
        yield _trends("Depth against elevation", "Depth", "m", depths, level)
    weathering_ms = 1e3 * arrivals.field.weathering_s(stations)
    statics = [Series("Weathering", stations[:, 2], weathering_ms, "dots")]
    yield _trends("Statics against elevation", "Static", "ms", statics)


def _trends(title: str, what: str, unit: str, series: list[Series], *more: str) -> Plot:
    words = []
    for one in series:
        x, y = (values[np.isfinite(one.y)] for values in (one.x, one.y))
        if len(x) > 2 and np.ptp(x) > 1e-3 and np.ptp(y) > 0:
            slope, r = np.polyfit(x - x.mean(), y, 1)[0], np.corrcoef(x, y)[0, 1]
            words.append(f"{one.name}: {slope:+.2f} {unit} for each metre of rise (r = {r:.2f}).")
    caption = " ".join([*words, *more])
    return Plot(title, "Elevation (m)", f"{what} ({unit})", tuple(series), None, caption)
