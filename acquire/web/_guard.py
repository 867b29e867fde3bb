"""What every request must pass, whatever its route, and the headers of every answer."""

from __future__ import annotations

import ipaddress
import re
import socket
from collections.abc import Callable
from contextlib import ExitStack
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquire.web._limits import (
    LARGEST_BODY_BYTES,
    LARGEST_UPLOAD_BYTES,
    Rate,
    Rooms,
    bounded,
    too_large,
)
from acquire.web._pairings import Pairings, tablet_id

PAIR_ROUTE = "/api/pair"
TOKEN_COOKIE = "spreadwatch"
LINE_PREFIX = re.compile(r"^/lines/([^/]+)")
CLASS_PREFIX = "/class"
_PREFIX = re.compile(f"{LINE_PREFIX.pattern}|^{CLASS_PREFIX}(?=/)")
# Students have a token of their own, which lets them do no more than answer.
_WITHOUT_PAIRING = (PAIR_ROUTE, "/api/replay/students", "/api/replay/students/answer")
_LOCAL_ENDINGS = (".local", ".lan", ".home.arpa", ".internal", ".localhost")
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'"
)
_UNPAIRED = "This tablet is not paired. Pair it with the code that the host shows."
# Whatever else is going on, a paired tablet can stop the current.
_NEVER_HELD_BACK = {("POST", "/api/meter"), ("POST", "/api/seismograph/disarm")}


class Guard:
    def __init__(
        self,
        app: ASGIApp,
        pairings: Pairings,
        *,
        lan: bool,
        is_private: Callable[[], bool] = lambda: False,
    ) -> None:
        self._app, self._pairings, self._lan, self._is_private = app, pairings, lan, is_private
        self._rate, self._rooms = Rate(), Rooms()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers.setdefault("Cache-Control", "no-cache")
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        with ExitStack() as held:
            try:
                self._check_access(request)
                receive = self._within_limits(request, receive, held)
            except HTTPException as refusal:
                app: ASGIApp = JSONResponse(
                    {"detail": refusal.detail}, refusal.status_code, refusal.headers
                )
            else:
                app = self._app
            await app(scope, receive, with_headers)

    def _check_access(self, request: Request) -> None:
        host = request.headers.get("host", "")
        if not self._is_ours(host):
            raise HTTPException(
                400, "Spreadwatch does not answer to this name. Use the address that it prints."
            )
        if request.method in ("GET", "HEAD"):
            is_data = request.scope["path"].count("/api/") and _route(request) != "/api/pairing"
            if is_data and self._is_private() and not is_trusted(request, self._pairings):
                raise HTTPException(401, _UNPAIRED)
            return
        if request.headers.get("origin", f"//{host}").partition("//")[2] != host:
            raise HTTPException(403, "Changes are taken from Spreadwatch's own page only.")
        is_open = request.method == "POST" and _route(request) in _WITHOUT_PAIRING
        is_open &= _route(request) == PAIR_ROUTE or not self._is_private()
        if not is_open and name_of(request, self._pairings) is None:
            raise HTTPException(401, _UNPAIRED)

    def _within_limits(self, request: Request, receive: Receive, held: ExitStack) -> Receive:
        """Takes room for the request until `held` closes, and gives the way to read its body."""
        route, rooms = (request.method, _route(request)), self._rooms
        address, by_host = request.client.host if request.client else "", is_the_host(request)
        if route not in _NEVER_HELD_BACK:
            if not by_host:
                self._rate.count(address)
            room = rooms.downloads if route[1].endswith(".zip") else rooms.requests
            room = rooms.streams if route[1] == "/api/events" else room
            held.enter_context(room.taken(address, by_host=by_host))
        if request.method in ("GET", "HEAD"):  # no body is read
            return receive
        most_bytes = LARGEST_UPLOAD_BYTES if request.method == "PUT" else LARGEST_BODY_BYTES
        stated = request.headers.get("content-length", "")
        is_stated = stated.isdecimal() and "transfer-encoding" not in request.headers
        if (size := int(stated) if is_stated else most_bytes) > most_bytes:
            raise too_large(most_bytes)
        if request.method == "PUT":
            held.enter_context(rooms.upload_bytes.taken(address, size))
        return bounded(receive, most_bytes)

    def _is_ours(self, host: str) -> bool:
        """A public name may be a stranger's, pointed here to get past the browser's own guard."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        if not self._lan:
            return name in ("127.0.0.1", "localhost")
        own = name == socket.gethostname().lower()
        return (
            own
            or "." not in name
            or name.removesuffix(".").endswith(_LOCAL_ENDINGS)
            or _is_address(name)
        )


def _route(request: Request) -> str:
    return _PREFIX.sub("", request.scope["path"])


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def name_of(request: Request, pairings: Pairings) -> str | None:
    token = request.headers.get("authorization", "").partition(" ")[2]
    return pairings.names.get(tablet_id(token))


def is_trusted(request: Request, pairings: Pairings) -> bool:
    """To look. Streams and links can carry only a cookie, which is never enough for a change."""
    by_cookie = tablet_id(request.cookies.get(TOKEN_COOKIE, "")) in pairings.names
    return by_cookie or is_the_host(request) or name_of(request, pairings) is not None


def trusted(refusal: str) -> Callable[[Request], None]:
    """A route's dependency, which lets in only the host and paired tablets."""

    def check(request: Request) -> None:
        if not is_trusted(request, request.app.state.pairings):
            raise HTTPException(401, refusal)

    return check


def is_the_host(request: Request) -> bool:
    return request.client is not None and request.client.host == "127.0.0.1"


async def _author(
    request: Request, _described: Annotated[object, Depends(HTTPBearer(auto_error=False))]
) -> str:
    if (name := name_of(request, request.app.state.pairings)) is None:
        raise HTTPException(401, _UNPAIRED)
    return name


Author = Annotated[str, Depends(_author)]
