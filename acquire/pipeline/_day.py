"""A day's work. Live or afterwards, the same events go through this, and give the same state."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from pathlib import Path

from acquire._journal import Event, Json, Store, about_file
from acquire._survey_file import Settings
from acquire.pipeline import _file_findings
from acquire.pipeline._inbox import Entry, Inbox
from acquire.pipeline._meters import Meters
from acquire.pipeline._positions import Placed, place
from acquire.pipeline._records import Picked, from_record, from_table
from acquire.pipeline._spreads import Spreads
from acquire.pipeline._state import State
from drivers._errors import UnreadableError
from drivers._folder import read_file
from qc._findings import Finding, by_urgency
from qc.seismic._survey import Assessment, Survey

_Job = tuple[Hashable, Entry, Callable[[], Picked]]
Progress = Callable[[Sequence[_Job]], Iterable[_Job]]
_MOST_SHOWN = 50
_log = logging.getLogger(__name__)


class Day:
    """Not safe to share between threads. The states that it returns are."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._inbox = Inbox(store)
        self._settings = Settings()
        self._survey = Survey()
        self._meters = Meters()
        self._spreads = Spreads()
        self._placed: dict[Hashable, Placed] = {}
        self._picked: dict[Hashable, Picked | Finding] = {}
        self._shown: Json = {}
        self._seq = self._last_read = 0
        self.catch_up()

    def catch_up(self) -> bool:
        """Take in all that has been stored, by anyone. False if there was nothing."""
        events = self._store.events(after=self._last_read)
        # Of a file that only grew, the last two versions say it all: the last may be mid-line.
        versions = Counter(event.body.get("stored") for event in events)
        for event in events:
            versions[stored := event.body.get("stored")] -= 1
            if stored is None or versions[stored] < 2:
                self._apply(event)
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
            self._inbox.add(event)
        elif event.kind == "removed":
            self._inbox.remove(event.body["origin"])
        elif event.kind == "settings":
            self._settings = Settings.model_validate(event.body)
        else:
            self._spreads.apply(event)

    def state(self, progress: Progress = iter) -> State:
        """`progress` wraps the list of records that are still to pick."""
        inbox, results = self._inbox, self._pick(progress)
        records = [result for result in results if isinstance(result, Picked)]
        findings = [result for result in results if isinstance(result, Finding)]
        try:
            checked = [shot for record in records for shot in record.checked]
            seismic = self._survey.assess(checked, self._settings.seismic.limits())
        except Exception as error:  # the crew must hear that nothing is being checked
            _log.debug("The checks failed", exc_info=True)
            seismic = Assessment([_file_findings.not_analysed(None, error)])
        runs, resistivity = self._meters.assess(inbox, self._spreads, self._settings.resistivity)
        findings += resistivity.findings
        broken = list(_file_findings.unreadable(inbox))
        findings += [finding for finding, _ in broken]
        findings += _file_findings.without_positions(records)
        findings += [*seismic.findings, *_file_findings.duplicates(inbox)]
        advice = [*(advice for _, advice in broken if advice), *seismic.advice, *resistivity.advice]
        data = [entry for entry in inbox.entries if entry.geometry is None]
        latest = max([*data, *inbox.broken.values()], key=lambda e: e.event.seq, default=None)
        latest_file, spread = latest.name if latest else None, self._spreads.latest
        if spread and (latest is None or latest.event.seq < spread.seq):
            latest_file = spread.name
        geometry = inbox.geometry()
        return State(
            self._seq,
            self._settings.name,
            records,
            by_urgency(findings),
            advice,
            seismic,
            latest_file,
            geometry.name if geometry else None,
            runs=runs,
            resistivity=resistivity,
            spread=spread.progress() if spread else None,
            limits=self._settings.resistivity.limits(),
        )

    def _pick(self, progress: Progress) -> list[Picked | Finding]:
        jobs = self._jobs()
        done = {key: self._picked[key] for key, _, _ in jobs if key in self._picked}
        for key, entry, work in progress([job for job in jobs if job[0] not in done]):
            try:
                done[key] = work()
            except Exception as error:  # one strange record must not end the day
                _log.debug("Picking %s failed", entry.name, exc_info=True)
                done[key] = _file_findings.not_analysed(entry.name, error)
        self._picked = done
        return [done[key] for key, _, _ in jobs]

    def _jobs(self) -> list[_Job]:
        """One for each record or pick file, keyed by all that its result depends on."""
        chosen, unused = self._inbox.geometry(), self._settings.seismic.unused_channels
        geometry, known, self._placed = chosen.geometry if chosen else None, self._placed, {}
        jobs: list[_Job] = []
        for entry in self._inbox.entries:
            if entry.table is not None:
                jobs.append((entry, entry, partial(from_table, entry)))
            for heading in entry.headings:
                placed = known.get((heading, chosen)) or place(entry.name, heading, geometry)
                self._placed[heading, chosen] = placed
                work = partial(from_record, entry, heading, placed, unused)
                jobs.append(((heading, placed.key, unused), entry, work))
        return jobs


def _gist(shown: Json) -> list[tuple[str, str]]:
    return [(finding["severity"], finding["message"]) for finding in shown.get("findings", [])]
