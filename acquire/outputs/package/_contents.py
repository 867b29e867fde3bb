"""The files that a line can give, for the package and for single downloads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

from acquire.analysis import State
from acquire.outputs.exports import (
    export_geometry,
    export_picks,
    export_readings,
    export_segy,
    export_table,
)
from acquire.outputs.report import Found, Line, log_workbook
from qc import Frame

_PICKS = {
    "sgt": "Picks for pyGIMLi, less trigger errors, and without those at the plate",
    "vs": "Picks, less trigger errors, for SeisImager",
    "csv": "The same picks as a table",
}
_READINGS = {
    "udf": ("readings.ohm", "Sound readings with their errors, for pyGIMLi and BERT"),
    "res2dinv": ("res2dinv.dat", "The same for Res2DInv"),
    "res3dinv": ("res3dinv.dat", "The same for Res3DInv"),
    "r2": ("protocol.dat", "The same for R2 and ResIPy"),
}


@dataclass(frozen=True)
class Export:
    """`make` gives its content and its notes, or raises `UsageError` with what it lacks."""

    name: str
    about: str
    make: Callable[[], tuple[str | bytes, list[str]]]


def exports_of(state: State, lines: Sequence[Line], found: Sequence[Found]) -> Iterator[Export]:
    """Those that suit its kinds of data."""
    if state.seismic.points or state.runs:
        yield Export("geometry.csv", "Positions, as corrected", partial(export_geometry, state))
    frame = state.seismic.frame
    for form, about in _PICKS.items() if state.seismic.points else ():
        if form != "vs" or (frame and frame.is_line):
            make = partial(export_picks, state, form, "trigger", with_the_plate=form != "sgt")
            yield Export(f"picks.{form}", about, make)
    if any(point.shot.traces for point in state.seismic.points) and find_spec("obspy"):
        about = "Records as SEG-Y, with times and positions corrected"
        yield Export("corrected.sgy", about, partial(export_segy, state))
    if state.runs:
        about = "Every reading as it was made, with its expected error"
        yield Export("readings.csv", about, partial(export_table, state))
    yield from _of_time_steps(state)
    yield Export("log.xlsx", "The observer's log", lambda: (log_workbook(lines, found), []))


def _of_time_steps(state: State) -> Iterator[Export]:
    steps = state.resistivity.steps
    for number, step in enumerate(steps, 1):
        measured, start = step.measured, f"step-{number}-" * (len(steps) > 1)
        is_line = Frame.of(measured.stakes).is_line if measured.fitted.any() else None
        suits = {"udf": is_line is not None, "res2dinv": is_line, "res3dinv": is_line is False}
        suits["r2"] = bool(measured.pairs.abmn[measured.usable].all())
        for form, (name, about) in _READINGS.items():
            if suits[form] and measured.usable.any():
                yield Export(
                    start + name, about, partial(export_readings, state, form, step=number)
                )
