"""A day's work. Live or afterwards, the same events go through this, and give the same state."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from acquire._json import Json
from acquire.analysis._state import State
from acquire.analysis.intake import (
    Corrections,
    CrashGuard,
    Inbox,
    about_files,
    not_understood,
    unreadable,
)
from acquire.analysis.resistivity import ResistivityAnalysis, Spreads
from acquire.analysis.seismic import (
    PickCache,
    ProgressBar,
    SeismicAnalysis,
    StoredPicks,
    without_positions,
)
from acquire.settings import Settings
from acquire.store import Event, Journal, Store, about_file
from drivers import UnreadableError
from drivers.folders import read_file
from qc import Finding, by_urgency
from qc.resistivity import Assessment as ResistivityAssessment
from qc.seismic import Assessment

_Assessed = TypeVar("_Assessed", Assessment, ResistivityAssessment)
_MOST_SHOWN = 50
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tally:
    shot_count: int
    reading_count: int
    digests: list[str]


class Day:
    """Not safe to share between threads. The states that it returns are."""

    def __init__(
        self,
        store: Store,
        picked: PickCache | None = None,
        inbox: Inbox | None = None,
        guard: CrashGuard | None = None,
    ) -> None:
        """Days that share `picked` pick each record only once between them."""
        self._store = store
        self._guard = guard or CrashGuard()
        self._unapplied: list[Finding] = []
        self._inbox = inbox or Inbox(store)
        self._settings = Settings()
        self._resistivity = ResistivityAnalysis()
        self._spreads = Spreads()
        self._seismic = SeismicAnalysis(picked, self._guard)
        self._corrections: list[Event] = []
        self._shown: Json = {}
        self._seq = self._last_read = self._last_file = 0
        self.catch_up()

    @classmethod
    def of(cls, store: Store, *, write: bool) -> Day:
        """With the session's cache, if there is a session."""
        if not isinstance(store, Journal):
            return cls(store)
        cache = store.folder / "cache"
        guard = CrashGuard(cache, write=write)
        if write:
            guard.check_last_crash(store.folder)
        return cls(store, StoredPicks(cache, write=write), guard=guard)

    def catch_up(self) -> bool:
        """Take in all that has been stored, by anyone. False if there was nothing."""
        events = self._store.events(after=self._last_read)
        # Of a file that only grew, the last two versions say it all: the last may be mid-line.
        versions = Counter(event.body.get("stored") for event in events)
        for event in events:
            versions[stored := event.body.get("stored")] -= 1
            if stored is None or versions[stored] < 2:
                try:
                    self._apply(event)
                except Exception as error:  # one damaged entry must not close the whole day
                    _log.debug("Event %d failed", event.seq, exc_info=True)
                    self._unapplied.append(not_understood(event, error))
            self._last_read = event.seq
        return any(event.kind != "shown" for event in events)

    def _append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> None:
        self._store.append(kind, body, data, earlier)
        self.catch_up()

    def receive(
        self, path: Path, data: bytes, problem: str = "", *, geometry: bool = False
    ) -> bool:
        """Store a file, then take it in. False if it was known already."""
        name = path.name.encode(errors="replace").decode()
        body = {"origin": str(path.absolute())} | about_file(name, data)
        body |= {"problem": problem} if problem else {}
        body |= {"role": "geometry"} if geometry else {}
        known, current = self._inbox.seen.get(body["origin"]), self._inbox.geometry()
        same = known and body == {key: v for key, v in known.body.items() if key != "stored"}
        displaced = geometry and current and current.origin != body["origin"]
        if same and not displaced:
            return False
        self._append("file", body, data, known)
        return True

    def receive_from_disk(self, path: Path, *, geometry: bool = False) -> bool:
        try:
            return self.receive(path, read_file(path), geometry=geometry)
        except UnreadableError as error:
            return self.receive(path, b"", str(error), geometry=geometry)

    def forget(self, path: Path) -> bool:
        """Note that a file has gone from where it was."""
        origin = str(path.absolute())
        if origin not in self._inbox.seen:
            return False
        self._append("removed", {"origin": origin})
        return True

    def origins(self) -> list[Path]:
        return [Path(origin) for origin in self._inbox.seen]

    def size_of(self, path: Path) -> int | None:
        """Of the last version that was taken from there."""
        known = self._inbox.seen.get(str(path.absolute()))
        return known.body["size"] if known else None

    def tally(self) -> Tally:
        """Nothing is picked for it."""
        data = [entry for entry in self._inbox.entries if entry.geometry is None]
        tables = [len(np.unique(e.table.sources, axis=0)) for e in data if e.table is not None]
        meters = [*(e.meter for e in data if e.meter), *(file for _, file in self._spreads.files())]
        return Tally(
            shot_count=sum(len(entry.headings) for entry in data) + sum(tables),
            reading_count=sum(len(meter.readings) for meter in meters),
            digests=[entry.digest for entry in data],
        )

    def configure(self, settings: Settings) -> bool:
        if settings == self._settings:
            return False
        self._append("settings", settings.model_dump(mode="json"))
        return True

    def note_shown(self, state: State) -> None:
        shown = {key: state.summary[key] for key in ("verdict", "findings", "repeat")}
        shown["repeat"] = shown["repeat"][:_MOST_SHOWN]
        if shown["verdict"] != self._shown.get("verdict") or _gist(shown) != _gist(self._shown):
            self._store.append("shown", shown)
            self._shown = shown

    def _apply(self, event: Event) -> None:
        if event.kind == "shown":
            self._shown = event.body
            return
        self._seq = event.seq
        if event.kind == "file":
            refusal = self._guard.refusal(event.seq)
            self._last_file = self._last_file if refusal else event.seq
            with self._guard.blamed_on(event.seq):
                self._inbox.add(event, refusal)
        elif event.kind == "removed":
            self._inbox.remove(event.body["origin"])
        elif event.kind == "moved":
            self._inbox.withdraw(event.body["seqs"])
        elif event.kind == "settings":
            self._settings = Settings.model_validate(event.body)
        elif event.kind == "correction":
            self._corrections.append(event)
        else:
            self._spreads.apply(event)

    def state(self, progress: ProgressBar = iter, *, hurry: bool = False) -> State:
        """`progress` wraps the list of records that are still to pick.

        In a `hurry`, the resistivity assessment may leave a `refit` for the caller to run.
        """
        with self._guard.blamed_on(self._last_file):
            state = self._analysed(progress, hurry)
        self._guard.got_through(self._last_file)
        return state

    def _analysed(self, progress: ProgressBar, hurry: bool) -> State:
        inbox, corrections = self._inbox, Corrections.of(self._corrections, self._inbox)
        settings = self._settings.corrected(
            corrections.channels_off, corrections.electrodes_off, corrections.limits
        )
        records, seismic, failures = self._seismic.assess(inbox, settings, corrections, progress)
        runs, resistivity = self._resistivity.assess(
            inbox, self._spreads, settings, corrections, hurry
        )
        seismic, resistivity = _heeding(seismic, corrections), _heeding(resistivity, corrections)
        broken = list(unreadable(inbox))
        on_files, advice = corrections.heeding(
            [
                *failures,
                *self._unapplied[:1],
                *(finding for finding, _ in broken),
                *without_positions(records),
                *about_files(inbox),
                *corrections.conflicts.values(),
            ],
            [one for _, advice in broken for one in advice],
        )
        spread, geometry = self._spreads.latest, inbox.geometry()
        return State(
            seq=self._seq,
            name=settings.name,
            records=records,
            findings=by_urgency([*resistivity.findings, *on_files, *seismic.findings]),
            advice=[
                *advice,
                *seismic.advice,
                *resistivity.advice[: settings.resistivity.longest_repeat_list],
            ],
            seismic=seismic,
            latest_file=self._latest_file(),
            geometry_file=geometry.name if geometry else None,
            runs=runs,
            buried=geometry.geometry.buried if geometry and geometry.geometry else frozenset(),
            resistivity=resistivity,
            spread=spread.progress(settings.resistivity.unused_electrodes) if spread else None,
            limits=settings.resistivity.limits(),
            layouts=corrections.layouts,
            entries=list(inbox.entries),
            waived=corrections.waived,
            plan=self._settings.plan.model_copy(update=corrections.plan),
            section=self._settings.section.model_copy(update=corrections.section),
        )

    def _latest_file(self) -> str | None:
        data = [entry for entry in self._inbox.entries if entry.geometry is None]
        broken = [e for e in self._inbox.broken.values() if not (data and e.is_foreign)]
        names = {entry.event.seq: entry.name for entry in [*data, *broken]}
        if spread := self._spreads.latest:
            names[spread.seq] = spread.name
        return names[max(names)] if names else None


def _heeding(assessment: _Assessed, corrections: Corrections) -> _Assessed:
    findings, advice = corrections.heeding(assessment.findings, assessment.advice)
    if findings is assessment.findings:
        return assessment
    return replace(assessment, findings=by_urgency(findings), advice=advice)


def _gist(shown: Json) -> list[tuple[str, str]]:
    return [(finding["severity"], finding["message"]) for finding in shown.get("findings", [])]
