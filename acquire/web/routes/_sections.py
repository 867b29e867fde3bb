"""Depth sections and their files."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter, Path, Response

from acquire._json import Json
from acquire.outputs.sections import TITLES, Interpreter
from acquire.runtime import Broadcast
from acquire.web._sections import Sections
from acquire.web.views import layers_view, section_file, section_view

_Method = Annotated[str, Path(json_schema_extra={"enum": list(TITLES)})]


def section_routes(broadcast: Broadcast, made: Sections) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Sections"])

    @routes.get("/sections")
    async def get_methods(recommended: bool = False) -> Json:
        """The methods that suit the day's data, by name and title; or the best for each kind."""
        day = Interpreter.of(broadcast.analysed)
        names = await made.recommended() if recommended else day.offered()
        return {name: TITLES[name] for name in names}

    @routes.get("/reach")
    async def get_reach() -> Json:
        """For each kind of data: its depth of investigation, and what to do about it."""
        return await made.reach()

    @routes.get("/layers")
    async def get_layers() -> Response:
        """Which layer each pick is taken to have come by."""
        return Response(layers_view(*await made.layers()), media_type="application/json")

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
