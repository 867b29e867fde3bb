"""The day's meter files and spreads, through the resistivity checks."""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest

from acquire.analysis.intake import (
    Corrections,
    Entry,
    Inbox,
    Quarantine,
    new_line,
    not_analysed,
    unfinished,
)
from acquire.analysis.resistivity._electrodes import numbered, rolled
from acquire.analysis.resistivity._spreads import Spreads
from acquire.analysis.resistivity._time_steps import TimeSteps
from acquire.settings import Settings
from drivers.formats.meters import MeterFile
from qc import Finding, Severity, by_urgency
from qc.resistivity import Assessment, Run
from qc.resistivity.checks import OtherGround, other_ground, step_starts

_REPEATED = ("outlier", "reciprocity", "no-value", "negative-resistivity", "polarisation")


class ResistivityAnalysis:
    def __init__(self) -> None:
        self._steps = TimeSteps()
        self._quarantine = Quarantine[tuple[str, MeterFile]]()
        self._input: object = None
        self._result: tuple[list[Run], Assessment] = [], Assessment()

    def assess(
        self,
        inbox: Inbox,
        spreads: Spreads,
        settings: Settings,
        corrections: Corrections,
        hurry: bool,
    ) -> tuple[list[Run], Assessment]:
        """Worked out again only if a meter file, the geometry or a setting has changed."""
        entries = [entry for entry in inbox.entries if entry.meter is not None]
        files = [(entry.name, entry.meter) for entry in entries if entry.meter is not None]
        files += spreads.files()
        chosen, spread = inbox.geometry(), spreads.latest
        under_way = spread.name if spread and not spread.ending else None
        limits, turns = (
            settings.resistivity.limits(),
            settings.resistivity.turned | corrections.turns,
        )
        layout, accepted = corrections.layouts.get("electrodes"), spreads.accepted()
        passes = settings.one_line, corrections.passes.get("electrodes")
        given = files, passes, chosen, limits, turns, layout, corrections.swaps, under_way, accepted
        # A spread's last word, that the cable may be moved, must rest on the whole field.
        hurry &= spread is None or (bool(spread.waiting) and not spread.ending)
        if not files or (self._input == given and not self._result[1].refit):
            return self._result if files else ([], Assessment())
        surveyed = chosen.geometry.electrodes if chosen and chosen.geometry else {}

        def assess(some: list[tuple[str, MeterFile]]) -> tuple[list[Run], Assessment]:
            if not some:
                return [], Assessment()
            arrived = [entry for entry in entries if (entry.name, entry.meter) in some]
            rolls = [corrections.rolled("electrodes", entry.first_seq) for entry in arrived]
            moved = [(n, rolled(file, by or 0)) for (n, file), by in zip_longest(some, rolls)]
            runs, positions = numbered(moved, layout.stations() if layout else surveyed, turns)
            for one, other in (pair for pair in corrections.swaps if max(pair) <= len(positions)):
                positions[[one - 1, other - 1]] = positions[[other - 1, one - 1]]
            starts = corrections.pass_starts("electrodes", [e.first_seq for e in arrived])
            found = None if settings.one_line else other_ground(runs[: len(arrived)], starts)
            filed = runs[: found.run if found else len(arrived)]
            seqs = [entry.first_seq for entry in arrived]
            firsts = step_starts(filed, corrections.pass_starts("electrodes", seqs, unmoved=True))
            checked = [*filed, *runs[len(arrived) :]]
            assessment = self._steps.assess(checked, firsts, positions, limits, hurry)
            if found is None:
                return runs, assessment
            asked = _question(found, arrived[found.run :], runs[found.run])
            return runs, replace(assessment, findings=[asked, *assessment.findings])

        runs, assessment = self._quarantine.through(assess, files)
        left_out = [
            not_analysed(name, error) for (name, _), error in self._quarantine.caught.items()
        ]
        findings = [
            _while_measuring(f) if under_way and f.file == under_way else f
            for f in assessment.findings
        ]
        findings = [_put_up_with(f) if f.electrode in accepted else f for f in findings]
        findings = by_urgency([*left_out, *findings, *unfinished(inbox)])
        self._input = given
        self._result = runs, replace(assessment, findings=findings)
        return self._result


def _question(found: OtherGround, held: list[Entry], run: Run) -> Finding:
    if found.rolled:
        why = f"it fits the earlier readings if the cable has moved by {found.rolled} electrodes"
        return new_line(held, why, [found.rolled])
    electrodes = len(set(run.readings.abmn.ravel().tolist()) - {0})
    why = "the same readings show other ground"
    return new_line(held, why, [electrodes // 2, electrodes])


def _while_measuring(finding: Finding) -> Finding:
    """The crew is not troubled with what the meter will put right, nor sent to a live stake."""
    if finding.electrode is not None and finding.severity is not Severity.INFO:
        return replace(finding, action=f"With the current off: {_uncapitalised(finding.action)}")
    if finding.kind in _REPEATED:
        return replace(finding, severity=Severity.INFO, action="The meter will measure again.")
    return finding


def _put_up_with(finding: Finding) -> Finding:
    if finding.severity is not Severity.REDO:
        return finding
    action = "You chose to measure it as it is. Trust its readings less."
    return replace(finding, severity=Severity.WATCH, action=action)


def _uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]
