"""What the analysis knows at one moment of the day."""

from __future__ import annotations

from dataclasses import dataclass, field

from acquire._json import Json
from acquire.analysis.intake import Entry, Layout
from acquire.analysis.resistivity import Progress
from acquire.analysis.seismic import Picked
from acquire.settings import Planned, SectionSettings
from qc import Advice, Finding, Severity
from qc.resistivity import Assessment as ResistivityAssessment
from qc.resistivity import Limits, Run
from qc.seismic import Assessment


@dataclass(frozen=True, eq=False)
class Results:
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
    buried: frozenset[int] = frozenset()  # electrodes, by the geometry file
    spread: Progress | None = None
    limits: Limits = field(default_factory=Limits)
    layouts: dict[str, Layout] = field(default_factory=dict)
    section: SectionSettings = field(default_factory=lambda: SectionSettings.model_validate({}))
    plan: Planned = field(default_factory=lambda: Planned.model_validate({}))
    entries: list[Entry] = field(default_factory=list)
    waived: tuple[str, ...] = ()
    reach: Json | None = None  # by method, how deep it sees; None until it has been worked out
    reach_is_current: bool = False  # or else it is for this target, but from before the latest data
    job: Json | None = None  # the line's name and place in its job; None for a lone session
    instruments: Json = field(default_factory=dict)  # as they are now; never stored
    replay: Json | None = None  # where a replay has got to; None on a live day
    withheld: Json | None = None  # said in place of the verdict, until a trainee has judged

    def count(self, severity: Severity) -> int:
        """Causes: the findings on each electrode of one cable share their message."""
        return len({finding.message for finding in self.findings if finding.severity is severity})

    def positions(self) -> str:
        """What the positions rest on."""
        placed = [r.placed for r in self.records if r.placed and not r.placed.problem]
        origins = [self.geometry_file] if (placed or self.runs) and self.geometry_file else []
        origins += ["the layout set on the page"] * bool(self.layouts)
        if any(place.from_headers for place in placed):
            origins.append("the records' headers")
        return " and ".join(origins)
