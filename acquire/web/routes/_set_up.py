"""Setting up the host from the page. Only the host or a paired tablet may even look."""

from __future__ import annotations

import asyncio
import shutil
from pathlib import Path
from typing import Annotated, get_args

from fastapi import APIRouter, Depends, Query, Request

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.daemon import LiveJob, allowed_folder, folders_in
from acquire.settings import INSTRUMENTS, LIMITS, SetUp
from acquire.web._guard import Author, is_the_host, trusted
from drivers.instruments import plugged_in
from qc.resistivity import PlanName


def set_up_routes(job: LiveJob) -> APIRouter:
    allowed = Depends(trusted("Pair this tablet to see the host's set-up."))
    routes = APIRouter(prefix="/api", tags=["Set-up"], dependencies=[allowed])

    def roots(request: Request) -> tuple[Path, ...]:
        """Whoever sits at the host may also choose among their own folders."""
        return job.host.roots + (Path.home(),) * is_the_host(request)

    def trouble(kind: str) -> str | None:
        return next((f.message for f in job.live.daemon.state.findings if f.kind == kind), None)

    @routes.get("/set-up")
    async def get_set_up() -> Json:
        """What is in use, under the keys that POST takes; its state; and the choices."""
        survey = job.survey().model_dump(mode="json", exclude={"meter": {"password"}})
        values = {key: survey[key] for key in (*INSTRUMENTS, "electrodes", "geophones")}
        values |= {key: survey[part][key] for key, part in LIMITS.items()}
        values |= {key: (f := job.folder(key)) and str(f) for key in ("watch", "mirror")}
        values["array"] = None if survey["sequence"]["file"] else survey["sequence"]["array"]
        ports = await asyncio.to_thread(plugged_in)
        return {
            "values": values | {"private": job.job.set_up.get("private", False)},
            "troubles": {"watch": trouble("not-watching"), "mirror": trouble("no-second-copy")},
            "job": str(job.job.folder),
            "free_bytes": (await asyncio.to_thread(shutil.disk_usage, job.job.folder)).free,
            "ports": {port.name: f"{port.description} ({port.device})" for port in ports},
            "arrays": get_args(PlanName),
            "can_shut_down": job.host.shutdown_file is not None,
        }

    @routes.post("/set-up", status_code=204)
    async def set_up(body: SetUp, request: Request, _: Author) -> None:
        """Instruments are connected afresh, so it is refused while one is at work."""
        changes = body.model_dump(mode="json", exclude_unset=True)
        for key in ("watch", "mirror"):
            if name := changes.get(key):
                changes[key] = str(await asyncio.to_thread(allowed_folder, name, roots(request)))
        await job.set_up(changes)

    @routes.get("/folders")
    async def get_folders(
        request: Request, path: Annotated[str | None, Query(max_length=1000)] = None
    ) -> Json:
        """The folders in that one; with no `path`, those that the host allows."""
        return await asyncio.to_thread(folders_in, path, roots(request))

    @routes.post("/shutdown", status_code=204)
    async def shut_down(_: Author) -> None:
        """Switch a field unit off. Any current is ended, and the last copy made, as at any stop."""
        if (request := job.host.shutdown_file) is None:
            raise RefusedError("This host is not switched off from the page.")
        try:
            request.touch()
        except OSError as error:
            raise RefusedError(f"The system could not be asked ({error.strerror}).") from error

    return routes
