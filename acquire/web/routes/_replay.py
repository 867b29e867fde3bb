"""Working a replay, and answering its questions."""

from __future__ import annotations

from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Field

from acquire._json import Json
from acquire.settings import Strict
from acquire.training import FASTEST, SLOWEST, Player
from acquire.web._guard import Author


class Seek(Strict):
    position: int = Field(ge=0, description="How many events have happened, from 0 to `end`.")


class Speed(Strict):
    speed: float = Field(ge=SLOWEST, le=FASTEST)


class Press(Strict):
    action: Literal["play", "pause", "step", "back", "again"]


class Answer(Strict):
    position: int = Field(description="That of the question, so that none is answered unseen.")
    cause: str = Field("", max_length=40, description="One of the question's `choices`.")
    times_s: tuple[Annotated[float, Field(ge=-10, le=10)] | None, ...] | None = Field(
        None, max_length=500, description="Where it has no choices: a pick for each channel."
    )

    @property
    def said(self) -> str | tuple[float | None, ...]:
        return self.cause if self.times_s is None else self.times_s


def replay_routes(player: Player) -> APIRouter:
    routes = APIRouter(prefix="/api/replay", tags=["Replay"])
    actions = {
        "play": player.play,
        "pause": player.pause,
        "step": player.step,
        "back": player.step_back,
        "again": player.start_again,
    }

    @routes.get("")
    async def get_replay() -> Json:
        """Where the replay has got to. It is still winding while `position` is not `wanted`."""
        return player.state.replay or {}

    @routes.post("", status_code=204)
    async def press(body: Press, _: Author) -> None:
        """A step is one file, correction or batch of readings. `again` clears the score."""
        actions[body.action]()

    @routes.post("/seek", status_code=204)
    async def seek(body: Seek, _: Author) -> None:
        """Go to any event, up to `reach`."""
        player.seek(body.position)

    @routes.post("/speed", status_code=204)
    async def set_speed(body: Speed, _: Author) -> None:
        """How many times faster than the day itself to play."""
        player.set_speed(body.speed)

    @routes.post("/answer", status_code=204)
    async def answer(body: Answer, author: Author) -> None:
        """Judge the shot or batch in question, which shows everyone its verdict and `mark`."""
        player.judge(body.position, body.said, author)

    return routes
