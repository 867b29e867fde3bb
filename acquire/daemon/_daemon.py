"""The live day: changes in the watched places go through the pipeline, off the event loop."""

from __future__ import annotations

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import Day, State, Tally, recalled
from acquire.analysis.intake import not_analysed
from acquire.control import Instruments
from acquire.runtime import RETRY_S, Broadcast, JournalWriter, feed_watchdog, not_saving
from acquire.settings import Rig, Settings, SurveyFile, read_survey_file
from acquire.store import Event, Journal, Store
from drivers import UnreadableError
from drivers.folders import (
    Delivered,
    Folder,
    Reachable,
    Removed,
    Stamps,
    is_still_landing,
    natural_key,
    read_file,
    stamps_under,
    watch,
)
from qc import Finding, Severity
from qc.resistivity.field import with_pauses
from qc.seismic import Limits, Shot, Survey, Traces
from qc.seismic.picking import pick_first_breaks
from simulators.seismic import LayeredGround, Recorder

DIGEST_LENGTH = 16  # enough to tell files apart, and keeps a long job's list short
_T = TypeVar("_T")
_FIRST_FOR_S = 0.5  # and no longer, since the analysis may itself be waiting for the field
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OtherLines:
    """What the watched folder may hold that is not this line's."""

    stamps: Stamps = field(default_factory=dict)
    digests: frozenset[str] = frozenset()

    def have(self, data: bytes) -> bool:
        return bool(self.digests) and sha256(data).hexdigest()[:DIGEST_LENGTH] in self.digests


class Daemon(Broadcast):
    def __init__(
        self,
        store: Store,
        folder: Path | None = None,
        geometry: Path | None = None,
        settings: Settings | None = None,
        survey_file: Path | None = None,
        rig: Rig | None = None,
        others: OtherLines | None = None,
        read_survey: Callable[[Path], SurveyFile] = read_survey_file,
    ) -> None:
        super().__init__(store.folder if isinstance(store, Journal) else None)
        self.writer = JournalWriter(store, self)
        self.instruments = Instruments(rig, self, self.writer)
        self._store, self._settings = store, settings
        self._survey_file = survey_file.absolute() if survey_file else None
        self._folder = folder.absolute() if folder else None
        self._geometry = geometry.absolute() if geometry else None
        if settings is not None:  # a meter must keep off unused electrodes from the first moment
            self.show(State(loading=True, limits=settings.resistivity.limits()))
        self._newest, self._picked = self.analysed, 0
        self._others, self._read_survey = others or OtherLines(), read_survey
        self._day: Day | None = None
        self._watched: Folder | None = None
        self._worker = ThreadPoolExecutor(1, "analysis")
        self._refitter = ThreadPoolExecutor(1, "field")
        self._is_idle, self._first_until_s = threading.Event(), 0.0

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self.instruments.run())  # first: a source may have been left on
                tasks.create_task(feed_watchdog(self._moved))
                self._newest = recalled(self.analysed, await self.events())
                self.show(self._newest)
                day = await self._in_worker(self._opened)
                await self._step(day, lambda: self._catch_up(day))
                await self._in_worker(warm_up)
                for path in filter(None, (self._geometry, self._folder)):
                    tasks.create_task(self._follow(day, path))
                if self._survey_file is not None:
                    tasks.create_task(self._follow_settings(day, self._survey_file))
                tasks.create_task(self._follow_refits(day))
                await self._follow_journal(day)
        finally:
            self.stop_followers()
            self._refitter.shutdown(wait=False, cancel_futures=True)
            await asyncio.to_thread(self._worker.shutdown, cancel_futures=True)
            await self.writer.close()

    async def events(self) -> list[Event]:
        return await self.writer.events()

    def hand_over(self) -> tuple[Tally, Stamps]:
        """Once it has stopped: store all that has landed by now, and say what the folder holds."""
        day, earlier = self._opened(), self._others.stamps
        day.catch_up()
        try:
            stamps = stamps_under(self._folder) if self._folder else {}
        except OSError:  # a share that has gone; the digests still keep its files out
            stamps = {}
        for path in sorted(map(Path, stamps), key=natural_key):
            stamp = stamps[str(path)]
            is_in = self._watched and self._watched.has_handed_over(str(path), stamp)
            if earlier.get(str(path)) == stamp or (is_in and day.size_of(path) == stamp[0]):
                continue
            data = b""
            with suppress(UnreadableError):
                data = read_file(path)
            if is_still_landing(data) and not is_in:
                del stamps[str(path)]
            elif data and self._is_ours(path, data):
                day.receive(path, data)
        return day.tally(), stamps or earlier

    def release(self) -> None:
        super().release()
        self._newest, self._others = self.analysed, OtherLines()
        self._day = self._watched = None

    def _is_ours(self, path: Path, data: bytes) -> bool:
        return path not in (self._geometry, self._survey_file) and not self._others.have(data)

    def _opened(self) -> Day:
        self._day = self._day or Day.of(self._store, write=True)
        return self._day

    async def _follow_journal(self, day: Day) -> None:
        """Whatever was stored during one analysis goes into the next together."""
        while True:
            await self.writer.stored.wait()
            self.writer.stored.clear()
            await self._step(day, day.catch_up)

    async def _follow_refits(self, day: Day) -> None:
        """The resistance field is fitted beside the analysis, so that no reading waits for it."""
        async for _ in self.states():
            if refit := self._newest.resistivity.refit:
                try:
                    await asyncio.get_running_loop().run_in_executor(
                        self._refitter, with_pauses, refit, self._give_way
                    )
                except Exception:  # the analysis will meet it again, and name the file
                    _log.debug("The field failed", exc_info=True)
                await self._step(day, lambda: True)

    async def _in_worker(self, work: Callable[[], _T]) -> _T:
        def ahead_of_the_field() -> _T:
            self._first_until_s = time.monotonic() + _FIRST_FOR_S
            self._is_idle.clear()
            try:
                return work()
            finally:
                self._is_idle.set()

        return await asyncio.get_running_loop().run_in_executor(self._worker, ahead_of_the_field)

    def _give_way(self) -> None:
        self._is_idle.wait(self._first_until_s - time.monotonic())

    async def _moved(self) -> None:
        """Returns once the worker has come free, or has picked another record."""
        picked, free = self._picked, asyncio.ensure_future(self._in_worker(lambda: None))
        try:
            while not free.done() and picked == self._picked:
                await asyncio.wait([free], timeout=1)
        finally:
            free.cancel()

    def _counted(self, jobs: Sequence[_T]) -> Iterator[_T]:
        for job in jobs:
            self._picked += 1
            yield job

    def _catch_up(self, day: Day) -> bool:
        """Take in what changed while the daemon was not running."""
        if self._settings is not None:
            day.configure(self._settings)
        if self._geometry is not None:
            day.receive_from_disk(self._geometry, geometry=True)
        if self._folder is not None and self._folder.is_dir() and _holds_anything(self._folder):
            for path in day.origins():
                if path.is_relative_to(self._folder) and not path.exists():
                    day.forget(path)
        if not day.origins():  # else the crew would rather see their day first
            warm_up()
        return True

    async def _follow(self, day: Day, path: Path) -> None:
        is_geometry = path == self._geometry

        unanalysed = False

        def take(change: Delivered | Removed) -> bool:
            """Of many foreign files, or many that have gone, only the last is worth an analysis."""
            nonlocal unanalysed
            if isinstance(change, Removed):
                unanalysed |= day.forget(change.path)
            elif is_geometry or self._is_ours(change.path, change.data):
                unanalysed |= day.receive(
                    change.path, change.data, change.problem, geometry=is_geometry
                )
            if change.more_follow:
                return False
            is_news, unanalysed = unanalysed, False
            return is_news

        origins = await self._in_worker(day.origins)
        had_files = any(o.is_relative_to(path) and o != self._geometry for o in origins)
        folder = Folder(
            path, had_files=had_files, passed_over={} if is_geometry else self._others.stamps
        )
        self._watched = self._watched if is_geometry else folder
        async with aclosing(watch(folder)) as changes:
            async for change in changes:
                if isinstance(change, Reachable):
                    self.trouble(str(path), _out_of_reach(path, change, is_geometry))
                else:
                    await self._step(day, partial(take, change))

    async def _follow_settings(self, day: Day, path: Path) -> None:
        async with aclosing(watch(Folder(path))) as changes:
            async for _ in (change async for change in changes if isinstance(change, Delivered)):
                try:
                    survey = await asyncio.to_thread(self._read_survey, path)
                except UsageError as error:
                    action = "Correct it, and save it again. The last settings stay in use."
                    self.trouble(
                        "settings", Finding("unreadable", Severity.WATCH, str(error), action)
                    )
                else:
                    self.trouble("settings", None)
                    self.instruments.configure(survey.rig())
                    await self._step(day, partial(day.configure, survey.settings()))

    async def _step(self, day: Day, change: Callable[[], bool]) -> None:
        """Store, analyse, show. What cannot be stored yet is held, and tried until it can be."""

        def work() -> None:
            if change() or self._troubles.keys() & {"store", "analysis"}:
                state = day.state(self._counted, hurry=True)
                try:
                    day.note_shown(state)
                finally:  # all that it rests on is stored, so a full disk need not hide it
                    self._newest = state  # only the worker sets it, so it never goes back

        while True:
            try:
                await self._in_worker(work)
            except UsageError as error:
                self.trouble("store", not_saving(error))
                self.show(self._newest)
                await asyncio.sleep(RETRY_S)
            except Exception as error:  # what comes later must still be stored
                _log.debug("The analysis failed", exc_info=True)
                return self.trouble("analysis", not_analysed(None, error))
            else:
                self.show(self._newest)
                self.trouble("analysis", None)
                return self.trouble("store", None)


def _holds_anything(folder: Path) -> bool:
    """An empty one may be a share that is not mounted."""
    with suppress(OSError):
        return any(folder.iterdir())
    return False


def _out_of_reach(path: Path, reach: Reachable, is_geometry: bool) -> Finding | None:
    if not reach.problem:
        return None
    if not reach.is_sure:
        message = f"The watched folder {path} is empty: {reach.problem}."
        action = "If it is a share, connect it again. The session keeps what it had."
        return Finding("not-watching", Severity.WATCH, message, action)
    message = f"{path} cannot be reached ({reach.problem})."
    if is_geometry:
        return Finding("not-watching", Severity.INFO, message, "Its last version stays in use.")
    action = "Check the cable or the share. New records are not being checked."
    return Finding("not-watching", Severity.REDO, message, action)


@cache
def warm_up() -> None:
    """Compile and import now, so that the first real shot is as quick as the rest."""
    receivers = np.outer(np.arange(12.0), [2, 0, 0])
    offset_m = receivers[:, 0]
    waves_s = LayeredGround().wave_times_s(offset_m)
    gather, shots = Recorder().record(waves_s, offset_m, np.random.default_rng(0)), []
    for ends in (slice(None), slice(None, None, -1)):  # from both ends, so that they are compared
        record, source = replace(gather, samples=gather.samples[ends]), receivers[ends][0]
        picks = pick_first_breaks(record, receivers, source)
        traces = Traces(picks, partial(replace, record), record.end_s)
        shots.append(Shot("", "", source, receivers, picks.time_s, picks.sigma_s, traces))
    Survey().assess(shots, Limits())
