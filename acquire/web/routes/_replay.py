"""Working a replay."""

from __future__ import annotations

from fastapi import APIRouter

from acquire._journal import Json
from acquire.replay._player import Player


def replay_routes(player: Player) -> APIRouter:
    routes = APIRouter(prefix="/api/replay", tags=["Replay"])

    @routes.get("")
    async def get_replay() -> Json:
        """Where the replay has got to."""
        return player.state.replay or {}

    return routes
