"""Spectra and reflections, for drawing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from fastapi import HTTPException

from acquire._json import Json, listed_numbers
from acquire.analysis import State
from acquire.outputs import reflections, spectra
from acquire.web.views._gathers import record_of
from acquire.web.views._sections import plot_view
from qc.reflection import Line, reflection_plots
from qc.sections import Plot, UnsupportedError


def spectrum_view(state: State, record_id: str) -> Json:
    try:
        return {"plots": [_view(plot) for plot in spectra(record_of(state, record_id))]}
    except UnsupportedError as error:
        raise HTTPException(404, str(error)) from error


def reflections_view(
    state: State, line: Line, velocity_m_s: float | None, at_m: float | None
) -> Json:
    try:
        look = reflections(state, line, velocity_m_s, at_m)
    except UnsupportedError as error:
        raise HTTPException(404, str(error)) from error
    return {
        "plots": {name: _view(plot) for name, plot in reflection_plots(look).items()},
        "at_m": round(look.at_m, 3),
        "midpoints_m": listed_numbers(look.along_m),
        "velocities": vars(look.velocities),
    }


def _view(plot: Plot) -> Json:
    """Rounded by numpy: Python would hold the verdict's thread up over so many values."""
    shown = plot_view(replace(plot, grid=None))
    if grid := plot.grid:
        rows = [
            np.where(np.isnan(row), np.array(None), row.round(2)).tolist() for row in grid.values
        ]
        axes = {"x": listed_numbers(grid.x), "y": listed_numbers(grid.y)}
        shown["grid"] = vars(grid) | axes | {"values": rows}
    return shown
