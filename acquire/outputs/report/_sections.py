"""The report's depth sections: the recommended one, and the others beside it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from acquire.outputs.report._document import Block, Later, Plot, Section, Table
from acquire.outputs.report._drawing import BLUE, colour_bar
from acquire.outputs.sections import OF_READINGS, TITLES, Interpreter, Result
from qc import Floats
from qc.sections import INVESTIGATED, Series, UnsupportedError, edges
from qc.sections import Plot as SectionPlot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Range = tuple[float, float]
_LEAST_RATIO = 1.1  # of the colours, so that noise does not look like a change
_OF_THE_WORKING = (
    *("Fit to the picks", "Depth against elevation", "Statics against elevation"),
    *("Chargeability", "Porosity", "Saturation", "Misfit by electrode"),
)
_MARKS = {"Target": ("red", "--"), INVESTIGATED: (BLUE, ":")}


def reported(day: Interpreter) -> tuple[Interpreter, list[str]]:
    """Soundings only where there is no 2-D section to show."""
    left_out = {"convolution", "sounding"} - set(day.for_depth().values())
    methods = [method for method in day.offered() if method not in left_out]
    return day.portable(methods), methods


def recommended_section(day: Interpreter, kind: str) -> Iterator[Block]:
    if (result := day.recommended().get(kind)) is None:
        yield "The data give no depth section. The detail says why."
        return
    reach = f"{result.reach.message} {result.reach.action}" if result.reach else ""
    words = f"{TITLES[result.method]}.", result.summary, reach, result.picture.caption
    yield Plot(" ".join(" ".join(words).split()), 2.3, partial(draw, result.picture))


def depth_sections(day: Interpreter, methods: list[str]) -> Iterator[Section]:
    if methods:
        yield Section("Sections", [Later(partial(_blocks, day, methods))])


def _blocks(day: Interpreter, methods: list[str]) -> Iterator[Block]:
    results, rows, shown = [], [], [result.method for result in day.recommended().values()]
    for method in sorted(methods, key=lambda method: method not in shown):
        try:
            results.append(result := day.result(method))
            rows.append((TITLES[method], " ".join([result.summary, *result.section.notes])))
        except UnsupportedError as error:
            rows.append((TITLES[method], f"Not made. {error}"))
    yield Table({"Method": 15, "Result": 85}, rows)
    if seismic := [result for result in results if result.method not in OF_READINGS]:
        yield " ".join(seismic[0].warnings)
        yield from side_by_side(
            [one for one in seismic if one.method in ("time-term", "tomography")]
        )
    for result in results:
        if result.method == "ert-change":
            yield Plot(f"{result.picture.title}.", 2.2, partial(draw, result.picture))
        for plot in result.working if result.method in shown else ():
            if plot.title in _OF_THE_WORKING:
                caption = f"{plot.title}, by {TITLES[result.method]}. {plot.caption}"
                yield Plot(caption, 2.2, partial(draw, plot))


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
            _over_a_section(one, axes)
        else:
            axes.plot(one.x, one.y, "." if one.style == "dots" else "-", ms=3, lw=1, label=one.name)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    if box:
        axes.set(xlim=box[0], ylim=box[1])
    if plot.axes == "section":  # or a line at the section's foot would hide in the frame
        foot, top = axes.get_ylim()
        axes.set_ylim(foot - 0.05 * (top - foot), top)
    elif plot.axes == "log-log":
        axes.set(xscale="log", yscale="log")
    elif plot.axes == "y down":
        axes.invert_yaxis()
    elif plot.axes == "map":
        axes.set_aspect("equal")


def _over_a_section(one: Series, axes: Axes) -> None:
    if one.style == "band":
        label = one.name * (one.name not in axes.get_legend_handles_labels()[1])
        axes.fill(one.x, one.y, fc="#ffffff73", ec="black", lw=0.4, label=label)
    else:
        colour, dashes = _MARKS.get(one.name, ("black", "-"))
        is_mark = one.name in _MARKS
        axes.plot(one.x, one.y, dashes, c=colour, lw=1 + is_mark / 2, label=one.name * is_mark)
