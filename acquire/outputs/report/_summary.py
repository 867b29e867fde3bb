"""One page for each survey of a line: what was laid out, what it shows, and what was redone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from acquire.analysis import State
from acquire.outputs.report._document import Block, Later, Table
from acquire.outputs.report._gather import example_gather
from acquire.outputs.report._history import Found
from acquire.outputs.report._layout import Survey, map_of, stations_of
from acquire.outputs.report._resistivity import example_readings
from acquire.outputs.report._sections import recommended_section
from acquire.outputs.sections import Interpreter
from qc import Floats, Frame, counted, listed, metres, spacing

_MOST_REDONE = 5
_EXAMPLE_IN = 1.9  # a height that leaves the section room on the page
_Facts = dict[str, str]


def surveys_of(state: State) -> list[Survey]:
    has_data: dict[Survey, object] = {"seismic": state.records, "resistivity": state.runs}
    return [survey for survey, data in has_data.items() if data]


def summary(
    state: State, survey: Survey, day: Interpreter, found: Sequence[Found]
) -> Iterator[Block]:
    stations, is_seismic = stations_of(state, survey), survey == "seismic"
    facts = _extent(stations) | (_of_shots(state) if is_seismic else _of_readings(state))
    cells = [cell for fact in facts.items() for cell in fact] + [""] * 2
    rows = [cells[start : start + 4] for start in range(0, 2 * len(facts), 4)]
    yield Table({"Acquisition": 17, " ": 33, "  ": 17, "   ": 33}, rows)
    example = example_gather(state) if is_seismic else example_readings(state)
    yield from filter(
        None, (map_of(state, survey), example and replace(example, height_in=_EXAMPLE_IN))
    )
    yield Later(partial(recommended_section, day, "Refraction" if is_seismic else "Resistivity"))
    yield from _redone(state, found, survey)


def _extent(stations: dict[str, Floats]) -> _Facts:
    if not stations:
        return {"Positions": "Not known"}
    frame = Frame.of(every := np.vstack(list(stations.values())))
    length_m, width_m = (metres(side_m) for side_m in np.ptp(frame.plane(every), axis=0))
    facts = (
        {"Line": f"{length_m} m long"} if frame.is_line else {"Area": f"{length_m} by {width_m} m"}
    )
    for kind, places in stations.items():
        apart = f", {round(spacing(places), 2):g} m apart" * (len(places) > 2)
        facts[f"{kind}s".capitalize()] = f"{len(places)}{apart}"
    low_m, high_m = (metres(z_m) for z_m in np.sort(every[:, 2])[[0, -1]])
    return facts | {"Elevation": "Level" if low_m == high_m else f"{low_m} to {high_m} m"}


def _of_shots(state: State) -> _Facts:
    time_s = np.concatenate([record.time_s for record in state.records])
    facts = {"Picks": f"{np.isfinite(time_s).sum():,} of {len(time_s):,} traces"}
    if not (headings := [record.heading for record in state.records if record.heading]):
        return facts
    rejected = sum(record.rejected for record in state.records)

    def each(values: list[float], unit: str) -> str:
        return " to ".join(dict.fromkeys(f"{v:g}" for v in (min(values), max(values)))) + unit

    return facts | {
        "Records": f"{len(headings)}" + f", {rejected} rejected" * bool(rejected),
        "Sampling": each([1e3 * h.interval_s for h in headings], " ms, for ")
        + each([round(1e3 * (h.end_s - h.start_s)) for h in headings], " ms"),
        "Blows stacked": each([h.stack for h in headings], ""),
    }


def _of_readings(state: State) -> _Facts:
    formats = sorted({entry.meter.format for entry in state.entries if entry.meter})
    facts = {"Data from": listed(formats or ["a driven meter"])}
    if (measured := state.resistivity.measured) is None:
        return facts
    usable, steps = measured.usable, len(state.resistivity.steps)
    facts["Readings"] = f"{len(measured.log.readings):,}, giving {usable.sum():,} to invert"
    if usable.any():
        share = np.median(measured.sigma_ohm[usable] / measured.pairs.size_ohm[usable])
        facts["Expected error"] = f"{100 * share:.2g} % at the median"
    facts["Reciprocals"] = state.summary["reciprocals"] or "None"
    return facts | ({"Time steps": f"{steps}; this is the last"} if steps > 1 else {})


def _redone(state: State, found: Sequence[Found], survey: Survey) -> Iterator[Block]:
    """With two surveys, the history does not say which a fault was of, so the first has it all."""
    if survey != surveys_of(state)[0]:
        return
    grave = [one for one in found if one.severity == "redo"]
    rows = [(one.message, "Still open." if one.outcome == "open" else one.done) for one in grave]
    if len(rows) > _MOST_REDONE:
        rest = counted(len(rows) - _MOST_REDONE + 1, "more fault")
        rows[_MOST_REDONE - 1 :] = [(f"And {rest}.", "See the detail that follows.")]
    yield (
        Table({"What was wrong": 60, "What was done": 40}, rows)
        if rows
        else "Nothing had to be redone."
    )
