"""Quick looks beyond the first breaks."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter, Query, Response

from acquire.outputs import FASTEST_M_S, SLOWEST_M_S
from acquire.runtime import Broadcast
from acquire.web._viewer import Viewer
from acquire.web.views import reflections_view, spectrum_view
from qc.reflection import Line


def reflection_routes(broadcast: Broadcast) -> APIRouter:
    routes = APIRouter(tags=["Seismic"])
    viewer, line = Viewer(broadcast), Line()

    @routes.get("/api/records/{record_id}/spectrum")
    async def get_spectrum(record_id: str) -> Response:
        """A record's amplitude spectrum against its noise, and that of each channel."""
        return await viewer(spectrum_view, record_id)

    @routes.get("/api/reflections")
    async def get_reflections(
        velocity_m_s: Annotated[float | None, Query(ge=SLOWEST_M_S, le=FASTEST_M_S)] = None,
        at_m: Annotated[float | None, Query(ge=-1e8, le=1e8)] = None,
    ) -> Response:
        """The brute stack, its migration, and the gather and semblance at the midpoint `at_m`.

        Without a velocity, semblance gives it. If the data lack something, a 404 says what.
        """
        return await viewer(reflections_view, line, velocity_m_s, at_m)

    return routes
