"""What is known at one moment of the day, and its form as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property

from acquire._journal import Json
from acquire.pipeline._records import Picked
from acquire.pipeline._spreads import Progress
from qc._findings import Advice, Finding, Severity, counted
from qc.resistivity._limits import Limits
from qc.resistivity._runs import Run
from qc.resistivity._survey import Assessment as ResistivityAssessment
from qc.seismic._shot import Shot
from qc.seismic._survey import Assessment
from qc.seismic.checks._timing import Verdict
from qc.seismic.checks._trigger_words import milliseconds

_TIGHT_S = 0.003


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
    runs: list[Run] = field(default_factory=list)
    resistivity: ResistivityAssessment = field(default_factory=ResistivityAssessment)
    spread: Progress | None = None
    limits: Limits = field(default_factory=Limits)
    instruments: Json = field(default_factory=dict)  # as they are now; never stored
    replay: Json | None = None  # where a replay has got to; None on a live day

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
            }
            for run in self.runs
            for abmn, ohm in zip(
                run.readings.abmn.tolist(), run.readings.resistance_ohm.tolist(), strict=True
            )
        ]
        return {"picks": picks, "readings": readings, **self.summary}

    @cached_property
    def summary(self) -> Json:
        """All but the picks and readings: small enough to send after every shot."""
        return {
            "findings": [asdict(finding) for finding in self.findings],
            "repeat": [_repeat(advice) for advice in self.advice],
            "advice": [advice.text for advice in self.advice],
            "verdict": self.verdict(),
            "records": [
                {
                    "file": r.entry.name,
                    "label": r.label,
                    "id": r.id,
                }
                for r in self.records
                if r.heading is not None
            ],
            "shot_count": sum(len(record.checked) for record in self.records),
            "reading_count": sum(len(run.readings) for run in self.runs),
            "positions": self.positions(),
            "name": self.name,
            "seq": self.seq,
            "instruments": self.instruments,
            "replay": self.replay,
        }

    def positions(self) -> str:
        """What the positions rest on."""
        placed = [r.placed for r in self.records if r.placed and not r.placed.problem]
        origins = [self.geometry_file] if (placed or self.runs) and self.geometry_file else []
        if any(place.from_headers for place in placed):
            origins.append("the records' headers")
        return " and ".join(origins)

    def verdict(self) -> Json:
        """On the latest file: redo, watch, unchecked, good, or waiting if there is none."""

        def said(state: str, message: str, action: str) -> Json:
            return {"state": state, "message": message, "action": action, "file": self.latest_file}

        if self.spread and self.spread.ending and self.spread.name == self.latest_file:
            return said(*self._on_the_cable(self.spread))
        for finding in self.findings:
            news = finding.file in (self.latest_file, None) and not finding.standing
            if news and finding.severity is not Severity.INFO:
                return said(finding.severity.value, finding.message, finding.action)
        if self.latest_file is None:
            return said(
                "waiting", "Starting." if self.loading else "Waiting for the first record.", ""
            )
        if self.spread and self.spread.name == self.latest_file and not self.spread.made:
            return said("waiting", f"Spread {self.spread.number} has no readings yet.", "")
        if any(run.file == self.latest_file for run in self.runs):
            return said(*self._on_readings())
        mine = [r for r in self.records if r.entry.name == self.latest_file]
        open_count = self.count(Severity.REDO)
        action = f"{counted(open_count, 'earlier fault')} still to put right." if open_count else ""
        if not mine or mine[-1].heading is None:
            return said("unchecked", f"{self.latest_file} is in.", action)
        shot, label = mine[-1].checked[0], mine[-1].label
        timing = self.seismic.timings.get(shot) if isinstance(shot, Shot) else None
        if timing is not None and timing.verdict is Verdict.SOUND:
            loose = timing.limit_s > _TIGHT_S
            within = f", as far as can be told: to {milliseconds(timing.limit_s)}" * loose
            return said("good", f"Shot {label} is good{within}.", action or "Move on.")
        return said(
            "unchecked", f"Shot {label} is in. Its timing is unchecked.", action or "Move on."
        )

    def _on_the_cable(self, spread: Progress) -> tuple[str, str, str]:
        """Once a spread has ended, there is one question."""
        state, message, action = self._on_readings()
        if state == "redo":
            return state, message, f"Do not move the cable yet. {action}"
        if spread.unmade:
            unmade = f"Spread {spread.number} ended with {counted(spread.unmade, 'reading')} to go."
            return "redo", unmade, "Do not move the cable yet. Go on measuring."
        if state != "watch":
            outcome = "all is well" if state == "good" else "nothing could check it"
            message = f"Spread {spread.number} is complete, and {outcome}."
        return state, message, "You can move the cable."

    def _on_readings(self) -> tuple[str, str, str]:
        """A spread is judged whole, so a fault from an earlier file still stops the crew."""
        for finding in self.resistivity.findings:
            if finding.severity is not Severity.INFO:
                return finding.severity.value, finding.message, finding.action
        readings = counted(sum(len(run.readings) for run in self.runs), "reading")
        measured = self.resistivity.measured
        if measured is None or not measured.checked:
            return "unchecked", f"{readings} so far, and no fault. They are unchecked.", "Carry on."
        return "good", f"{readings} so far, and all is well.", "Carry on."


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
