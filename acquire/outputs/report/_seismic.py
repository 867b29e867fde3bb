"""The report's sections on travel times, statics and their errors."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from acquire.analysis import State
from acquire.outputs.report import _seismic_plots as plots
from acquire.outputs.report._document import Block, Plot, Section, Table
from acquire.outputs.report._drawing import map_height_in
from acquire.outputs.report._travel_times import stations_of, travel_times
from qc import Floats, Frame, counted
from qc.seismic import Point, TravelTimeField
from qc.seismic.checks import Reciprocals, Verdict

_TIMING = {
    Verdict.SUSPECT: "In doubt",
    Verdict.DOUBTED: "In doubt",
    Verdict.MISPICKED: "Picks in doubt",
    Verdict.RAGGED: "Disagrees, unevenly",
}


def seismic_sections(state: State) -> Iterator[Section]:
    if not state.records:
        return
    points, frame, field = state.seismic.points, state.seismic.frame, state.seismic.time_field
    if frame is None or field is None:
        yield Section("Travel times", ["No shot has both a position and enough picks to draw."])
        return
    yield Section("Travel times", list(travel_times(points, frame, field)))
    yield Section("Statics", list(_statics(state, frame, field)))
    yield Section("Errors of the picks", [_errors(points, field)])


def _statics(state: State, frame: Frame, field: TravelTimeField) -> Iterator[Block]:
    points = state.seismic.points
    if frame.is_line:
        points = sorted(points, key=lambda point: float(frame.along(point.shot.source)))
    stations = stations_of(points)
    weathering_s = field.weathering_s(stations)
    yield (
        "A trigger error is by how much a shot's times are too long: positive if it triggered "
        "early. Weathering is the delay that a source and a geophone at one place share. It is "
        f"geology, and no fault. Here it spans {1e3 * np.ptp(weathering_s):.1f} ms."
    )
    if known := [point for point in points if _is_known(point)]:
        along_m = frame.along(np.array([point.shot.source for point in known]))
        errors_s = np.array([(point.timing.error_s, point.timing.sigma_s) for point in known])
        mistimed = np.array([bool(point.trigger_s) for point in known])
        draw = partial(plots.triggers, along_m, errors_s, mistimed, frame.is_line)
        yield Plot("Each shot point's trigger error, with one standard deviation.", 2.2, draw)
    if frame.is_line:
        height_in, draw = 2.0, partial(plots.line_weathering, frame.along(stations), weathering_s)
    else:
        height_in = map_height_in(stations)
        draw = partial(plots.area_weathering, stations, weathering_s)
    yield Plot("Weathering under each station.", height_in, draw)
    accepted_s = {shot: record.trigger_s for record in state.records for shot in record.checked}
    under_s = field.weathering_s(np.array([point.shot.source for point in points]))
    rows = [
        (
            point.shot.label,
            frame.place(point.shot.source),
            _TIMING.get(point.timing.verdict, point.timing.verdict.name.capitalize()),
            _trigger(point),
            _ms(taken_s) if (taken_s := accepted_s.get(point.blows[0])) else "",
            _ms(delay_s),
        )
        for point, delay_s in zip(points, under_s, strict=True)
    ]
    if any(accepted_s.values()):
        yield "Where the crew has taken a correction off, the trigger error is what remains."
    titles = "Shot", "Place", "Timing", "Trigger error (ms)", "Taken off (ms)", "Weathering (ms)"
    yield Table(dict(zip(titles, (10, 23, 13, 19, 16, 18), strict=True)), rows).trimmed()


def _is_known(point: Point) -> bool:
    return bool(point.timing.clocks or point.trigger_s)


def _trigger(point: Point) -> str:
    if not _is_known(point):
        return ""
    sigma_s = point.timing.sigma_s
    return _ms(point.timing.error_s) + (f" ± {1e3 * sigma_s:.1f}" if np.isfinite(sigma_s) else "")


def _ms(time_s: float) -> str:
    return f"{round(1e3 * time_s, 1) + 0.0:+.1f}".replace("+0.0", "0.0")


def _errors(points: list[Point], field: TravelTimeField) -> Table:
    points = [point for point in points if point.shot.curve is not None]  # those that were fitted
    shots = [point.shot for point in points]
    stated_s = np.concatenate([shot.sigma_s[shot.picked] for shot in shots])
    left_s = []
    for shot, trigger_s in zip(shots, field.trigger_s, strict=True):
        receivers = shot.receivers[shot.picked]
        expected_s = field.predict(np.tile(shot.source, (len(receivers), 1)), receivers)[0]
        left_s.append(shot.time_s[shot.picked] - trigger_s - expected_s)
    times_s = Reciprocals().among(shots)[0] - np.array([[point.trigger_s] for point in points])
    mismatch_s = (times_s - times_s.T)[np.triu_indices(len(shots), 1)]
    rows = [
        _row("Stated error of a pick", stated_s[stated_s > 0], "pick"),
        _row("Reciprocal mismatch, with flagged trigger errors taken off", mismatch_s, "pair"),
        _row("Misfit of the picks to the field", np.concatenate(left_s), "pick"),
    ]
    return Table({"Measure": 50, "From": 16, "Median (ms)": 15, "95% within (ms)": 19}, rows)


def _row(title: str, errors_s: Floats, noun: str) -> list[str]:
    sizes_s = np.abs(errors_s[np.isfinite(errors_s)])
    sizes = [f"{1e3 * s:.2f}" for s in np.quantile(sizes_s, (0.5, 0.95))] if len(sizes_s) else []
    return [title, counted(len(sizes_s), noun), *(sizes or ["", ""])]
