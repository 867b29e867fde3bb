"""Depths under every station of a line or an area, and the refraction statics that follow."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._cut import cut
from qc.sections._section import Grid, Interface, Plot, Section, Series
from qc.sections.layered._assignment import ALONG, Layers
from qc.sections.layered._ground import Ground, fitted, seen_by

_MAP_CELLS = 80
_NEIGHBOURS = 8
_REACH = 0.08  # of an area's length: how far from a station its depth is drawn


def time_term(
    arrivals: Arrivals,
    layers: Layers,
    datum_m: float | None = None,
    azimuth_deg: float | None = None,
    across_m: float = 0.0,
) -> Section:
    """The datum is an elevation, and is the geophones' mean unless it is given."""
    system, delays = fitted(arrivals, layers)
    ground = Ground.of(system, delays, layers, seen_by(system, delays, layers))
    section = ground.section([], [])
    stations = np.unique(np.vstack([arrivals.receivers, arrivals.sources]), axis=0)
    stations = stations[np.argsort(arrivals.frame.along(stations), kind="stable")]
    if not arrivals.frame.is_line:
        profile = cut(stations, azimuth_deg, across_m, arrivals.spacing_m / 2)
        depths_m = [_spread(ground, depth_m, profile.points) for depth_m in ground.resolved_m]
        interfaces = tuple(Interface(profile.x_m, depth_m) for depth_m in depths_m)
        section = replace(section, profile=profile, interfaces=interfaces)
        if depths_m and not np.isfinite(depths_m).any():
            missed = "The profile passes no station that saw a refractor. Move it, or see the maps."
            section = replace(section, notes=(*section.notes, missed))
    if layers.count == 1:
        return section
    if datum_m is None:
        datum_m = round(float(np.unique(arrivals.receivers, axis=0)[:, 2].mean()), 1) + 0.0
    statics_s = _statics_s(ground, datum_m)
    caption = (
        f"Add these to times, to move a station to the datum at {datum_m:g} m, with the ground "
        f"above the deepest refractor replaced by {ground.velocities_m_s[-1]:,.0f} m/s."
    )
    plots = (_line_plots if arrivals.frame.is_line else _maps)(ground, statics_s, caption)
    tables = {"statics": _table(ground, stations, statics_s, datum_m)}
    return replace(section, plots=(*section.plots, *plots), tables=tables)


def _statics_s(ground: Ground, datum_m: float) -> Floats:
    velocities_m_s, depths_m = ground.velocities_m_s, ground.depths_m
    down_s = (1 / velocities_m_s[:-1]) @ np.diff(depths_m, axis=0, prepend=0)
    back_s = (datum_m - ground.system.nodes.z_m + depths_m[-1]) / velocities_m_s[-1]
    # A static belongs to a station with picks, even if their rays came up from beside it.
    upright = replace(ground.delays, shifts_m=0 * ground.delays.shifts_m)
    return np.where(seen_by(ground.system, upright, ground.layers)[-1], back_s - down_s, np.nan)


def _table(
    ground: Ground, stations: Floats, statics_s: Floats, datum_m: float
) -> dict[str, Floats]:
    nodes = ground.system.nodes
    to_stations = nodes.at(nodes.place(ground.system.arrivals, stations))
    to_stations.data[to_stations.data < 0.01] = 0  # a blank neighbour must not blank a station
    to_stations.eliminate_zeros()
    to_stations = to_stations / to_stations.sum(axis=1)[:, None]
    table = dict(zip(("x_m", "y_m", "z_m"), stations.T, strict=True))
    for number, depth_m in enumerate(ground.resolved_m, 1):
        table[f"delay_{number}_ms"] = 1e3 * (to_stations @ _delays_s(ground)[number - 1])
        table[f"depth_{number}_m"] = to_stations @ depth_m
    buried_s = (to_stations @ nodes.z_m - stations[:, 2]) / ground.velocities_m_s[0]
    table["datum_m"] = np.full(len(stations), datum_m)
    table["static_ms"] = 1e3 * (to_stations @ statics_s + buried_s)
    return table


def _delays_s(ground: Ground) -> Floats:
    return np.where(ground.seen, ground.delays.delays_s[1:], np.nan)


def _line_plots(ground: Ground, statics_s: Floats, caption: str) -> list[Plot]:
    x_m = ground.system.nodes.places[:, 0]
    terms = [Series(f"Interface {k}", x_m, 1e3 * s) for k, s in enumerate(_delays_s(ground), 1)]
    statics = (Series("Static", x_m, 1e3 * statics_s),)
    return [
        Plot("Time-terms", ALONG, "Delay (ms)", tuple(terms), axes="y down"),
        Plot("Refraction statics", ALONG, "Static (ms)", statics, None, caption),
    ]


def _maps(ground: Ground, statics_s: Floats, caption: str) -> list[Plot]:
    arrivals = ground.system.arrivals
    stations = arrivals.frame.ground(*ground.system.nodes.places.T)
    cell_m = np.ptp(stations, axis=0).max() / _MAP_CELLS
    x_m, y_m = (np.arange(v.min() - cell_m, v.max() + 1.5 * cell_m, cell_m) for v in stations.T)
    cells = np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)
    dots = (Series("Stations", stations[:, 0], stations[:, 1], "dots"),)

    def plot(title: str, values: Floats, label: str, caption: str = "") -> Plot:
        grid = Grid(x_m, y_m, _spread(ground, values, cells).reshape(len(y_m), -1), label)
        return Plot(title, "x (m)", "y (m)", dots, grid, caption, "map")

    plots = [
        plot(f"Depth of interface {number}", depth_m, "Depth (m)")
        for number, depth_m in enumerate(ground.resolved_m, 1)
    ]
    plots.append(plot("Refraction statics", 1e3 * statics_s, "Static (ms)", caption))
    return [one for one in plots if one.grid and np.isfinite(one.grid.values).any()]


def _spread(ground: Ground, values: Floats, points: Floats) -> Floats:
    """From an area's nodes to points near them, each node carrying its value along its slope."""
    nodes, known = ground.system.nodes, np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.full(len(points), np.nan)
    places = nodes.place(ground.system.arrivals, points)
    ranks = np.arange(1, min(_NEIGHBOURS, len(known)) + 1)
    apart_m, near = cKDTree(nodes.places[known]).query(places, ranks)
    near = known[near]
    slopes = np.nan_to_num(np.column_stack([slope @ values for slope in nodes.slopes]))
    carried = values[near] + (slopes[near] * (places[:, None] - nodes.places[near])).sum(axis=2)
    weights = (apart_m + 0.05 * nodes.step_m) ** -3.0
    spread = np.clip(np.average(carried, 1, weights), np.nanmin(values), np.nanmax(values))
    reach_m = max(
        2 * nodes.step_m, ground.layers.crossovers_m[0] / 2, _REACH * np.ptp(nodes.places[:, 0])
    )
    return np.where(apart_m[:, 0] <= reach_m, spread, np.nan)
