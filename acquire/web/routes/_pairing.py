"""Pairing tablets, and revoking them."""

from __future__ import annotations

from typing import Annotated

import segno
from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import StringConstraints

from acquire._json import Json
from acquire.settings import Strict
from acquire.web._guard import PAIR_ROUTE, TOKEN_COOKIE, Author, is_the_host, name_of
from acquire.web._pairings import Pairings

_COOKIE_S = 365 * 86400


class Pairing(Strict):
    code: Annotated[str, StringConstraints(max_length=20)]
    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40)]


def pairing_routes(pairings: Pairings, for_tablets: list[str]) -> APIRouter:
    routes = APIRouter(tags=["Pairing"])

    @routes.get("/api/pairing")
    async def get_pairing(request: Request, response: Response) -> Json:
        """This tablet's name, if paired. Then, or on the host, also the code and the tablets."""
        name = name_of(request, pairings)
        if name is None and not is_the_host(request):
            return {"name": None}
        if name is not None:
            token = request.headers["authorization"].partition(" ")[2]
            response.set_cookie(TOKEN_COOKIE, token, _COOKIE_S, httponly=True, samesite="strict")
        links = [f"{address}#pair={pairings.code}" for address in for_tablets]
        return {
            "name": name,
            "code": pairings.code,
            "closed": pairings.closed,
            "addresses": for_tablets,
            "qr": [segno.make(link).svg_data_uri(scale=6, light="white") for link in links],
            "tablets": [{"id": key, "name": known} for key, known in pairings.names.items()],
        }

    @routes.post(PAIR_ROUTE)
    async def pair(body: Pairing, request: Request) -> Json:
        """Trade the code for a token, which changes then carry as `Authorization: Bearer TOKEN`."""
        address = request.client.host if request.client else ""
        if not (pairings.has_guesses(address) or is_the_host(request)):
            raise HTTPException(429, "Too many wrong codes. Ask the host for a new one.")
        if (token := pairings.pair(body.code, body.name, address)) is None:
            raise HTTPException(401, "That is not the code that the host shows.")
        return {"token": token}

    @routes.post("/api/pairing/code", status_code=204)
    async def renew_code(_: Author) -> None:
        """Make a new code. Paired tablets stay paired."""
        pairings.renew()

    @routes.delete("/api/pairing/tablets/{tablet}", status_code=204)
    async def revoke(tablet: str, _: Author) -> None:
        """Revoke a pairing, and make a new code."""
        pairings.revoke(tablet)

    return routes
