"""The observer's log, the day's report, and the session as a download."""

from __future__ import annotations

import asyncio
import json
import re
import unicodedata
from concurrent.futures import ThreadPoolExecutor

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from starlette.background import BackgroundTask

from acquire._board import Board
from acquire._daemon import Daemon
from acquire._errors import RefusedError
from acquire.pipeline._state import State
from acquire.report._archive import zipped
from acquire.report._document import Document
from acquire.report._history import Found
from acquire.report._log import Line
from acquire.report._logbook import Logbook
from acquire.report._report import Form, compose, rendered

_PDF, _ZIP = "application/pdf", "application/zip"


class _Clerk:
    """Reads the journal and makes reports, off the loop and once however many tablets ask."""

    def __init__(self, board: Board) -> None:
        self._board, self._book = board, Logbook()
        self._reading, self._press = asyncio.Lock(), ThreadPoolExecutor(1, "report")
        self._made: tuple[object, Document] | None = None

    async def read(self) -> tuple[State, list[Line], list[Found]]:
        async with self._reading:
            state = self._board.analysed
            if isinstance(self._board, Daemon):  # only the news, or a meter would wait for us
                events = await asyncio.to_thread(self._board.scribe.store.events, self._book.seq)
            else:  # a replay may have gone back
                self._book, events = Logbook(), await self._board.events()

            def catch_up() -> tuple[State, list[Line], list[Found]]:
                self._book.add(events)
                return state, self._book.lines(state), self._book.found(state)

            return await asyncio.to_thread(catch_up)

    async def report(self, form: Form) -> bytes:
        if self._board.analysed.loading:
            raise RefusedError("The session is still being read. Try again in a moment.")
        return await asyncio.wrap_future(self._press.submit(self._print, form, *await self.read()))

    def _print(self, form: Form, state: State, lines: list[Line], found: list[Found]) -> bytes:
        if self._made is None or self._made[0] != (state, lines, found):
            name = self._board.session.resolve().name if self._board.session else ""
            self._made = (state, lines, found), compose(state, lines, found, name)
        return rendered(self._made[1], form)


def log_routes(board: Board) -> APIRouter:
    routes, clerk = APIRouter(prefix="/api", tags=["Log"]), _Clerk(board)

    def name() -> str:
        """Fit for a file on any system, and for a header."""
        own = board.analysed.name or (board.session.resolve().name if board.session else "")
        plain = unicodedata.normalize("NFKD", own).encode("ascii", "ignore").decode()
        return re.sub(r"\W+", "-", plain)[:60].strip("-") or "session"

    def saved_as(file: str) -> dict[str, str]:
        return {"Content-Disposition": f'attachment; filename="{file}"'}

    @routes.get("/log")
    async def get_log() -> Response:
        """`entries` is the observer's log; `findings` has each cause, and what was done about it.

        Both are oldest first. `undone` is null for an entry that cannot be undone.
        """
        _, lines, found = await clerk.read()
        log = {"entries": lines, "findings": found, "downloadable": board.session is not None}
        text = await asyncio.to_thread(json.dumps, log, default=vars, separators=(",", ":"))
        return Response(text, media_type="application/json")

    @routes.get("/report.html", response_class=HTMLResponse)
    async def get_html_report() -> Response:
        """The day's report so far, as one file that needs nothing else."""
        return HTMLResponse(await clerk.report("html"))

    @routes.get("/report.pdf", response_class=Response, responses={200: {"content": {_PDF: {}}}})
    async def get_pdf_report() -> Response:
        """The same report as a PDF."""
        return Response(await clerk.report("pdf"), 200, saved_as(f"{name()}-report.pdf"), _PDF)

    @routes.get("/session.zip", response_class=Response, responses={200: {"content": {_ZIP: {}}}})
    async def get_session() -> Response:
        """The journal and the instruments' files as they are now. Unzipped, it is a session."""
        if board.session is None:
            raise HTTPException(404, "No session is being kept, so there is nothing to download.")
        blocks = zipped(board.session, name())
        await asyncio.to_thread(next, blocks)  # while a failure can still be told
        tidying = BackgroundTask(blocks.close)
        return StreamingResponse(blocks, 200, saved_as(f"{name()}.zip"), _ZIP, tidying)

    return routes
