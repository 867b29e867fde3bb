"""Looking. These only read the state, and do any work in another thread."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import StreamingResponse

from acquire._board import Board
from acquire._journal import Json
from acquire.pipeline._state import State
from acquire.web._resistivity_views import potential_view, spread_view, virtual_view
from acquire.web._views import field_view, gather_view, slice_view, statics_view
from drivers._errors import UnreadableError
from qc.resistivity._survey import Measured
from qc.resistivity._virtual import ArrayName
from qc.seismic._field import SliceKind, TravelTimeField

_Metres = Annotated[float, Query(ge=-1e8, le=1e8)]
_HEARTBEAT_S = 5.0


def view_routes(board: Board) -> APIRouter:
    routes = APIRouter(tags=["Looking"])
    # However many tablets ask, the field is fitted once, and in one thread's share of memory.
    fitter = ThreadPoolExecutor(1, "field")

    @lru_cache(maxsize=1)
    def field_text(state: State) -> str:
        return json.dumps(field_view(state))

    @routes.get("/api/state")
    async def get_state() -> Response:
        """Picks, findings and what to repeat: the object that `check --json` prints."""
        return await _json(board.state.as_json)

    @routes.get("/api/events")
    async def get_events() -> StreamingResponse:
        """Server-sent events. Each `state` is the whole state without its picks and readings."""
        return StreamingResponse(_events(board), media_type="text/event-stream")

    @routes.get("/api/records/{record_id}")
    async def get_record(record_id: str) -> Response:
        """One record's traces and picks, for plotting."""
        record = next((r for r in board.state.records if r.id == record_id and r.heading), None)
        if record is None:
            raise HTTPException(404, "There is no such record.")
        try:
            return await _json(lambda: gather_view(record))
        except UnreadableError as error:
            raise HTTPException(404, f"{record.entry.name} {error}.") from error

    @routes.get("/api/field")
    async def get_field() -> Response:
        """The travel-time field on a grid."""
        text = await asyncio.wrap_future(fitter.submit(lambda: field_text(board.state)))
        return Response(text, media_type="application/json")

    async def from_field(view: Callable[[State, TravelTimeField], Json]) -> Json:
        def work(state: State) -> Json:
            if (field := state.seismic.time_field) is None:
                raise HTTPException(404, "There are no picks with known positions yet.")
            return view(state, field)

        return await asyncio.wrap_future(fitter.submit(work, board.state))

    @routes.get("/api/field/slice")
    async def get_slice(
        kind: SliceKind,
        at_m: _Metres,
        across_m: _Metres = 0.0,
        reduce_m_s: Annotated[float | None, Query(ge=1)] = None,
    ) -> Json:
        """Times along the survey, with one shot, receiver, offset or midpoint held at `at_m`."""
        return await from_field(lambda _, f: slice_view(f, kind, at_m, across_m, reduce_m_s))

    @routes.get("/api/field/statics")
    async def get_statics() -> Json:
        """Trigger errors and weathering, apart."""
        return await from_field(statics_view)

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


async def _json(make: Callable[[], Json]) -> Response:
    text = await asyncio.to_thread(lambda: json.dumps(make()))
    return Response(text, media_type="application/json")


async def _events(board: Board) -> AsyncIterator[str]:
    yield "retry: 1000\n\n"
    async for state in board.states(_HEARTBEAT_S):
        if state is None:
            yield "event: alive\ndata: {}\n\n"
        else:
            yield f"event: state\nid: {state.seq}\ndata: {json.dumps(state.summary)}\n\n"
