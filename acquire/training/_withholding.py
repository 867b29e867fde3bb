"""A state with the measurements left in, and the checks' opinion of them taken out."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import fields, replace

import numpy as np

from acquire.analysis import State
from acquire.analysis.seismic import Picked
from acquire.training._questions import Question
from qc.resistivity import Assessment as ResistivityAssessment
from qc.resistivity import Measured, TimeStep
from qc.seismic import Assessment, Point, Shot
from qc.seismic.checks import Examined, Symptoms, Timing, Verdict

_UNCHECKED = Timing(Verdict.UNCHECKED)


def withheld(state: State, unjudged: Sequence[Question], asking: bool) -> State:
    """Where two crews share a day, a judged shot is told while the readings stay unjudged."""
    first = unjudged[0]
    hidden: list[object] = []
    if files := {question.file for question in unjudged if question.about == "seismic"}:
        hidden += [*state.seismic.findings, *state.seismic.advice]
        state = _with_raw_shots(state, files)
    if any(question.is_picking for question in unjudged):
        state = replace(state, records=[*map(_unpicked, state.records)], seismic=Assessment())
    if any(question.about == "resistivity" for question in unjudged):
        hidden += [*state.resistivity.findings, *state.resistivity.advice]
        state = replace(state, resistivity=_raw_readings(state.resistivity.measured))
    if asking or any(question.file == state.latest_file for question in unjudged):
        message = (
            f"Your turn: {'pick' if first.is_picking else 'judge'} {first.title}."
            if asking
            else "Data are coming in."
        )
        action = "The verdict is hidden until you have answered."
        words = {"state": "waiting", "message": message, "action": action}
        return replace(state, findings=[], advice=[], withheld=words)
    return replace(
        state,
        findings=[finding for finding in state.findings if finding not in hidden],
        advice=[advice for advice in state.advice if advice not in hidden],
    )


def _with_raw_shots(state: State, files: Collection[str]) -> State:
    """The shots of `files` stand where they were logged, with their times as recorded."""
    records = [
        replace(r, checked=[*map(_unexamined, r.checked)]) if r.entry.name in files else r
        for r in state.records
    ]
    checked = (shot for r in records if r.entry.name in files for shot in r.checked)
    raw = {
        shot.point: Point(shot, _UNCHECKED, (shot,)) for shot in checked if isinstance(shot, Shot)
    }
    # An earlier shot keeps its correction, but not the word of a new one that it is sound.
    earlier = [
        point if point.trigger_s else replace(point, timing=_UNCHECKED)
        for point in state.seismic.points
        if point.shot.point not in raw
    ]
    timings = {shot: _UNCHECKED for shot in state.seismic.timings if shot.file not in files}
    points = [*earlier, *raw.values()]
    timings |= {point.blows[0]: point.timing for point in points}
    assessment = Assessment([], [], points, timings, state.seismic.frame)
    return replace(state, records=records, seismic=assessment)


def _unpicked(record: Picked) -> Picked:
    none = np.full(len(record.time_s), np.nan)
    shots = [replace(s, time_s=none, sigma_s=none) for s in record.checked if isinstance(s, Shot)]
    return replace(record, time_s=none, sigma_s=none, checked=[*shots])


def _unexamined(shot: Shot | Examined) -> Shot | Examined:
    """Without what names a channel as dead, noisy or reversed."""
    if isinstance(shot, Examined):
        table, clipped = shot.symptoms.table, shot.symptoms.clipped
        return replace(shot, symptoms=Symptoms(np.full_like(table, np.nan), np.zeros_like(clipped)))
    if shot.traces is None:
        return shot
    picks = shot.traces.picks
    picks = replace(
        picks,
        time_s=np.full_like(picks.time_s, np.nan),
        polarity=np.zeros_like(picks.polarity),
        pick_free=None,
        health=replace(picks.health, dead=np.zeros_like(picks.health.dead)),
    )
    return replace(shot, traces=replace(shot.traces, picks=picks))


class _Unchecked(Measured):
    @property
    def checked(self) -> bool:
        return False


def _raw_readings(measured: Measured | None) -> ResistivityAssessment:
    """No reading is marked. Residuals and reciprocal errors stay: they are the evidence."""
    if measured is None:
        return ResistivityAssessment()
    raw = replace(
        _Unchecked(*(getattr(measured, field.name) for field in fields(measured))),
        sound=measured.wanted,
        surprise=np.zeros_like(measured.surprise),
        faults={kind: np.zeros_like(rows) for kind, rows in measured.faults.items()},
    )
    return ResistivityAssessment(measured=raw, steps=(TimeStep((), raw),))
