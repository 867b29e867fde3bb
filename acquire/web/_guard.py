"""What every request must pass, whatever its route, and the headers of every answer."""

from __future__ import annotations

import ipaddress
import socket
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquire.web._pairings import Pairings, tablet_id

PAIR_ROUTE = "/api/pair"
_LOCAL_ENDINGS = (".local", ".lan", ".home.arpa", ".internal", ".localhost")
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'"
)
_UNPAIRED = "This tablet is not paired. Pair it with the code that the host shows."
_MOST_JSON_BYTES = 1 << 16


class Guard:
    def __init__(self, app: ASGIApp, pairings: Pairings, *, lan: bool) -> None:
        self._app, self._pairings, self._lan = app, pairings, lan

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers.setdefault("Cache-Control", "no-cache")
            await send(message)

        refusal = self._refusal(Request(scope)) if scope["type"] == "http" else None
        app = JSONResponse({"detail": refusal[1]}, refusal[0]) if refusal else self._app
        await app(scope, receive, with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        host = request.headers.get("host", "")
        if not self._is_ours(host):
            return 400, "Spreadwatch does not answer to this name. Use the address that it prints."
        if request.method in ("GET", "HEAD"):
            return None
        if request.headers.get("origin", f"//{host}").partition("//")[2] != host:
            return 403, "Changes are taken from Spreadwatch's own page only."
        if request.url.path != PAIR_ROUTE and name_of(request, self._pairings) is None:
            return 401, _UNPAIRED
        size = request.headers.get("content-length", "0")
        if "transfer-encoding" in request.headers or not size.isdecimal():
            return 411, "A request must state its length."
        if request.method != "PUT" and int(size) > _MOST_JSON_BYTES:
            return 413, "This request is too long."
        return None

    def _is_ours(self, host: str) -> bool:
        """A public name may be a stranger's, pointed here to get past the browser's own guard."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        if not self._lan:
            return name in ("127.0.0.1", "localhost")
        own = name == socket.gethostname().lower()
        return own or "." not in name or name.endswith(_LOCAL_ENDINGS) or _is_address(name)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def name_of(request: Request, pairings: Pairings) -> str | None:
    token = request.headers.get("authorization", "").partition(" ")[2]
    return pairings.names.get(tablet_id(token))


def is_the_host(request: Request) -> bool:
    return request.client is not None and request.client.host == "127.0.0.1"


async def _author(
    request: Request, _described: Annotated[object, Depends(HTTPBearer(auto_error=False))]
) -> str:
    if (name := name_of(request, request.app.state.pairings)) is None:
        raise HTTPException(401, _UNPAIRED)
    return name


Author = Annotated[str, Depends(_author)]
