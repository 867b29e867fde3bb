"""A job at work. One line is live, and every change is made while it stands still."""

from __future__ import annotations

import asyncio
import logging
import secrets
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeVar

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.analysis import Day, Tally
from acquire.daemon._daemon import DIGEST_LENGTH, Daemon, OtherLines
from acquire.daemon._host import Host, check_connections, check_places
from acquire.daemon._live_line import LiveLine, live_line
from acquire.daemon._mirror import Mirror
from acquire.settings import SurveyFile, merged, overlaid, read_survey_file
from acquire.store import Job, Journal, Line, Move, check_movable, claim_job, move_files

_T = TypeVar("_T")
_BUSY = ("live", "armed", "arming", "unknown")  # phases of an instrument
_COPY_AGAIN_S = 5.0
_log = logging.getLogger(__name__)


class LiveJob:
    """`live` may be used whenever `ready` is set. Its coroutines are for the loop."""

    live: LiveLine

    def __init__(self, folder: Path, host: Host) -> None:
        self.host, self.ready = host, asyncio.Event()
        self._survey = read_survey_file(host.survey_file) if host.survey_file else SurveyFile()
        self._claim, self._open = claim_job(folder), ExitStack()
        self._changes: asyncio.Queue[tuple[Callable[[], Any], asyncio.Future[Any]]] = (
            asyncio.Queue()
        )
        self._turn = asyncio.Lock()
        self.job = job = Job.read(folder.absolute())
        for key, given in host.folders().items():  # a host that is started otherwise means it
            if job.given.get(key) != given:
                job.set_up.pop(key, None)
        job.given = host.folders()
        if host.geometry and all(one.geometry != self._geometry for one in job.lines):
            self.current.geometry = self._geometry
        for line in job.lines:
            if line.digests is None and line is not self.current:
                self._look_into(line)
        with suppress(UsageError):  # the line's own journal tells the crew of a full disk
            self._finish_move()
            job.save()
        self._start()
        self.ready.set()

    @property
    def current(self) -> Line:
        return self.job.line(self.job.current)

    @property
    def _geometry(self) -> str:
        return str(self.host.geometry.absolute()) if self.host.geometry else ""

    def folder(self, key: str, set_up: Json | None = None) -> Path | None:
        """The one to `watch`, or for the `mirror`."""
        chosen = (self.host.folders() | (self.job.set_up if set_up is None else set_up))[key]
        return Path(chosen) if chosen else None

    def survey(self) -> SurveyFile:
        return overlaid(self._survey, self.job.set_up)

    def about(self, line: Line) -> Json:
        return {"line": line.name, "current": self.job.current, "finished": line.finished}

    def close(self) -> None:
        self._open.close()
        if self._claim:
            self._claim.close()

    async def run(self) -> None:
        while True:
            async with asyncio.TaskGroup() as group:
                work = self.live.daemon.run(), self._copy_other_lines(), *self.live.side_work()
                tasks = [group.create_task(each) for each in work]
                change, done = await self._changes.get()
                self.ready.clear()
                self.live.daemon.is_handed_over = True
                for task in tasks:
                    task.cancel()
            outcome, failure = await asyncio.to_thread(self._make, change)
            self.ready.set()
            if not done.cancelled():
                done.set_exception(failure) if failure else done.set_result(outcome)

    async def go_to(self, name: str, files: list[int]) -> list[int]:
        """Start that line, or go back to it, with these of the current line's files."""

        def change() -> list[int]:
            left, line = self.current, self.job.line_named(name)
            self.job.current, line.finished = line.name, False
            return self._move(left, line, files)

        if self.job.find(name) is self.current and not (files or self.current.finished):
            return []
        return await self._change(change)

    async def move(self, source: str, target: str, files: list[int]) -> list[int]:
        """Returns the files' numbers in the target."""
        self.job.line(source), self.job.line(target)
        return await self._change(
            lambda: self._move(self.job.line(source), self.job.line(target), files)
        )

    async def finish(self, name: str) -> None:
        async with self._turn:
            self.job.line(name).finished = True
            await asyncio.to_thread(self.job.save)
            self.live.daemon.note_job(self.about(self.current))

    async def set_up(self, changes: Json, *, is_from_the_page: bool = True) -> None:
        before = self.job.set_up
        after = before | {key: merged(before.get(key), value) for key, value in changes.items()}
        survey = overlaid(self._survey, after)
        if is_from_the_page:
            await asyncio.to_thread(check_connections, self.survey(), survey)
        watch, mirror = self.folder("watch", after), self.folder("mirror", after)
        try:
            check_places(self.job.folder, watch, mirror, survey)
        except UsageError as error:
            raise RefusedError(str(error)) from error

        def change() -> None:
            for line in self.job.lines:
                line.is_copied &= mirror == self.folder("mirror")
            self.job.set_up = after

        await self._change(change)

    async def _change(self, change: Callable[[], _T]) -> _T:
        async with self._turn:
            await self.ready.wait()
            for role, status in self.live.daemon.state.instruments.items():
                if status.get("phase") in _BUSY:
                    raise RefusedError(f"The {role} is at work. Stop or disarm it first.")
            done: asyncio.Future[_T] = asyncio.get_running_loop().create_future()
            self._changes.put_nowait((change, done))
            return await done

    def _make(self, change: Callable[[], Any]) -> tuple[Any, Exception | None]:
        """One that fails leaves the job as it was, with its line going on."""
        before = deepcopy(self.job)
        try:
            try:
                if self.live.mirror:
                    self.live.mirror.abandon()
                tally, self.job.earlier = self.live.daemon.hand_over()
                _note(self.current, tally)
                self.current.is_copied = False
            finally:
                self._open.close()
            self._finish_move()
            before = deepcopy(self.job)
            outcome = change()
            self.job.save()
            self._start()
            return outcome, None
        except Exception as error:
            _log.debug("The change failed", exc_info=True)
            self.job = self.job if self.job.moving else before  # a move that has begun is finished
            with suppress(UsageError):
                self.job.save()
            self._start()
            return None, error

    def _start(self) -> None:
        line, survey, host = self.current, self.survey(), self.host
        digests = {d for other in self.job.lines if other is not line for d in other.digests or ()}
        others = OtherLines(self.job.earlier, frozenset(digests - {*(line.digests or ())}))
        watch, mirror = self.folder("watch"), self.folder("mirror")
        geometry = host.geometry if line.geometry == self._geometry else None
        settings = survey.settings() if host.survey_file or self.job.set_up else None

        def daemon_for(journal: Journal) -> Daemon:
            given = watch, geometry, settings, host.survey_file, survey.rig()
            return Daemon(journal, *given, others, self._read_survey)

        self.live = self._open.enter_context(live_line(self.job.session(line), daemon_for, mirror))
        self.live.daemon.note_job(self.about(line))

    def _read_survey(self, path: Path) -> SurveyFile:
        try:
            survey = overlaid(own := read_survey_file(path), self.job.set_up)
        except RefusedError as error:
            raise UsageError(f"With the survey file {path}: {error}") from error
        self._survey = own
        return survey

    def _move(self, source: Line, target: Line, seqs: list[int]) -> list[int]:
        if not seqs:
            return []
        if source is target:
            raise RefusedError("They are in that line already.")
        with closing(Journal(self.job.session(source), write=True)) as journal:
            check_movable(journal, seqs)
        Journal(self.job.session(target), write=True).close()  # refused now, or not at all
        self.job.moving = Move(source.name, target.name, seqs, secrets.token_hex(6))
        self.job.save()
        return self._finish_move()

    def _finish_move(self) -> list[int]:
        if (move := self.job.moving) is None:
            return []
        lines = [self.job.line_named(name) for name in (move.source, move.target)]
        with ExitStack() as opened:
            source, target = (
                opened.enter_context(closing(Journal(self.job.session(line), write=True)))
                for line in lines
            )
            seqs = move_files(source, target, move)
        for line in lines:
            self._look_into(line)
            line.is_copied = False
        self.job.moving = None
        return seqs

    def _look_into(self, line: Line) -> None:
        """One that cannot be opened says why when somebody looks at it."""
        with suppress(UsageError), closing(Journal(self.job.session(line), write=False)) as journal:
            _note(line, Day(journal).tally())

    async def _copy_other_lines(self) -> None:
        """Whenever the stick is seen to work."""
        while (own := self.live.mirror) and (place := self.folder("mirror")):
            for line in self.job.lines:
                if own.is_up_to_date and line is not self.current and not line.is_copied:
                    line.is_copied = await Mirror(self.job.session(line), place).catch_up()
            await asyncio.sleep(_COPY_AGAIN_S)


def _note(line: Line, tally: Tally) -> None:
    line.shot_count, line.reading_count = tally.shot_count, tally.reading_count
    line.digests = [digest[:DIGEST_LENGTH] for digest in tally.digests]
