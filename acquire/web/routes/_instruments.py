"""Driving the instruments."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from acquire._errors import RefusedError
from acquire.control import (
    Action,
    GnssControl,
    Instruments,
    MeterControl,
    SeismographControl,
    StationKind,
)
from acquire.settings import Metres, Strict
from acquire.web._guard import Author


class MeterCommand(Strict):
    action: Action
    turn: str = ""


class Arming(Strict):
    source_m: Metres
    blows: Annotated[int, Field(ge=1, le=99)] | None = None
    first_m: Metres | None = None


class Mark(Strict):
    kind: StationKind
    name: str = Field(min_length=1, max_length=80)


def instrument_routes(instruments: Instruments) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Instruments"])

    @routes.post("/meter", status_code=204)
    async def command_meter(body: MeterCommand, author: Author) -> None:
        """One of the meter's present `actions`. All but `pause` and `stop` need its `turn`."""
        await instruments.control(MeterControl).command(body.action, body.turn, author)

    @routes.post("/seismograph/arm", status_code=204)
    async def arm(body: Arming, _: Author) -> None:
        """Listen for blows at `source_m` along the line. Geophone 1 stands at `first_m`."""
        instruments.control(SeismographControl).arm(body.source_m, body.blows, body.first_m)

    @routes.post("/seismograph/disarm", status_code=204)
    async def disarm(_: Author) -> None:
        """Stop listening. Any blows so far become the record."""
        instruments.control(SeismographControl).disarm()

    @routes.post("/stations", status_code=204)
    async def mark_station(body: Mark, author: Author) -> None:
        """Store where the GNSS antenna is now, as a numbered station or a file's shot point."""
        if body.kind != "shot" and not (body.name.isascii() and body.name.isdecimal()):
            raise RefusedError(f"Name the {body.kind} by its number.")
        await instruments.control(GnssControl).mark(body.kind, body.name, author)

    return routes
