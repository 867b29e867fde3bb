"""The observer's log, the day's report, and the session as a download."""

from __future__ import annotations

import asyncio
import json

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from starlette.background import BackgroundTask

from acquire._errors import UsageError
from acquire.analysis.summary import sequence_format
from acquire.outputs.exports import export_readings, zipped
from acquire.runtime import Broadcast
from acquire.web._office import Office, file_name, saved_as

_ENDINGS = {"supersting": "cmd", "sequence": "csv"}
_PDF, _ZIP = "application/pdf", "application/zip"


def log_routes(broadcast: Broadcast, office: Office) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Log"])

    def name() -> str:
        return file_name(office.name)

    @routes.get("/log")
    async def get_log() -> Response:
        """`entries` is the observer's log; `findings` has each cause, and what was done about it.

        Both are oldest first. `undone_by` lists the undos that stand against an entry, and is
        null for one that cannot be undone.
        """
        _, lines, found = await office.read()
        log = {"entries": lines, "findings": found, "downloadable": broadcast.session is not None}
        text = await asyncio.to_thread(json.dumps, log, default=vars, separators=(",", ":"))
        return Response(text, media_type="application/json")

    @routes.get("/report.html", response_class=HTMLResponse)
    async def get_html_report() -> Response:
        """The day's report so far, as one file that needs nothing else."""
        return HTMLResponse(
            await office.report("html"), 200, saved_as(f"{name()}-report.html", "inline")
        )

    @routes.get("/report.pdf", response_class=Response, responses={200: {"content": {_PDF: {}}}})
    async def get_pdf_report() -> Response:
        """The same report as a PDF."""
        return Response(await office.report("pdf"), 200, saved_as(f"{name()}-report.pdf"), _PDF)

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
