"""The job's lines, and the files in them."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field, StringConstraints

from acquire._json import Json
from acquire.daemon import LiveJob
from acquire.runtime import Broadcast
from acquire.settings import Strict
from acquire.web._guard import Author

# It stands in an address, where a slash or a lone dot would mean something else.
_Name = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=60, pattern=r"^[^./\\\p{C}][^/\\\p{C}]*$"
    ),
]
_Files = Annotated[list[Annotated[int, Field(ge=1)]], Field(max_length=5000)]


class Start(Strict):
    name: _Name
    files: _Files = Field([], description="Of the current line, by `seq`, to take along.")


class Moving(Strict):
    source: _Name
    target: _Name
    files: _Files = Field(min_length=1)


def line_routes(job: LiveJob, broadcast: Broadcast) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Lines"])

    @routes.get("/lines")
    async def get_lines() -> Json:
        """Each can be looked at under /lines/NAME/, which has this page and all its GET routes."""
        keys, state = ("shot_count", "reading_count"), job.live.daemon.state
        lines = [
            {key: getattr(line, key) for key in ("name", *keys, "finished")}
            | {key: state.summary[key] for key in keys if line is job.current and not state.loading}
            for line in job.job.lines
        ]
        return {"current": job.job.current, "lines": lines}

    @routes.post("/lines")
    async def start_line(body: Start, _: Author) -> Json:
        """Start that line, or go back to it. `files` are the numbers that they have there."""
        files = await job.go_to(body.name, body.files)
        return await get_lines() | {"files": files}

    @routes.post("/lines/{name}/finish", status_code=204)
    async def finish_line(name: str, _: Author) -> None:
        """Mark it as finished. Going back to it opens it again."""
        await job.finish(name)

    @routes.get("/files")
    async def get_files() -> Json:
        """Those in use in this line."""
        entries = broadcast.analysed.entries
        return {"files": [{"seq": entry.event.seq, "name": entry.name} for entry in entries]}

    @routes.post("/moves")
    async def move_files(body: Moving, _: Author) -> Json:
        """Move files to another line. The answer, sent here in turn, moves them back."""
        files = await job.move(body.source, body.target, body.files)
        return {"source": body.target, "target": body.source, "files": files}

    return routes
