"""Each time that the line was measured is checked by itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from qc import Finding, Floats, Severity, counted, listed
from qc.resistivity import Assessment, Limits, Run, Survey


class TimeSteps:
    def __init__(self) -> None:
        self._surveys: list[Survey] = []

    def assess(
        self, runs: Sequence[Run], starts: list[int], positions: Floats, limits: Limits, hurry: bool
    ) -> Assessment:
        """The latest step's. Nothing can be done about an earlier one, so it has only a note."""
        self._surveys = (self._surveys + [Survey() for _ in starts])[: len(starts)]
        ranges = pairwise([*starts, len(runs)])
        *earlier, latest = (
            survey.assess(runs[first:last], positions, limits, hurry=hurry and last == len(runs))
            for survey, (first, last) in zip(self._surveys, ranges, strict=True)
        )
        if not earlier:
            return latest
        notes = [_note(number, each, len(starts)) for number, each in enumerate(earlier, 1)]
        steps = tuple(step for each in (*earlier, latest) for step in each.steps)
        return replace(latest, findings=[*latest.findings, *notes], steps=steps)


def _note(number: int, assessment: Assessment, count: int) -> Finding:
    files = [run.file for run in assessment.steps[0].runs]
    message = f"Time step {number} of {count} is {listed(files)}."
    faults = [*dict.fromkeys(f.message for f in assessment.findings if f.severity is Severity.REDO)]
    if faults:
        message += f" It had {counted(len(faults), 'fault')}: {' '.join(faults[:2])}"
    action = "It is kept apart from the later readings. See the change under Section."
    return Finding("time-step", Severity.INFO, message, action, files[0])
