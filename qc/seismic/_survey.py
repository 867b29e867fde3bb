"""All the checks together: shots in, findings and advice out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qc._findings import Advice, Finding, Severity, by_urgency
from qc._layout import Frame
from qc.seismic._advice import extra_shot
from qc.seismic._field import TravelTimeField
from qc.seismic._limits import Limits
from qc.seismic._memo import Memo
from qc.seismic._repicking import Repicked, repick, stack_on_time_of
from qc.seismic._reshoots import Point, in_view_of, placing_findings
from qc.seismic._shot import Shot, by_point, neighbouring
from qc.seismic.checks import (
    Examined,
    Located,
    Measuring,
    Placing,
    Timing,
    Verdict,
    channel_findings,
    cut_short,
    doubts,
    faint_shot,
    is_faint,
    judge_positions,
    judge_timing,
    shared_faults,
    short_record,
    trigger_error,
    weak_source,
)

_REACHES_COMPARED = 6  # neighbouring shots that show how far the source carries here


@dataclass(frozen=True, eq=False)
class Assessment:
    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    timings: dict[Shot, Timing] = field(default_factory=dict)
    frame: Frame | None = None
    revised: dict[Shot, Shot] = field(default_factory=dict)  # each shot given, as it is used here

    @cached_property
    def time_field(self) -> TravelTimeField | None:
        """Fitted when first asked for, so that the verdict does not wait for it."""
        usable = [point for point in self.points if point.shot.curve is not None]
        if not usable:
            return None
        return TravelTimeField([p.shot for p in usable], np.array([p.trigger_s for p in usable]))

    def bare(self) -> Assessment:
        """The shot points without their samples, and the field if it has been fitted."""
        points = [replace(point, shot=point.shot.bare(), blows=()) for point in self.points]
        bare = Assessment(points=points, frame=self.frame)
        if "time_field" in vars(self):
            vars(bare)["time_field"] = self.time_field
        return bare


class Survey:
    """The verdict depends only on the shots given. Work on those seen before is not redone."""

    def __init__(self) -> None:
        self._once = Memo()
        self._measuring = Measuring(self._once)

    def assess(self, records: Sequence[Shot | Examined], limits: Limits) -> Assessment:
        """Records in the order shot. One with no known position is only `Examined`."""
        self._once.next_round()
        picked = repick([r for r in records if isinstance(r, Shot)], limits, self._once)
        shots = list(picked.shots.values())
        short = cut_short(shots)
        assessment = self._assess_shots(picked, short, limits) if shots else Assessment()
        examined = [
            self._once(Examined.of, r, r.traces.picks) if isinstance(r, Shot) and r.traces else r
            for r in records
            if not (isinstance(r, Shot) and picked.shots[r] in short)
        ]
        traces = [record for record in examined if isinstance(record, Examined)]
        channels = channel_findings(traces, assessment.frame, limits.unused_channels)
        findings = by_urgency([*assessment.findings, *channels])
        return replace(assessment, findings=findings, revised=picked.shots)

    def _assess_shots(
        self, picked: Repicked, short: dict[Shot, float], limits: Limits
    ) -> Assessment:
        shots = list(picked.shots.values())
        spreads = {shot.spread: shot.receivers for shot in shots}
        frame = Frame.of(np.vstack([*spreads.values(), *(shot.source for shot in shots)]))
        located, placing, timings = self._placed_and_timed(shots, short, frame, limits)
        takes_at = {self._best_of(t, timings, picked): t for t in by_point(list(timings))}
        points, order = list(takes_at), {shot: index for index, shot in enumerate(shots)}

        findings, again = placing_findings(placing, points, located, order, frame)
        judged = {s: t for s, t in timings.items() if s not in short and s not in placing.own}
        for finding, sharing in list(shared_faults(judged)):
            findings.append(finding)
            judged = {shot: timing for shot, timing in judged.items() if shot not in sharing}
        faint, weak = self._faint(points, short, frame, limits)
        for point, takes in takes_at.items():
            own = [
                in_view_of(point, trigger_error(shot, judged[shot], frame), shot, takes)
                for shot in takes
                if shot in judged and judged[shot].is_off
            ]
            own += [_renamed(faint[point], point.shot, takes[-1])] if point in faint else []
            findings += own
            again += [(takes[-1], f) for f in own if f.severity is Severity.REDO][-1:]
        findings += [*weak, *doubts(judged, {point.blows[0] for point in points}, frame)]
        again.sort(key=lambda item: -order[item[0]])  # the crew is still near the latest
        advice = [_repeat(shot, finding, frame) for shot, finding in again]
        advice += filter(None, [_extra(shots[-1], points, [shot for shot, _ in again], frame)])
        return Assessment(findings, advice, points, timings, frame)

    def _placed_and_timed(
        self, shots: list[Shot], short: dict[Shot, float], frame: Frame, limits: Limits
    ) -> tuple[dict[Shot, Located], Placing, dict[Shot, Timing]]:
        """Only shots that are where they were logged get a timing."""
        measuring, partial = self._measuring, {s for s in shots if s in short or s.overrun_s}
        located = measuring.locations(shots, partial)
        faults = measuring.cable_faults(located, partial)

        def judged() -> tuple[Placing, dict[Shot, Timing]]:
            placing = judge_positions(located, faults, frame, limits)
            placed = [shot for shot in shots if shot not in placing.unplaced]
            timings = judge_timing(measuring.for_timing(placed), limits) if placed else []
            return placing, dict(zip(placed, timings, strict=True))

        placing, timings = judged()
        if moved := measuring.end_shots(located, timings):
            located |= moved
            placing, timings = judged()
        return located, placing, timings

    def _faint(
        self, points: list[Point], short: dict[Shot, float], frame: Frame, limits: Limits
    ) -> tuple[dict[Point, Finding], list[Finding]]:
        """The points that lack picks, and the one finding for all that only lack far ones."""
        own, faint = {}, []
        for point in points:
            if needed_s := short.get(point.blows[0]):
                place = frame.place(point.shot.source)
                own[point] = short_record(point.shot, place, needed_s)
            elif is_faint(point.shot, limits) and not point.trigger_s:
                faint.append(point)  # a mistimed one is to be shot again anyway
        heard = [point.shot for point in points if point.shot.traces and point.shot.curve]
        around = neighbouring([point.shot for point in faint], heard, _REACHES_COMPARED)
        for point, others in zip(faint, around, strict=True):
            place = frame.place(point.shot.source)
            if finding := self._once(faint_shot, point.shot, tuple(others), limits, place):
                own[point] = finding
        usual = tuple(point.shot for point in faint if point not in own)
        return own, [self._once(weak_source, usual, limits)] if usual else []

    def _best_of(self, takes: list[Shot], timings: dict[Shot, Timing], picked: Repicked) -> Point:
        """The best record sets the time, and stands for the stack that it is in."""

        def merit(shot: Shot) -> tuple[bool, bool, bool, int]:
            whole = shot.traces is None or not shot.traces.picks.past_end.any()
            usable = not timings[shot].is_off and (shot.curve is not None or shot in picked.stacks)
            return usable, whole, shot in picked.stacks, int(shot.alone.picked.sum())

        best = max(takes, key=merit)
        if (stack := picked.stacks.get(best)) is None:
            return Point(best, timings[best], (best,))
        others = (shot for shot in takes if shot is not best and shot in picked.stacks)
        return Point(self._once(stack_on_time_of, best, *stack), timings[best], (best, *others))


def _renamed(finding: Finding, shot: Shot, latest: Shot) -> Finding:
    message = finding.message.replace(f"Shot {shot.label} ", f"Shot {latest.label} ", 1)
    return replace(finding, file=latest.file, message=message)


def _repeat(shot: Shot, finding: Finding, frame: Frame) -> Advice:
    text = f"Repeat shot {shot.label} at {frame.place(shot.source)}."
    source = None if shot.traces else finding.source  # a pick file holds many shots
    return Advice(text, shot.file, source)


def _extra(latest: Shot, points: list[Point], again: list[Shot], frame: Frame) -> Advice | None:
    doubts = (Verdict.UNCHECKED, Verdict.SUSPECT, Verdict.DOUBTED)
    doubted = [point.shot for point in points if point.timing.verdict in doubts]
    planned = np.array([shot.source for shot in again]).reshape(-1, 3)
    return extra_shot(latest, [point.shot for point in points], doubted, planned, frame)
