"""What is known at one moment of the day, and its form as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property

from acquire._journal import Event, Json
from acquire.pipeline._corrections import Layout, finding_id
from acquire.pipeline._leads import leads
from acquire.pipeline._progress import progress
from acquire.pipeline._records import Picked
from acquire.pipeline._spreads import Progress
from acquire.pipeline._steps import steps
from acquire.pipeline._verdict import headline, verdict
from acquire.planning._settings import Planned
from acquire.sections._settings import SectionSettings
from qc._findings import Advice, Finding, Severity
from qc.resistivity._limits import Limits
from qc.resistivity._runs import Run
from qc.resistivity._survey import Assessment as ResistivityAssessment
from qc.seismic._survey import Assessment

_UNSHOWN = ("remedy", "dismissed")
_ON_THE_PAGE = {"target_depth_m", "layers", "crossovers_m"}


@dataclass(frozen=True, eq=False)
class State:
    seq: int = 0
    name: str = ""
    records: list[Picked] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    seismic: Assessment = field(default_factory=Assessment)
    latest_file: str | None = None
    geometry_file: str | None = None
    loading: bool = False
    last_said: str = ""  # while loading: the verdict from before the restart
    runs: list[Run] = field(default_factory=list)
    resistivity: ResistivityAssessment = field(default_factory=ResistivityAssessment)
    spread: Progress | None = None
    limits: Limits = field(default_factory=Limits)
    layouts: dict[str, Layout] = field(default_factory=dict)
    section: SectionSettings = field(default_factory=lambda: SectionSettings.model_validate({}))
    plan: Planned = field(default_factory=lambda: Planned.model_validate({}))
    instruments: Json = field(default_factory=dict)  # as they are now; never stored
    replay: Json | None = None  # where a replay has got to; None on a live day
    withheld: Json | None = None  # said in place of the verdict, until a trainee has judged

    def count(self, severity: Severity) -> int:
        """Causes: the findings on each electrode of one cable share their message."""
        return len({finding.message for finding in self.findings if finding.severity is severity})

    def as_json(self) -> Json:
        picks = [
            {
                "file": record.entry.name,
                "channel": channel,
                "time_s": number(t),
                "sigma_s": number(s),
            }
            for record in self.records
            for channel, (t, s) in enumerate(
                zip(record.time_s.tolist(), record.sigma_s.tolist(), strict=True),
                record.first_channel,
            )
        ]
        readings = [
            {
                "file": run.file,
                **_electrodes(abmn),
                "resistance_ohm": ohm if math.isfinite(ohm) else None,
                "chargeability_v_per_v": ip if math.isfinite(ip) else None,
            }
            for run in self.runs
            for abmn, ohm, ip in zip(
                run.readings.abmn.tolist(),
                run.readings.resistance_ohm.tolist(),
                run.readings.chargeability.tolist(),
                strict=True,
            )
        ]
        return {"picks": picks, "readings": readings, **self.summary}

    @cached_property
    def summary(self) -> Json:
        """All but the picks and readings: small enough to send after every shot."""
        return {
            "findings": [_finding(finding) for finding in self.findings],
            "leads": leads(self),
            "steps": steps(self),
            "headline": self.withheld | {"aside": ""} if self.withheld else headline(self),
            "repeat": [_repeat(advice) for advice in self.advice],
            "advice": [advice.text for advice in self.advice],
            "verdict": self.verdict(),
            "records": [
                {
                    "file": r.entry.name,
                    "label": r.label,
                    "id": r.id,
                    "rejected": r.rejected,
                }
                for r in self.records
                if r.heading is not None
            ],
            "shot_count": sum(len(record.checked) for record in self.records),
            "reading_count": sum(len(run.readings) for run in self.runs),
            "positions": self.positions(),
            "layouts": {of: asdict(layout) for of, layout in self.layouts.items()},
            "section": self.section.model_dump(include=_ON_THE_PAGE, mode="json"),
            "plan": progress(self),
            "name": self.name,
            "seq": self.seq,
            "instruments": self.instruments,
            "replay": self.replay,
        }

    def positions(self) -> str:
        """What the positions rest on."""
        placed = [r.placed for r in self.records if r.placed and not r.placed.problem]
        origins = [self.geometry_file] if (placed or self.runs) and self.geometry_file else []
        origins += ["the layout set on the page"] * bool(self.layouts)
        if any(place.from_headers for place in placed):
            origins.append("the records' headers")
        return " and ".join(origins)

    def verdict(self) -> Json:
        return self.withheld | {"file": self.latest_file} if self.withheld else verdict(self)


def recalled(loading: State, events: Sequence[Event]) -> State:
    """What the crew was last shown, to stand until a long day has been checked again."""
    with suppress(StopIteration, KeyError, TypeError, ValueError):
        shown = next(event.body for event in reversed(events) if event.kind == "shown")
        findings = [_finding_from(finding) for finding in shown["findings"]]
        said = shown["verdict"]["message"] if shown["verdict"]["file"] else ""
        return replace(loading, findings=findings, last_said=said)
    return loading


def _finding_from(shown: Json) -> Finding:
    given = {key: value for key, value in shown.items() if key != "id"}
    source = tuple(shown["source"]) if shown.get("source") else None
    return replace(Finding(**given), severity=Severity(shown["severity"]), source=source)


def _finding(finding: Finding) -> Json:
    shown = {key: value for key, value in vars(finding).items() if key not in _UNSHOWN}
    return shown | {"id": finding_id(finding)}


def _electrodes(abmn: Sequence[int]) -> Json:
    return dict(zip("abmn", abmn, strict=True))


def _repeat(advice: Advice) -> Json:
    if advice.abmn:
        return _electrodes(advice.abmn)
    return {
        key: value for key, value in (("file", advice.file), ("source", advice.source)) if value
    }


def number(value: float, digits: int = 7) -> float | None:
    return round(value, digits) if math.isfinite(value) else None
