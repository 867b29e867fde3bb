"""Sections and their working, for drawing."""

from __future__ import annotations

import json

import numpy as np

from acquire._json import Json
from acquire.outputs.exports import SECTION_FORMATS, in_words, table_csv
from acquire.outputs.sections import Result
from qc import Floats
from qc.sections import Plot, UnsupportedError


def section_view(result: Result) -> str:
    plots = {
        "picture": plot_view(result.picture),
        "working": [plot_view(one) for one in result.working],
    }
    has_depths = bool(result.section.grids or result.section.velocities_m_s)
    files = [f"section.{form}" for form in SECTION_FORMATS if form == "csv" or has_depths]
    files += [f"{name}.csv" for name in result.section.tables]
    return json.dumps(in_words(result) | plots | {"files": files}, separators=(",", ":"))


def section_file(result: Result, name: str) -> str:
    stem, _, form = name.rpartition(".")
    if stem == "section" and form in SECTION_FORMATS:
        return SECTION_FORMATS[form](result.section)
    if form == "csv" and stem in result.section.tables:
        return table_csv(result.section.tables[stem])
    raise UnsupportedError("It has no such file.")


def layers_view(crossovers_m: Floats, plot: Plot) -> str:
    return json.dumps({"crossovers_m": crossovers_m.round(1).tolist(), "plot": plot_view(plot)})


def plot_view(plot: Plot) -> Json:
    series = [vars(one) | {"x": _short(one.x), "y": _short(one.y)} for one in plot.series]
    shown = vars(plot) | {"series": series}
    if grid := plot.grid:
        values = [_short(row, 4) for row in grid.values]
        shown["grid"] = vars(grid) | {"x": _short(grid.x), "y": _short(grid.y), "values": values}
    return shown


def _short(values: Floats, digits: int = 9) -> list[float | None]:
    finite = np.where(np.isfinite(values), values, np.nan).tolist()
    return [float(f"{value:.{digits}g}") if value == value else None for value in finite]
