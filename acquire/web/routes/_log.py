"""The observer's log."""

from __future__ import annotations

from fastapi import APIRouter

from acquire._board import Board
from acquire._journal import Json


def log_routes(board: Board) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Log"])

    @routes.get("/log")
    async def get_log() -> Json:
        """The files that came in, oldest first."""
        files = [event for event in await board.events() if event.kind == "file"]
        return {"entries": [{"seq": event.seq, "text": event.body["name"]} for event in files]}

    return routes
