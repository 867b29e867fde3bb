"""Looking at shots and the travel-time field."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from acquire._board import Board
from acquire._journal import Json
from acquire.pipeline._state import State
from acquire.web.views._seismic import field_view, gather_view, slice_view, statics_view
from drivers._errors import UnreadableError
from qc.seismic._field import SliceKind, TravelTimeField

_Metres = Annotated[float, Query(ge=-1e8, le=1e8)]


def seismic_routes(board: Board) -> APIRouter:
    routes = APIRouter(tags=["Seismic"])
    # However many tablets ask, the field is fitted once, and in one thread's share of memory.
    fitter = ThreadPoolExecutor(1, "field")

    @lru_cache(maxsize=1)
    def field_text(state: State) -> str:
        return json.dumps(field_view(state))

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

    return routes


async def _json(make: Callable[[], Json]) -> Response:
    text = await asyncio.to_thread(lambda: json.dumps(make()))
    return Response(text, media_type="application/json")
