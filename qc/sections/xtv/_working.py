"""XTV's working: each triple and what became of it, the curves, and the azimuths compared."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats
from qc._layout import metres
from qc.sections._section import Grid, Plot, Series
from qc.sections.xtv._columns import Stripped
from qc.sections.xtv._strip import Method

_NAMES = {Method.GRADIENT: "gradient", Method.DIX: "modified Dix", Method.INTERCEPT: "intercept"}
_HEADINGS = "midpoint_m offset_m time_s apparent_velocity_m_s code depth_m velocity_m_s"
_CURVES_SHOWN = 3


def table(x_m: Floats, columns: list[Stripped]) -> dict[str, Floats]:
    """Depth and velocity are those at the bottom of the layer that the triple gave."""
    rows = [
        (midpoint_m, *layer.triple, layer.method, bottom_m, layer.bottom_m_s)
        for midpoint_m, column in zip(x_m, columns, strict=True)
        for layer, bottom_m in zip(column.layers, column.bottoms_m, strict=True)
    ]
    return dict(zip(_HEADINGS.split(), np.array(rows, float).T, strict=True))


def methods(triples: dict[str, Floats]) -> Plot:
    series = tuple(
        Series(f"{code:d}: {name}", triples["midpoint_m"][used], triples["depth_m"][used], "dots")
        for code, name in _NAMES.items()
        if (used := triples["code"] == code).any()
    )
    caption = "Each dot is the bottom of a layer, from one offset, time and apparent velocity."
    title = "The method used for each triple"
    return Plot(title, "Midpoint (m)", "Depth (m)", series, caption=caption, axes="y down")


def curves(x_m: Floats, columns: list[Stripped]) -> Plot:
    resolved = np.flatnonzero([column.depth_m for column in columns])
    shown = len(resolved) * np.arange(1, _CURVES_SHOWN + 1) // (_CURVES_SHOWN + 1)
    series = []
    for k in np.unique(resolved[shown]):
        curve, name = columns[k].curve, f"{metres(x_m[k])} m"
        series += [
            Series(f"Curve at {name}", curve.offset_m, 1e3 * curve.time_s, "dots"),
            Series(f"Column at {name}", curve.offset_m, 1e3 * columns[k].times_s(curve.offset_m)),
        ]
    caption = "Times cut from the travel-time field, and those of the column stripped from them."
    return Plot("Midpoint curves", "Offset (m)", "Time (ms)", tuple(series), caption=caption)


def azimuths(grids: dict[int, Grid]) -> list[Plot]:
    """The first is the section itself, which is drawn already."""
    series = tuple(
        Series(f"Azimuth {azimuth_deg}°", np.nanmedian(grid.values, axis=1), grid.y)
        for azimuth_deg, grid in grids.items()
    )
    caption = (
        "The median of each profile. Where they differ, the ground dips, changes sideways or is "
        "faster one way. An azimuth that no rays follow is left out."
    )
    labels = "Velocity (m/s)", "Depth (m)"
    plots = [Plot("Velocity by azimuth", *labels, series, caption=caption, axes="y down")]
    for azimuth_deg, grid in list(grids.items())[1:]:
        title = f"XTV through the middle, at azimuth {azimuth_deg}°"
        plots.append(Plot(title, "Distance (m)", "Depth (m)", grid=grid, axes="y down"))
    return plots
