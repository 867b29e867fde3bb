"""The results, with their form as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from acquire._json import Json, number
from acquire.analysis._results import Results
from acquire.analysis.intake import finding_id
from acquire.analysis.summary import (
    finding_details,
    headline,
    pack_up,
    progress,
    reciprocals,
    stated_layouts,
    steps,
    verdict,
)
from acquire.store import Event
from qc import Advice, Finding, Floats, Severity
from qc.resistivity import Run, sigma_by_meter
from qc.resistivity.checks import with_signs

_UNSHOWN = ("remedy", "dismissed")
_ON_THE_PAGE = {"target_depth_m", "layers", "crossovers_m"}


@dataclass(frozen=True, eq=False)
class State(Results):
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
        return {"picks": picks, "readings": self.readings(), **self.summary}

    def readings(self) -> list[Json]:
        return [
            {
                "file": run.file,
                **_electrodes(abmn),
                "resistance_ohm": ohm if math.isfinite(ohm) else None,
                "sigma_ohm": float(f"{sigma:.4g}") if math.isfinite(sigma) else None,
                "chargeability_v_per_v": ip if math.isfinite(ip) else None,
            }
            for run in self.runs
            for abmn, ohm, sigma, ip in zip(
                run.readings.abmn.tolist(),
                run.readings.resistance_ohm.tolist(),
                self._sigma_ohm(run).tolist(),
                run.readings.chargeability.tolist(),
                strict=True,
            )
        ]

    def _sigma_ohm(self, run: Run) -> Floats:
        """Until a run has a place in a time step, only the meter can speak for it."""
        step = next((step for step in self.resistivity.steps if run in step.runs), None)
        if step is None or run.file not in step.measured.log.files:
            return sigma_by_meter(run.readings)
        signed, _ = with_signs(run, step.measured.positions)
        return step.measured.errors.sigma_ohm(signed.readings)

    @cached_property
    def summary(self) -> Json:
        """All but the picks and readings: small enough to send after every shot."""
        return {
            "findings": [_finding(finding) for finding in self.findings],
            "leads": (details := finding_details(self)),
            "steps": steps(self, details),
            "pack_up": pack_up(self),
            "reach": self.reach,
            "stated_layouts": stated_layouts(self),
            "job": self.job,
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
            "reciprocals": reciprocals(self),
            "awaiting_field": self.resistivity.awaiting,
            "positions": self.positions(),
            "layouts": {of: asdict(layout) for of, layout in self.layouts.items()},
            "section": self.section.model_dump(include=_ON_THE_PAGE, mode="json"),
            "plan": progress(self),
            "name": self.name,
            "seq": self.seq,
            "instruments": self.instruments,
            "replay": self.replay,
        }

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
