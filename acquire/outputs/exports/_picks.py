"""The day's picks, for other programs."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import State
from acquire.outputs._spreadsheet import as_text
from drivers.formats import PickTable, along_line, format_sgt, format_vs
from qc import Flags, Floats, counted
from qc.seismic import Point, Shot
from qc.seismic.checks import Verdict

_AT_PLATE_M, _PICK_ERROR_S = 0.1, 0.002
_SHORTEST_S = 1e-6  # less is written as zero
_CSV_TITLES = (
    "file,channel,source_x,source_y,source_z,receiver_x,receiver_y,receiver_z,"
    "time_s,sigma_s,trigger_s,weathering_s"
)


@dataclass(frozen=True, eq=False)
class _Exported:
    """One shot point's picks, with what was taken off them."""

    shot: Shot
    trigger_s: Floats
    weathering_s: Floats
    with_the_plate: bool

    @property
    def time_s(self) -> Floats:
        """A geophone at the plate has a time of zero, whatever its pick's own error."""
        time_s = self.shot.time_s - self.trigger_s - self.weathering_s
        at_plate = (self.shot.offset_m < _AT_PLATE_M) & (time_s > -_PICK_ERROR_S)
        return np.where(at_plate, np.maximum(time_s, 0), time_s)

    @property
    def kept(self) -> Flags:
        """No inversion takes a negative time."""
        if self.with_the_plate:
            return self.time_s >= 0
        return (self.time_s > _SHORTEST_S) & (self.shot.offset_m >= _AT_PLATE_M)

    def columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        shot, use = self.shot, self.kept
        time_s = self.time_s[use]
        sigma_s = np.where(shot.sigma_s > 0, shot.sigma_s, shot.doubt_s)[use]
        return np.tile(shot.source, (use.sum(), 1)), shot.receivers[use], time_s, sigma_s


def trigger_error_s(point: Point) -> float:
    """Only one that has been measured."""
    return point.timing.error_s if point.timing.verdict in (Verdict.MISTIMED, Verdict.SOUND) else 0


def shots_left_out(state: State) -> list[str]:
    return [
        f"Shot {record.label} is left out: its position is unknown or wrong."
        for picked in state.records
        for record in picked.checked
        if record not in state.seismic.timings
    ]


def _exported(state: State, statics: str, with_the_plate: bool) -> Iterator[_Exported]:
    for point in state.seismic.points:
        shot, none = point.shot, np.zeros(len(point.shot.time_s))
        trigger_s = none if statics == "keep" else none + trigger_error_s(point)
        weathering_s: Floats = none
        if statics == "all" and (field := state.seismic.time_field):
            weathering_s = field.statics_s(np.tile(shot.source, (len(none), 1)), shot.receivers)
        yield _Exported(shot, trigger_s, weathering_s, with_the_plate)


def _table(shots: list[_Exported]) -> PickTable:
    columns = zip(*(shot.columns() for shot in shots), strict=True)
    return PickTable(*(np.concatenate(column) for column in columns))


def _csv(shots: list[_Exported]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_TITLES.split(","))
    for exported in shots:
        file, use = as_text(exported.shot.file), exported.kept
        removed = exported.trigger_s[use], exported.weathering_s[use]
        numbers = np.column_stack([*exported.columns(), *removed]).round(6) + 0.0
        for channel, row in zip(np.flatnonzero(use) + 1, numbers.tolist(), strict=True):
            writer.writerow([file, channel, *(f"{v:.6f}".rstrip("0").rstrip(".") for v in row)])
    return text.getvalue()


PICK_FORMATS: dict[str, Callable[[list[_Exported]], str]] = {
    "sgt": lambda shots: format_sgt(along_line(_table(shots))),
    "vs": lambda shots: format_vs(_table(shots)),
    "csv": _csv,
}


def export_picks(
    state: State, name: str, statics: str, *, with_the_plate: bool = True
) -> tuple[str, list[str]]:
    """The file's text, and what its user should know about it.

    pyGIMLi refuses to invert a file `with_the_plate`: the picks at the shots themselves.
    """
    every = list(_exported(state, statics, with_the_plate))
    shots = [shot for shot in every if shot.kept.any()]
    if not shots:
        raise UsageError("The session has no picks with known positions to export.")
    try:
        text = PICK_FORMATS[name](shots)
    except ValueError as error:
        raise UsageError(f"Cannot export: {error}.") from error
    notes = shots_left_out(state)
    if negative := sum(int((shot.time_s < 0).sum()) for shot in every):
        notes.append(f"Left out for a time below zero: {counted(negative, 'pick')}.")
    notes += [
        f"Shot {point.shot.label} may have a trigger error. It is unconfirmed, and stays in."
        for point in state.seismic.points
        if point.timing.verdict is Verdict.DOUBTED
    ]
    if statics == "keep":
        notes += [
            f"Shot {point.shot.label} keeps its trigger error; --statics trigger takes it off."
            for point in state.seismic.points
            if point.trigger_s
        ]
    return text, notes
