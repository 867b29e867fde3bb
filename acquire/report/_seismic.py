"""The report's sections on travel times, statics and their errors."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from acquire.pipeline._state import State
from acquire.report import _seismic_plots as plots
from acquire.report._document import Block, Section, Table
from acquire.report._drawing import plot
from qc._arrays import Floats
from qc._findings import counted
from qc.seismic._field import TravelTimeField
from qc.seismic._layout import Frame
from qc.seismic._reshoots import Point
from qc.seismic.checks._reciprocity import Reciprocals
from qc.seismic.checks._timing import Verdict

_TIMING = {Verdict.SUSPECT: "In doubt", Verdict.RAGGED: "Disagrees, unevenly"}


def seismic_sections(state: State) -> Iterator[Section]:
    if not state.records:
        return
    points, frame, field = state.seismic.points, state.seismic.frame, state.seismic.time_field
    if frame is None or field is None:
        yield Section("Travel times", ["No shot has both a position and enough picks to draw."])
        return
    yield Section("Travel times", list(_times(points, frame, field)))
    yield Section("Statics", list(_statics(state, frame, field)))
    yield Section("Errors of the picks", [_errors(points, field)])


def _times(points: list[Point], frame: Frame, field: TravelTimeField) -> Iterator[Block]:
    against = "position" if frame.is_line else "offset"
    yield plot(
        f"First breaks against {against}, from the best record or the stack at each shot point. "
        "Mistimed shots are drawn as recorded.",
        3.6,
        partial(plots.curves, points, frame),
    )
    caption = "The travel-time field over midpoint and offset, with trigger errors taken off."
    if frame.is_line:
        yield plot(caption, 3.4, partial(plots.line_field, points, frame, field))
    else:
        point = plots.most_central(points)
        caption = f"The travel-time field: times from shot {point.shot.label}, marked by a star."
        yield plot(caption, 4.4, partial(plots.area_field, points, point, field))


def _statics(state: State, frame: Frame, field: TravelTimeField) -> Iterator[Block]:
    points = sorted(state.seismic.points, key=lambda point: float(frame.along(point.shot.source)))
    stations = plots.stations(points)
    weathering_s = field.weathering_s(stations)
    yield (
        "A trigger error is by how much a shot's times are too long: positive if it triggered "
        "early. Weathering is the delay that a source and a geophone at one place share. It is "
        f"geology, and no fault. Here it runs from {_ms(weathering_s.min())} to "
        f"{_ms(weathering_s.max())} ms."
    )
    if any(_is_known(point) for point in points):
        known = [point for point in points if _is_known(point)]
        caption = "Each shot point's trigger error, with one standard deviation."
        yield plot(caption, 2.2, partial(plots.triggers, known, frame))
    draw = partial(plots.weathering, stations, weathering_s, frame)
    yield plot("Weathering under each station.", 2.0 if frame.is_line else 4.2, draw)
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
    titles = "Shot", "Place", "Timing", "Trigger error (ms)", "Taken off (ms)", "Weathering (ms)"
    yield Table(dict(zip(titles, (10, 23, 13, 19, 16, 18), strict=True)), rows)


def _is_known(point: Point) -> bool:
    return bool(point.timing.witnesses or point.trigger_s)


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
