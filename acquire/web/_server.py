"""Serving the page."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Generator
from typing import Protocol

import uvicorn
from starlette.types import ASGIApp

from acquire.runtime import notify


class Followed(Protocol):
    def stop_followers(self) -> None: ...


class Server(uvicorn.Server):
    """Leaves signals to its caller, and ends the event streams, which would hold it open."""

    def __init__(self, app: ASGIApp, broadcast: Followed) -> None:
        super().__init__(
            uvicorn.Config(app, log_level="critical", lifespan="off", timeout_graceful_shutdown=2)
        )
        self._broadcast = broadcast

    @contextlib.contextmanager
    def capture_signals(self) -> Generator[None]:
        yield

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        notify("READY=1")

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        notify("STOPPING=1")
        self._broadcast.stop_followers()
        await super().shutdown(sockets)
