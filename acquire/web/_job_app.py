"""A job's page: the current line at /, any line at /lines/NAME/, and a class at /class/."""

from __future__ import annotations

import asyncio
import gc
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from urllib.parse import quote, unquote

from fastapi import APIRouter, FastAPI, Request
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from acquire.daemon import LiveJob, StoredLine
from acquire.runtime import Broadcast
from acquire.store import finished_lines
from acquire.training import Player
from acquire.web._app import line_app
from acquire.web._guard import CLASS_PREFIX, LINE_PREFIX, Author, Guard
from acquire.web._pairings import Pairings
from acquire.web.routes import Choice, chosen

_MOST_LOOKED_AT = 3  # each holds its picks and fields in memory
_LAST_ANSWERS_S = 2.0  # for requests that were under way
_FOR_ONE_LINE = ("/api/corrections", "/api/files/")


@dataclass(frozen=True)
class _Served:
    broadcast: Broadcast
    app: FastAPI
    loading: asyncio.Task[None] | None = None


def _retire(served: _Served) -> None:
    def release() -> None:
        served.broadcast.release()
        gc.collect()

    served.broadcast.stop_followers()
    if served.loading:
        served.loading.cancel()
    asyncio.get_running_loop().call_later(_LAST_ANSWERS_S, release)


class JobApp:
    def __init__(self, job: LiveJob, pairings: Pairings, for_tablets: Sequence[str]) -> None:
        self._job, self._pairings, self._for_tablets = job, pairings, for_tablets
        self._current: _Served | None = None
        self._looked_at: dict[str, _Served] = {}
        self._class: _Served | None = None
        self._guarded = Guard(
            self._dispatch, pairings, lan=bool(for_tablets), is_private=self._is_private
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._guarded(scope, receive, send)

    def stop_followers(self) -> None:
        for served in filter(None, (self._current, self._class, *self._looked_at.values())):
            served.broadcast.stop_followers()

    def _is_private(self) -> bool:
        return bool(self._job.job.set_up.get("private"))

    async def _dispatch(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._job.ready.wait()
        await self._app_for(scope)(scope, receive, send)

    def _app_for(self, scope: Scope) -> ASGIApp:
        job, app = self._job, self._live()
        if found := LINE_PREFIX.match(scope["path"]):
            if (line := job.job.find(found[1])) is None:
                return JSONResponse({"detail": "There is no such line."}, 404)
            if scope["path"] == found[0]:
                return RedirectResponse(f"/lines/{quote(line.name, safe='')}/")
            scope["root_path"] = found[0]
            return app if line is job.current else self._stored(line.name)
        if self._class and (scope["path"] + "/").startswith(f"{CLASS_PREFIX}/"):
            scope["root_path"] = CLASS_PREFIX
            return (
                RedirectResponse(f"{CLASS_PREFIX}/")
                if scope["path"] == CLASS_PREFIX
                else self._class.app
            )
        # A tablet that slept through a change of line must not correct the new one.
        seen = Request(scope).headers.get("x-line")
        if seen and unquote(seen) != job.job.current and scope["path"].startswith(_FOR_ONE_LINE):
            return JSONResponse({"detail": f"The line is now {job.job.current}. Look again."}, 409)
        return app

    def _live(self) -> FastAPI:
        if self._current is None or self._current.broadcast is not self._job.live.daemon:
            for name in list(self._looked_at):
                self._let_go(name)
            if self._current is not None:
                _retire(self._current)
            self._current = self._served(self._job.live.daemon)
        return self._current.app

    def _stored(self, name: str) -> FastAPI:
        if name not in self._looked_at:
            if len(self._looked_at) >= _MOST_LOOKED_AT:
                self._let_go(next(iter(self._looked_at)))
            line = self._job.job.line(name)
            stored = StoredLine(self._job.job.session(line))
            stored.note_job(self._job.about(line))
            self._looked_at[name] = self._served(stored, asyncio.create_task(stored.run()))
        self._looked_at[name] = served = self._looked_at.pop(name)
        return served.app

    def _let_go(self, name: str) -> None:
        _retire(self._looked_at.pop(name))

    def _served(self, broadcast: Broadcast, loading: asyncio.Task[None] | None = None) -> _Served:
        app = line_app(
            broadcast, self._pairings, self._for_tablets, self._job, more=self._class_routes()
        )
        return _Served(broadcast, app, loading)

    def _class_routes(self) -> APIRouter:
        routes = APIRouter(tags=["Class"])

        @routes.post("/api/class", status_code=204)
        async def open_class(_: Author) -> None:
            """Open a class at /class/, beside the job, unless there is one."""
            lines = partial(finished_lines, self._job.job.folder)
            recording = (
                None
                if self._class
                else await asyncio.to_thread(chosen, Choice.model_validate({}), lines)
            )
            if recording and not self._class:
                player = Player(recording, train=True)
                app = line_app(player, self._pairings, self._for_tablets, lines=lines)
                self._class = _Served(player, app, asyncio.create_task(player.run()))

        return routes
