"""Telling systemd that the daemon is up, and that its pipeline still moves."""

from __future__ import annotations

import asyncio
import os
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress

_FEEDS_PER_PERIOD = 4


def notify(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.setblocking(False)
            manager.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


async def feed_watchdog(moved: Callable[[], Awaitable[None]]) -> None:
    """`moved` returns once the pipeline shows life. A hang, there or in the loop, starves it."""
    period_us = os.environ.get("WATCHDOG_USEC", "")
    while period_us.isdecimal() and int(period_us):
        await moved()
        notify("WATCHDOG=1")
        await asyncio.sleep(int(period_us) / 1e6 / _FEEDS_PER_PERIOD)
