"""The day's records and pick files, picked. Only what has changed is worked out again."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial

from acquire.analysis.intake import (
    Corrections,
    CrashGuard,
    Entry,
    Heading,
    Inbox,
    RecordEdits,
    not_analysed,
)
from acquire.analysis.seismic._pick_cache import PickCache
from acquire.analysis.seismic._placing import Places
from acquire.analysis.seismic._positions import Placed
from acquire.analysis.seismic._records import Picked, edited, from_record, from_table, revised
from acquire.analysis.seismic._vibrator import Geophones, no_sweep
from qc import Finding
from qc.reflection import NoSweepError, Pilot
from qc.seismic import Shot

_Job = tuple[Hashable, Entry, Callable[[], Picked]]
ProgressBar = Callable[[Sequence[_Job]], Iterable[_Job]]
_log = logging.getLogger(__name__)


class Shots:
    def __init__(self, cache: PickCache | None, guard: CrashGuard) -> None:
        self._cache, self._guard, self._places = cache, guard, Places()
        self._picked: dict[Hashable, Picked | Finding] = {}
        self._edited: dict[Hashable, Picked] = {}
        self._revised: dict[Hashable, Picked] = {}

    def picked(
        self,
        inbox: Inbox,
        corrections: Corrections,
        unused: tuple[int, ...],
        progress: ProgressBar,
        pilot: Pilot | None = None,
    ) -> list[Picked | Finding]:
        jobs = self._jobs(inbox, corrections, unused, pilot)
        done = {key: self._picked[key] for key, _, _ in jobs if key in self._picked}
        for key, entry, work in progress([job for job in jobs if job[0] not in done]):
            try:
                with self._guard.blamed_on(entry.event.seq):
                    done[key] = work()
            except NoSweepError as error:
                assert pilot is not None
                done[key] = no_sweep(entry.name, pilot, error)
            except Exception as error:  # one strange record must not end the day
                _log.debug("Picking %s failed", entry.name, exc_info=True)
                done[key] = not_analysed(entry.name, error)
        self._picked, known, self._edited = done, self._edited, {}
        results = [done[key] for key, _, _ in jobs]
        for index, record in enumerate(results):
            if isinstance(record, Picked) and (edits := corrections.on(record.id)) != RecordEdits():
                key = record, edits
                results[index] = self._edited[key] = known.get(key) or edited(record, edits)
        return results

    def as_revised(self, records: list[Picked], shots: Mapping[Shot, Shot]) -> list[Picked]:
        """A record whose picks have not changed is the same object, so its views are kept."""
        keys = [(r, *(shots.get(s) for s in r.checked[:1] if isinstance(s, Shot))) for r in records]
        known = self._revised
        self._revised = {
            k: known.get(k) or revised(r, shots) for k, r in zip(keys, records, strict=True)
        }
        return [self._revised[key] for key in keys]

    def _jobs(
        self, inbox: Inbox, corrections: Corrections, unused: tuple[int, ...], pilot: Pilot | None
    ) -> list[_Job]:
        """One for each record or pick file, keyed by all that its result depends on."""
        places = self._placed(inbox, corrections, pilot)
        jobs: list[_Job] = []
        for entry in inbox.entries:
            if entry.table is not None:
                jobs.append((entry, entry, partial(from_table, entry)))
            for heading in entry.headings:
                placed = places[heading]
                work = partial(
                    from_record, entry, heading, placed, unused, self._cache, pilot=pilot
                )
                jobs.append(((heading, placed.key, unused, pilot), entry, work))
        return jobs

    def _placed(
        self, inbox: Inbox, corrections: Corrections, pilot: Pilot | None
    ) -> dict[Heading, Placed]:
        if pilot is None:
            return dict(self._places.of(inbox, corrections))
        geophones = Geophones(inbox, pilot)
        both = zip(inbox.headings(), self._places.of(geophones, corrections), strict=True)
        return {whole: geophones.with_the_pilot(whole, placed) for (_, whole), (_, placed) in both}
