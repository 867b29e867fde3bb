"""Depth sections, worked out in a worker process."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, HTTPException, Path, Response

from acquire._json import Json
from acquire.analysis import State
from acquire.outputs.exports import in_words
from acquire.outputs.sections import TITLES, Interpreter, Result
from acquire.runtime import Broadcast, WorkerProcess
from acquire.web.views import layers_view, section_file, section_view
from qc.sections import Restart, UnsupportedError

_T = TypeVar("_T")
_Method = Annotated[str, Path(json_schema_extra={"enum": list(TITLES)})]


class Sections:
    """One at a time, of the newest state, and once however many tablets ask."""

    def __init__(self, broadcast: Broadcast) -> None:
        self._broadcast, self._worker, self._turn = broadcast, WorkerProcess(), asyncio.Lock()
        self._state: State | None = None
        self._made: dict[object, Any] = {}
        self._restarts: dict[str, Restart | None] = {}
        self._reaching: asyncio.Task[Json] | None = None
        broadcast.held.callback(self._release)

    def _release(self) -> None:
        self._worker.close()
        self._state, self._made, self._restarts = None, {}, {}

    async def reach(self) -> Json:
        """The tablets are told too, so that their banner and their card say one thing."""
        state, found = self._broadcast.analysed, {}
        for kind, method in Interpreter.of(state).recommended().items():
            with suppress(HTTPException):
                found[kind] = in_words(await self.result(method))["reach"]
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

    async def result(self, method: str) -> Result:
        if method not in TITLES:
            raise HTTPException(404, f"There is no such method. Choose from {', '.join(TITLES)}.")
        result = await self._once(method, method, partial(Interpreter.result, method=method))
        self._restarts[method] = result.section.restart
        return result

    async def layers(self) -> str:
        return await self._once("layers", "intercept", layers_view)

    async def view(self, method: str, view: Callable[..., str], *arguments: str) -> str:
        result, made = await self.result(method), self._made
        if (key := (result, view, arguments)) not in made:
            try:
                made[key] = await asyncio.to_thread(view, result, *arguments)
            except UnsupportedError as error:
                raise HTTPException(404, str(error)) from error
        return made[key]

    async def _once(self, key: str, method: str, work: Callable[[Interpreter], _T]) -> _T:
        async with self._turn:
            if (state := self._broadcast.analysed) is not self._state:
                if self._state is None or _footing(state) != _footing(self._state):
                    self._restarts = {}
                self._state, self._made = state, {}
            if key not in (made := self._made):
                day = replace(Interpreter.of(state), restart=self._restarts.get(method))
                try:
                    if method == "convolution":  # the samples are here
                        made[key] = await asyncio.to_thread(work, day)
                    else:
                        day = await asyncio.to_thread(day.portable, [method])
                        made[key] = await self._worker(partial(work, day))
                except UnsupportedError as error:
                    raise HTTPException(404, str(error)) from error
            return made[key]


def _footing(state: State) -> object:
    """If this changes, the last section is no start for the next."""
    return state.section, state.geometry_file, state.layouts, len(state.resistivity.steps)


def section_routes(broadcast: Broadcast, made: Sections) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Sections"])

    @routes.get("/sections")
    async def get_methods(recommended: bool = False) -> Json:
        """The methods that suit the day's data, by name and title; or the best for each kind."""
        day = Interpreter.of(broadcast.analysed)
        names = day.recommended().values() if recommended else day.offered()
        return {name: TITLES[name] for name in names}

    @routes.get("/reach")
    async def get_reach() -> Json:
        """For each kind of data: how deep its recommended section sees, and what to do."""
        return await made.reach()

    @routes.get("/layers")
    async def get_layers() -> Response:
        """Which layer each pick is taken to have come by."""
        return Response(await made.layers(), media_type="application/json")

    @routes.get("/sections/{method}")
    async def get_section(method: _Method) -> Response:
        """A section, its fit and its advice. If the data lack something, a 404 says what."""
        return Response(await made.view(method, section_view), media_type="application/json")

    @routes.get("/sections/{method}/{name}", response_class=Response)
    async def get_section_file(method: _Method, name: str) -> Response:
        """One of the section's `files`, such as section.csv or section.vtk."""
        text = await made.view(method, section_file, name)
        saved_as = {"Content-Disposition": f'attachment; filename="{method}-{name}"'}
        return Response(text, headers=saved_as, media_type="text/plain")

    return routes
