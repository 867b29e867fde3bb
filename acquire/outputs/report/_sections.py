"""The report's depth sections, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from acquire.analysis import State
from acquire.outputs.report._document import Block, Later, Plot, Section, Table
from acquire.outputs.report._drawing import colour_bar
from acquire.outputs.sections import OF_READINGS, TITLES, Interpreter, Result
from qc import Floats
from qc.sections import Plot as SectionPlot
from qc.sections import UnsupportedError, edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Range = tuple[float, float]
_LEAST_RATIO = 1.1  # of the colours, so that noise does not look like a change
_OF_THE_WORKING = ("Fit to the picks", "Depth against elevation", "Statics against elevation")


def depth_sections(state: State) -> Iterator[Section]:
    day = Interpreter.of(state)
    if methods := [method for method in day.offered() if method != "convolution"]:
        yield Section("Sections", [Later(partial(_blocks, day.portable(methods), methods))])


def _blocks(day: Interpreter, methods: list[str]) -> Iterator[Block]:
    results, rows = [], []
    for method in methods:
        try:
            results.append(result := day.result(method))
            reach = f"{result.reach.message} {result.reach.action}" if result.reach else ""
            rows.append((TITLES[method], " ".join([result.summary, *result.section.notes]), reach))
        except UnsupportedError as error:
            rows.append((TITLES[method], f"Not made. {error}", ""))
    yield Table({"Method": 13, "Result": 57, "Depth reached": 30}, rows).trimmed()
    seismic = [result for result in results if result.method not in OF_READINGS]
    if seismic:
        yield " ".join(seismic[0].warnings)
        yield from side_by_side(seismic)
        for plot in seismic[0].working:
            if plot.title in _OF_THE_WORKING:
                caption = f"{plot.title}, by {seismic[0].method}. {plot.caption}"
                yield Plot(caption, 2.4, partial(draw, plot))
    for result in (result for result in results if result.method in OF_READINGS):
        for plot in (result.picture, *(one for one in result.working if one.axes == "section")):
            yield Plot(f"{plot.title}. What is not resolved is blank.", 2.2, partial(draw, plot))


def side_by_side(results: list[Result]) -> Iterator[Plot]:
    """On the same axes and colours."""
    grids = [result.picture.grid for result in results if result.picture.grid]
    lines = [line for result in results for line in result.picture.series]
    if not grids:
        return
    colours = _span([np.nanquantile(grid.values, (0.02, 0.98)) for grid in grids])
    x = _span([grid.x for grid in grids])
    y = _span([*(grid.y for grid in grids), *(line.y for line in lines)])
    for result in results:
        caption = f"{TITLES[result.method]}. What is not resolved is blank."
        yield Plot(caption, 2.0, partial(draw, result.picture, colours=colours, box=(x, y)))


def _span(arrays: list[Floats]) -> _Range:
    values = np.concatenate(arrays)
    return float(np.nanmin(values)), float(np.nanmax(values))


def draw(
    plot: SectionPlot,
    axes: Axes,
    colours: _Range | None = None,
    box: tuple[_Range, _Range] | None = None,
) -> None:
    if grid := plot.grid:
        low, high = colours or np.nanquantile(grid.values, (0.02, 0.98))
        if grid.scale == "signed":
            low, high = -max(-low, high), max(-low, high)
        elif grid.scale == "ratio":
            high = max(high, 1 / low, _LEAST_RATIO)
            low = 1 / high
        is_log = grid.scale in ("log", "ratio")
        mesh = axes.pcolormesh(
            edges(grid.x),
            edges(grid.y),
            grid.values,
            norm="log" if is_log else "linear",
            cmap={"signed": "RdBu", "ratio": "RdBu_r"}.get(grid.scale, "viridis"),
            vmin=low,
            vmax=high,
        )
        colour_bar(axes, mesh, grid.label, log=is_log)
    for one in plot.series:
        if plot.axes == "section":
            style = "r--" if one.name == "Target" else "k-"
            axes.plot(one.x, one.y, style, lw=1, label=one.name * (one.name == "Target"))
        else:
            axes.plot(one.x, one.y, "." if one.style == "dots" else "-", ms=3, lw=1, label=one.name)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    if box:
        axes.set(xlim=box[0], ylim=box[1])
    if plot.axes == "log-log":
        axes.set(xscale="log", yscale="log")
    elif plot.axes == "y down":
        axes.invert_yaxis()
    elif plot.axes == "map":
        axes.set_aspect("equal")
