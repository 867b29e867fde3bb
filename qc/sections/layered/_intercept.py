"""Plane layers from the slopes and intercepts of straight branches."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Plot, Section, Series
from qc.sections.layered._assignment import ALONG, Layers
from qc.sections.layered._ground import Ground, fitted, is_reversed, require_a_refractor

_MOST_SHOTS = 9
_COLUMNS = "shot_m", "direction", "layer", "apparent_velocity_m_s", "intercept_ms", "picks"


def intercept(arrivals: Arrivals, layers: Layers) -> Section:
    """All shots are fitted at once, so that opposite branches agree in their reciprocal times."""
    arrivals.require_a_line()
    require_a_refractor(layers)
    system, delays = fitted(arrivals, layers, plane=True)
    x_m = system.nodes.places[:, 0]
    seen = np.zeros((layers.count - 1, len(x_m)), bool)
    slack_m = 0.31 * arrivals.spacing_m
    for number, row in enumerate(seen, 1):
        own = layers.layer == number
        ends_m = np.r_[arrivals.source_m[own], arrivals.receiver_m[own]]
        ends_m = np.clip(ends_m, arrivals.receiver_m.min(), arrivals.receiver_m.max())
        row[:] = (x_m >= ends_m.min() - slack_m) & (x_m <= ends_m.max() + slack_m)
    ground = Ground.of(system, delays, layers, seen)
    notes = []
    for number, (own, depth_m) in enumerate(zip(seen, ground.depths_m, strict=True), 1):
        if own.sum() > 1 and is_reversed(arrivals, layers.layer == number):
            slope = np.polyfit(x_m[own] - x_m[own].mean(), (depth_m - system.nodes.z_m)[own], 1)[0]
            notes.append(_dip(number, float(np.degrees(np.arctan(slope)))))
    branches = _branches(arrivals, layers)
    section = ground.section([_plot(arrivals, branches)], notes)
    return replace(section, tables={"branches": dict(zip(_COLUMNS, branches.T, strict=False))})


def _dip(number: int, dip_deg: float) -> str:
    if abs(dip_deg) < 0.5:
        return f"Interface {number} is level."
    end = "end" if dip_deg > 0 else "start"
    return f"Interface {number} dips {abs(dip_deg):.1f}° towards the {end} of the line."


def _branches(arrivals: Arrivals, layers: Layers) -> Floats:
    """Each one's own straight line: the table's columns, and then its furthest offset."""
    is_forward = arrivals.receiver_m > arrivals.source_m
    branch = (2 * arrivals.shot + is_forward) * layers.count + layers.layer
    order, rows = np.argsort(branch, kind="stable"), []
    for own in np.split(order, np.flatnonzero(np.diff(branch[order])) + 1):
        offset_m, time_s, first = arrivals.offset_m[own], arrivals.time_s[own], own[0]
        if np.ptp(offset_m) > 0.5 * arrivals.spacing_m:
            centred_m = offset_m - offset_m.mean()
            slope_s_m = centred_m @ time_s / (centred_m @ centred_m)
            intercept_ms = 1e3 * (time_s.mean() - slope_s_m * offset_m.mean())
            which = arrivals.source_m[first], 2 * is_forward[first] - 1, layers.layer[first] + 1
            velocity_m_s = 1 / slope_s_m if slope_s_m else np.nan
            rows.append((*which, velocity_m_s, intercept_ms, len(own), offset_m.max()))
    return np.array(rows, float).reshape(-1, len(_COLUMNS) + 1)


def _plot(arrivals: Arrivals, branches: Floats) -> Plot:
    shots_m = np.unique(arrivals.source_m)
    shots_m = shots_m[np.linspace(0, len(shots_m) - 1, _MOST_SHOTS).round().astype(int)]
    drawn = np.isin(arrivals.source_m, shots_m)
    series = [Series("Picks", arrivals.receiver_m[drawn], 1e3 * arrivals.time_s[drawn], "dots")]
    branches = branches[np.isin(branches[:, 0], shots_m)]
    for number in np.unique(branches[:, 2]):
        own = branches[branches[:, 2] == number]
        shot_m, way, _, velocity_m_s, intercept_ms, _, furthest_m = own.T[..., None]
        offset_m = furthest_m * [0, 1, np.nan]
        x_m, time_ms = shot_m + way * offset_m, intercept_ms + 1e3 * offset_m / velocity_m_s
        series.append(Series(f"Layer {number:.0f}", x_m.ravel(), time_ms.ravel()))
    caption = "Each branch's own straight line, drawn back to its intercept at the shot."
    return Plot("Intercept times", ALONG, "Time (ms)", tuple(series), None, caption)
