"""What goes to the office: the job's header, single exports, and packages."""

from __future__ import annotations

import asyncio
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import FileResponse

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.daemon import LiveJob
from acquire.outputs.package import exports_of
from acquire.runtime import Broadcast
from acquire.settings import JobHeader
from acquire.store import write_header
from acquire.web._guard import Author, trusted
from acquire.web._office import Office, file_name, saved_as

_ZIP = "application/zip"
_LONGEST_NOTES = 1000  # characters, for a header


_PACKAGE: dict[str, Any] = {
    "dependencies": [Depends(trusted("Pair this tablet to fetch the package."))],
    "response_class": Response,
    "responses": {
        200: {"content": {_ZIP: {}}},
        204: {"description": "With `prepare`: it is ready."},
    },
}


def office_routes(broadcast: Broadcast, office: Office, job: LiveJob | None) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Office"])

    def session() -> Path:
        if broadcast.session is None:
            raise HTTPException(404, "No session is being kept.")
        return broadcast.session

    async def package(folder: Path, name: str, prepare: bool) -> Response:
        live = job.live.daemon if job else broadcast
        path = await office.package(folder, (live.session, live.analysed.seq))
        headers = saved_as(f"{file_name(name)}-package.zip")
        return Response(status_code=204) if prepare else FileResponse(path, 200, headers, _ZIP)

    @routes.get("/header")
    async def get_header() -> JobHeader:
        """What every report of the job says at its top."""
        return await office.header()

    @routes.post("/header", status_code=204)
    async def set_header(body: JobHeader, _: Author) -> None:
        """For all the lines of the job, also those that are finished."""
        await asyncio.to_thread(write_header, session(), body)

    @routes.get("/progress")
    async def get_progress() -> Json:
        """Of the report or package that is being made. `share` is null if none is."""
        return office.progress

    @routes.get("/exports")
    async def get_exports() -> Json:
        """The files that this line can give, by name, with what each is."""
        state = broadcast.analysed
        exports = [] if state.withheld else await asyncio.to_thread(list, exports_of(state, [], []))
        return {export.name: export.about for export in exports}

    @routes.get("/exports/{name}", response_class=Response)
    async def get_export(name: str) -> Response:
        """One of them. `X-Notes` says what it leaves out, percent-encoded."""
        exports = exports_of(*await office.read_whole())
        if (export := next((one for one in exports if one.name == name), None)) is None:
            raise HTTPException(404, "This line gives no such file.")
        try:
            content, notes = await asyncio.to_thread(export.make)
        except UsageError as error:
            raise RefusedError(str(error)) from error
        headers = saved_as(f"{file_name(office.name)}-{name}")
        headers["X-Notes"] = quote(" ".join(notes)[:_LONGEST_NOTES])
        return Response(content, 200, headers, "application/octet-stream")

    @routes.get("/package.zip", **_PACKAGE)
    async def get_package(prepare: bool = False) -> Response:
        """This line's files, exports, report and session. For the host or a paired tablet."""
        return await package(session(), office.name, prepare)

    if job is None:
        return routes

    @routes.get("/lines/{name}/package.zip", **_PACKAGE)
    async def get_package_of_a_line(name: str, prepare: bool = False) -> Response:
        """The same for any line."""
        if (line := job.job.find(name)) is None:
            raise HTTPException(404, "There is no such line.")
        return await package(job.job.session(line), line.name, prepare)

    @routes.get("/job/package.zip", **_PACKAGE)
    async def get_package_of_the_job(prepare: bool = False) -> Response:
        """The same for all the lines that have data, with one report."""
        return await package(job.job.folder, job.job.folder.name, prepare)

    @routes.get("/job/report.pdf", response_class=Response)
    async def get_report_of_the_job() -> Response:
        """A page for each line, then their detail."""
        data, name = await office.job_report(job.job.folder, "pdf"), file_name(job.job.folder.name)
        return Response(data, 200, saved_as(f"{name}-report.pdf"), "application/pdf")

    return routes
