"""The state of the day, once or as it changes."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator
from functools import lru_cache

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from acquire.analysis import State
from acquire.runtime import Broadcast
from acquire.web._sections import Sections
from acquire.web._viewer import Viewer
from acquire.web.views import map_view

_HEARTBEAT_S = 5.0


def state_routes(broadcast: Broadcast, sections: Sections) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["State"])
    viewed = Viewer(broadcast)

    @lru_cache(maxsize=1)
    def event_of(state: State) -> str:
        return f"event: state\nid: {state.seq}\ndata: {json.dumps(state.summary)}\n\n"

    @lru_cache(maxsize=1)
    def text_of(state: State) -> str:
        return json.dumps(state.as_json())

    broadcast.held.callback(event_of.cache_clear)
    broadcast.held.callback(text_of.cache_clear)

    async def events() -> AsyncIterator[str]:
        yield "retry: 1000\n\n"
        async for state in broadcast.states(_HEARTBEAT_S):
            yield "event: alive\ndata: {}\n\n" if state is None else event_of(state)
            sections.keep_up_with_the_target()
        if broadcast.is_handed_over:
            yield "event: again\ndata: {}\n\n"

    @routes.get("/state")
    async def get_state() -> Response:
        """Picks, findings and what to repeat: the object that `check --json` prints."""
        state = broadcast.state
        sections.keep_up_with_the_target()
        return Response(await asyncio.to_thread(text_of, state), media_type="application/json")

    @routes.get("/events")
    async def get_events() -> StreamingResponse:
        """Server-sent events. Each `state` is the whole state without its picks and readings.

        `again` ends the stream when a job changes its line or its set-up: connect again.
        """
        return StreamingResponse(events(), media_type="text/event-stream")

    @routes.get("/map")
    async def get_map() -> Response:
        """Where the geophones, shots, planned shots and electrodes are: x and y, in metres."""
        return await viewed(map_view)

    return routes
