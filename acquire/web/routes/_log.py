"""The observer's log, the day's report, and the session as a download."""

from __future__ import annotations

import asyncio
import json
import re
import unicodedata

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from starlette.background import BackgroundTask

from acquire._errors import RefusedError, UsageError
from acquire.analysis import State
from acquire.analysis.summary import sequence_format
from acquire.daemon import Daemon
from acquire.outputs.exports import export_readings, zipped
from acquire.outputs.report import Form, Found, Line, Logbook, compose, rendered_in_worker
from acquire.runtime import Broadcast

_ENDINGS = {"supersting": "cmd", "sequence": "csv"}
_PDF, _ZIP = "application/pdf", "application/zip"


class _Reports:
    """Reads the journal and makes reports, off the loop and once however many tablets ask."""

    def __init__(self, broadcast: Broadcast) -> None:
        self._broadcast, self._book = broadcast, Logbook()
        self.folder = broadcast.session.resolve().name if broadcast.session else ""
        self._reading, self._rendering = asyncio.Lock(), asyncio.Lock()
        self._made: dict[Form, tuple[object, bytes]] = {}
        broadcast.held.callback(self._release)

    def _release(self) -> None:
        self._book, self._made = Logbook(), {}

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

    async def report(self, form: Form) -> bytes:
        async with self._rendering:
            state, lines, found = await self.read()
            if state.loading:
                raise RefusedError("The session is still being read. Try again in a moment.")
            if state.withheld:
                raise RefusedError("The report would give the answer away. Judge this one first.")
            # Not the state itself, which would keep the morning's fields in memory all day.
            gist, made = (state.seq, lines, found), self._made.get(form)
            if made is None or made[0] != gist:
                document = await asyncio.to_thread(compose, state, lines, found, self.folder)
                made = self._made[form] = gist, await rendered_in_worker(document, form)
            return made[1]


def log_routes(broadcast: Broadcast) -> APIRouter:
    routes, reports = APIRouter(prefix="/api", tags=["Log"]), _Reports(broadcast)

    def name() -> str:
        """Fit for a file on any system, and for a header."""
        own = broadcast.analysed.name or reports.folder
        plain = unicodedata.normalize("NFKD", own).encode("ascii", "ignore").decode()
        return re.sub(r"\W+", "-", plain)[:60].strip("-") or "session"

    def saved_as(file: str, how: str = "attachment") -> dict[str, str]:
        return {"Content-Disposition": f'{how}; filename="{file}"'}

    @routes.get("/log")
    async def get_log() -> Response:
        """`entries` is the observer's log; `findings` has each cause, and what was done about it.

        Both are oldest first. `undone_by` lists the undos that stand against an entry, and is
        null for one that cannot be undone.
        """
        _, lines, found = await reports.read()
        log = {"entries": lines, "findings": found, "downloadable": broadcast.session is not None}
        text = await asyncio.to_thread(json.dumps, log, default=vars, separators=(",", ":"))
        return Response(text, media_type="application/json")

    @routes.get("/report.html", response_class=HTMLResponse)
    async def get_html_report() -> Response:
        """The day's report so far, as one file that needs nothing else."""
        return HTMLResponse(
            await reports.report("html"), 200, saved_as(f"{name()}-report.html", "inline")
        )

    @routes.get("/report.pdf", response_class=Response, responses={200: {"content": {_PDF: {}}}})
    async def get_pdf_report() -> Response:
        """The same report as a PDF."""
        return Response(await reports.report("pdf"), 200, saved_as(f"{name()}-report.pdf"), _PDF)

    @routes.get("/repeat-list", response_class=Response)
    async def get_repeat_list(whole: bool = False) -> Response:
        """What to measure again, in the form that the meter of the latest file loads.

        It is only the most useful readings, unless the `whole` list is asked for.
        """
        form = sequence_format(state := broadcast.analysed)
        try:
            text, _ = await asyncio.to_thread(export_readings, state, form, whole_list=whole)
        except UsageError as error:
            raise HTTPException(404, str(error)) from error
        file = f"{name()}-again.{_ENDINGS.get(form, 'txt')}"
        return Response(text, 200, saved_as(file), "text/plain")

    @routes.get("/session.zip", response_class=Response, responses={200: {"content": {_ZIP: {}}}})
    async def get_session() -> Response:
        """The journal and the instruments' files as they are now. Unzipped, it is a session."""
        if broadcast.session is None:
            raise HTTPException(404, "No session is being kept, so there is nothing to download.")
        blocks = zipped(broadcast.session, name())
        await asyncio.to_thread(next, blocks)  # while a failure can still be told
        tidying = BackgroundTask(blocks.close)
        return StreamingResponse(blocks, 200, saved_as(f"{name()}.zip"), _ZIP, tidying)

    return routes
