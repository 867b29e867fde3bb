"""The log, the reports and the packages: off the loop, and once however many tablets ask."""

from __future__ import annotations

import asyncio
import re
import secrets
import unicodedata
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.analysis import State
from acquire.daemon import Daemon
from acquire.outputs.package import report_of, write_package
from acquire.outputs.report import Form, Found, Line, Logbook, compose, rendered
from acquire.runtime import Broadcast, WorkerProcess, to_parent
from acquire.settings import JobHeader
from acquire.store import job_of, read_header
from acquire.web._sections import Sections

_T = TypeVar("_T")


def file_name(words: str) -> str:
    """Fit for a file on any system, and for a header."""
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "-", plain)[:60].strip("-") or "session"


def saved_as(file: str, how: str = "attachment") -> dict[str, str]:
    return {"Content-Disposition": f'{how}; filename="{file}"'}


class Office:
    def __init__(self, broadcast: Broadcast, sections: Sections) -> None:
        self._broadcast, self._sections, self._book = broadcast, sections, Logbook()
        self._reading, self._making = asyncio.Lock(), asyncio.Lock()
        self._reports: dict[Form, tuple[object, bytes]] = {}
        self._package: tuple[object, Path] | None = None
        self.progress: Json = {"share": None, "doing": ""}
        broadcast.held.callback(self._release)

    def _release(self) -> None:
        self._book, self._reports = Logbook(), {}

    @property
    def name(self) -> str:
        state, session = self._broadcast.state, self._broadcast.session
        return (
            state.job["line"]
            if state.job
            else state.name or (session.resolve().name if session else "")
        )

    async def header(self) -> JobHeader:
        session = self._broadcast.session
        return await asyncio.to_thread(read_header, session) if session else JobHeader()

    async def read(self) -> tuple[State, list[Line], list[Found]]:
        async with self._reading:
            state = self._broadcast.analysed
            if isinstance(self._broadcast, Daemon):  # only the news, or a meter would wait for us
                events = await asyncio.to_thread(
                    self._broadcast.writer.store.events, self._book.seq
                )
            else:  # a replay may have gone back
                self._book, events = Logbook(), await self._broadcast.events()

            def catch_up() -> tuple[State, list[Line], list[Found]]:
                self._book.add(events)
                found = [] if state.withheld else self._book.found(state)
                return state, self._book.lines(state), found

            return await asyncio.to_thread(catch_up)

    async def read_whole(self) -> tuple[State, list[Line], list[Found]]:
        """Once every check has had its say."""
        async for state in self._broadcast.states():
            if state and not state.resistivity.refit:
                break
        whole = await self.read()
        if whole[0].loading:
            raise RefusedError("The session is still being read. Try again in a moment.")
        if whole[0].withheld:
            raise RefusedError("That would give the answer away. Judge this one first.")
        return whole

    async def report(self, form: Form) -> bytes:
        async with self._making:
            (state, lines, found), header = await self.read_whole(), await self.header()
            # Not the state itself, which would keep the morning's fields in memory all day.
            gist, made = (state.seq, lines, found, header), self._reports.get(form)
            if made is None or made[0] != gist:
                named, day = replace(state, name=self.name), self._sections.so_far(state)
                document = await asyncio.to_thread(compose, named, lines, found, "", header, day)
                data = await self._made("report", partial(rendered, document, form, to_parent))
                made = self._reports[form] = gist, data
            return made[1]

    async def job_report(self, job: Path, form: Form) -> bytes:
        async with self._making:
            return await self._made("report", partial(report_of, job, form, to_parent))

    async def package(self, folder: Path, gist: object) -> Path:
        """Of that session or job. The last is kept, in this line's cache, while `gist` holds."""
        assert self._broadcast.session is not None
        async with self._making:
            gist = folder, gist, await self.header()
            if self._package is None or self._package[0] != gist or not self._package[1].exists():
                path = await asyncio.to_thread(_free_place, self._broadcast.session / "cache")
                await self._made("package", partial(write_package, folder, path, to_parent))
                self._package = gist, path
            return self._package[1]

    async def _made(self, what: str, work: Callable[[], _T]) -> _T:
        """In a process that then ends, and gives back the libraries' memory."""

        def note(share: float | None, doing: str) -> None:
            self.progress = {"share": share, "doing": doing}

        note(0.0, "Starting")
        try:
            with closing(WorkerProcess(is_awaited=True)) as worker:
                return await worker(work, note)
        except UsageError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            message = f"The {what} could not be made ({cause}). The session is unharmed."
            raise UsageError(message) from error
        finally:
            note(None, "")


def _free_place(cache: Path) -> Path:
    """A package is twice the size of its data, so the last one goes."""
    with suppress(OSError):  # the worker will say why it cannot write
        cache.mkdir(exist_ok=True)
    job = job_of(cache.parent)
    for earlier in job.glob("*/cache/package-*.zip") if job else cache.glob("package-*.zip"):
        with suppress(OSError):  # Windows keeps one that is still being sent
            earlier.unlink()
    return cache / f"package-{secrets.token_hex(4)}.zip"
