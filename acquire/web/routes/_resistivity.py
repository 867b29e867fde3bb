"""Looking at readings and the resistance field."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query

from acquire._board import Board
from acquire._journal import Json
from acquire.pipeline._state import State
from acquire.web.views._resistivity import potential_view, spread_view, virtual_view
from qc.resistivity._survey import Measured
from qc.resistivity._virtual import ArrayName


def resistivity_routes(board: Board) -> APIRouter:
    routes = APIRouter(tags=["Resistivity"])
    fitter = ThreadPoolExecutor(1, "field")

    async def from_readings(view: Callable[[Measured], Json]) -> Json:
        def work(state: State) -> Json:
            if state.resistivity.measured is None:
                raise HTTPException(404, "There are no resistivity readings yet.")
            try:
                return view(state.resistivity.measured)
            except ValueError as error:
                raise HTTPException(422, f"This cannot be shown: {error}.") from error

        return await asyncio.wrap_future(fitter.submit(work, board.state))

    @routes.get("/api/resistivity")
    async def get_resistivity() -> Json:
        """Each electrode's state, the measured pseudosection, and the reciprocal errors."""
        findings = board.state.findings
        return await from_readings(lambda measured: spread_view(measured, findings))

    @routes.get("/api/resistivity/virtual")
    async def get_virtual(
        array: ArrayName = "wenner",
        spacing_m: Annotated[float | None, Query(ge=0.001, le=1e5)] = None,
        azimuth_deg: Annotated[float | None, Query(ge=-360, le=360)] = None,
    ) -> Json:
        """A regular array read from the field. On an area, each `level` is a pseudo-depth slice."""
        return await from_readings(lambda m: virtual_view(m, array, spacing_m, azimuth_deg))

    @routes.get("/api/resistivity/potential")
    async def get_potential(electrode: Annotated[int, Query(ge=1)]) -> Json:
        """The potential on the ground for one amp in at one electrode: mise-a-la-masse."""
        return await from_readings(lambda measured: potential_view(measured, electrode))

    return routes
