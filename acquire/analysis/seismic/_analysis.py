"""The day's records and pick files, through the picker and the seismic checks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from acquire.analysis.intake import (
    Corrections,
    CrashGuard,
    Inbox,
    Quarantine,
    listed_name,
    new_line,
    not_analysed,
)
from acquire.analysis.seismic._pick_cache import PickCache
from acquire.analysis.seismic._records import Picked
from acquire.analysis.seismic._shots import ProgressBar, Shots
from acquire.settings import Settings
from qc import Finding, Severity, listed
from qc.seismic import Assessment, Shot, Survey
from qc.seismic.checks import SUPPLY_GEOMETRY, other_line


class SeismicAnalysis:
    def __init__(self, cache: PickCache | None, guard: CrashGuard) -> None:
        self._shots = Shots(cache, guard)
        self._survey = Survey()
        self._quarantine = Quarantine[Picked]()

    def assess(
        self, inbox: Inbox, settings: Settings, corrections: Corrections, progress: ProgressBar
    ) -> tuple[list[Picked], Assessment, list[Finding]]:
        """The records, their assessment, and findings on those that it leaves out."""
        unused, pilot = settings.seismic.unused_channels, settings.seismic.pilot()
        results = self._shots.picked(inbox, corrections, unused, progress, pilot)
        records = [result for result in results if isinstance(result, Picked)]
        asked = [] if settings.one_line else list(_of_another_line(records, inbox, corrections))
        for _, held in asked:
            records = [replace(r, checked=[], held=True) if r in held else r for r in records]

        def assess(some: list[Picked]) -> Assessment:
            checked = [shot for record in some for shot in record.checked]
            return self._survey.assess(checked, settings.seismic.limits())

        try:
            assessment = self._quarantine.through(assess, records)
        except Exception as error:  # the crew must hear that nothing is being checked
            assessment = Assessment([not_analysed(None, error)])
        if (geometry := inbox.geometry()) and "geophones" not in corrections.layouts:
            assessment = _blamed_on(geometry.name, assessment)
        failures = [finding for finding, _ in asked]
        failures += [result for result in results if isinstance(result, Finding)]
        failures += [not_analysed(r.entry.name, e) for r, e in self._quarantine.caught.items()]
        return self._shots.as_revised(records, assessment.revised), assessment, failures


def _of_another_line(
    records: list[Picked], inbox: Inbox, corrections: Corrections
) -> Iterator[tuple[Finding, list[Picked]]]:
    """A record that has its own row in the geometry file is where the crew says that it is."""
    geometry = chosen.geometry if (chosen := inbox.geometry()) else None
    both = [(r, s) for r in records if r.heading for s in r.checked[:1] if isinstance(s, Shot)]
    passes = corrections.pass_starts("geophones", [record.entry.first_seq for record, _ in both])
    passes |= {
        index
        for index, (record, _) in enumerate(both)
        if geometry and geometry.shot(listed_name(record.entry, geometry))
    }
    intervals_s = [record.heading.interval_s for record, _ in both if record.heading]
    if found := other_line([shot for _, shot in both], intervals_s, passes):
        held, channels = [both[index][0] for index in found.shots], len(both[-1][1].receivers)
        yield new_line([r.entry for r in held], found.why, [channels // 2, channels]), held


def _blamed_on(geometry_file: str, seismic: Assessment) -> Assessment:
    """Where the checks ask for better positions, it is this file that is wrong."""
    if all(finding.action != SUPPLY_GEOMETRY for finding in seismic.findings):
        return seismic
    action = "Correct that file: check its unit, its columns and its numbers. The shots are kept."
    findings = [
        replace(f, message=f"{f.message} The positions are from {geometry_file}.", action=action)
        if f.action == SUPPLY_GEOMETRY
        else f
        for f in seismic.findings
    ]
    return replace(seismic, findings=findings)


def without_positions(records: Sequence[Picked]) -> Iterator[Finding]:
    by_cause = defaultdict(list)
    for record in records:
        if record.placed is not None and record.placed.problem and not record.rejected:
            by_cause[record.placed.problem].append(record)
    for cause, group in by_cause.items():
        labels = listed([record.label for record in group])
        subject = f"Shots {labels} have" if len(group) > 1 else f"Shot {labels} has"
        message = f"{subject} no position, and cannot be checked: {cause}."
        yield Finding(
            "wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY, group[-1].entry.name
        )
