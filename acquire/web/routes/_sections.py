"""Depth sections, worked out in a worker process."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response

from acquire._json import Json
from acquire.analysis import State
from acquire.outputs.sections import TITLES, Interpreter
from acquire.runtime import Broadcast, WorkerProcess
from acquire.web.views import layers_view, reach_view, section_file, section_view
from qc.sections import UnsupportedError

_Method = Annotated[str, Path(json_schema_extra={"enum": list(TITLES)})]


class Sections:
    """One at a time, of the newest state, and once however many tablets ask."""

    def __init__(self, broadcast: Broadcast) -> None:
        self._broadcast, self._worker, self._turn = broadcast, WorkerProcess(), asyncio.Lock()
        self._state: State | None = None
        self._made: dict[object, str] = {}
        self._reaching: asyncio.Task[Json] | None = None
        broadcast.held.callback(self._release)

    def _release(self) -> None:
        self._worker.close()
        self._state, self._made = None, {}

    async def reach(self) -> Json:
        """The tablets are told too, so that their banner and their card say one thing."""
        state, found = self._broadcast.analysed, {}
        for method in Interpreter.of(state).offered():
            if kind := {"time-term": "Refraction", "sounding": "Resistivity"}.get(method):
                with suppress(HTTPException):
                    found[kind] = json.loads(await self(method, reach_view, method))["reach"]
        if self._broadcast.analysed.section == state.section:
            self._broadcast.note_reach(state, found)
        return found

    def keep_up_with_the_target(self) -> None:
        """Only while somebody is looking, and never in a verdict's way."""
        state = self._broadcast.state
        is_due = state.section.target_depth_m and not (state.reach_is_current or state.loading)
        if is_due and not (state.withheld or self._broadcast.has_stopped or self._reaching):
            self._reaching = asyncio.create_task(self.reach())
            self._reaching.add_done_callback(self._reached)

    def _reached(self, task: asyncio.Task[Json]) -> None:
        self._reaching = None
        if not task.cancelled() and task.exception() is None:  # else the next state tries again
            self.keep_up_with_the_target()

    async def __call__(self, method: str, view: Callable[..., str], *arguments: str) -> str:
        if method not in TITLES:
            raise HTTPException(404, f"There is no such method. Choose from {', '.join(TITLES)}.")
        async with self._turn:
            if self._broadcast.analysed is not self._state:
                self._state, self._made = self._broadcast.analysed, {}
            if (key := (view, arguments)) not in self._made:
                day = Interpreter.of(self._state)
                try:
                    if method == "convolution":  # the samples are here
                        self._made[key] = await asyncio.to_thread(view, day, *arguments)
                    else:
                        day = await asyncio.to_thread(day.portable, [method])
                        self._made[key] = await self._worker(partial(view, day, *arguments))
                except UnsupportedError as error:
                    raise HTTPException(404, str(error)) from error
            return self._made[key]


def section_routes(broadcast: Broadcast, made: Sections) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Sections"])

    @routes.get("/sections")
    async def get_methods() -> Json:
        """The methods that suit the day's data, by name and title."""
        return {name: TITLES[name] for name in Interpreter.of(broadcast.analysed).offered()}

    @routes.get("/reach")
    async def get_reach() -> Json:
        """By the quick section of each kind of data: how deep it sees, and what to do about it."""
        return await made.reach()

    @routes.get("/layers")
    async def get_layers() -> Response:
        """Which layer each pick is taken to have come by."""
        return Response(await made("intercept", layers_view), media_type="application/json")

    @routes.get("/sections/{method}")
    async def get_section(method: _Method) -> Response:
        """A section, its fit and its advice. If the data lack something, a 404 says what."""
        return Response(await made(method, section_view, method), media_type="application/json")

    @routes.get("/sections/{method}/{name}", response_class=Response)
    async def get_section_file(method: _Method, name: str) -> Response:
        """One of the section's `files`, such as section.csv or section.vtk."""
        text = await made(method, section_file, method, name)
        saved_as = {"Content-Disposition": f'attachment; filename="{method}-{name}"'}
        return Response(text, headers=saved_as, media_type="text/plain")

    return routes
