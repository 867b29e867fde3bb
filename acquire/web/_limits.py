"""How much a client may ask for. Each limit is far above real use; docs/page.md states them."""

from __future__ import annotations

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fastapi import HTTPException
from starlette.types import Message, Receive

BURST = 1000
PER_SECOND = 100.0
LARGEST_BODY_BYTES = 1 << 16
LARGEST_UPLOAD_BYTES = 128 << 20
SILENCE_S = 30.0
_MOST_ADDRESSES = 1000


def too_many(message: str) -> HTTPException:
    return HTTPException(429, message, {"Retry-After": "1"})


def too_large(most_bytes: int) -> HTTPException:
    if most_bytes == LARGEST_UPLOAD_BYTES:
        return HTTPException(413, f"This file is larger than the limit of {most_bytes >> 20} MB.")
    return HTTPException(413, f"This request is longer than the limit of {most_bytes >> 10} kB.")


class Rate:
    """A token bucket for each address."""

    def __init__(self, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._clock_s = clock_s
        self._buckets: dict[str, tuple[float, float]] = {}  # the longest silent comes first

    def count(self, address: str) -> None:
        now_s = self._clock_s()
        left, then_s = self._buckets.pop(address, (BURST, now_s))
        left = min(BURST, left + PER_SECOND * (now_s - then_s))
        self._buckets[address] = left - (left >= 1), now_s
        if len(self._buckets) > _MOST_ADDRESSES:
            del self._buckets[next(iter(self._buckets))]
        if left < 1:
            raise too_many(f"This device asks more than {PER_SECOND:g} times a second. Slow down.")


class Room:
    """For what is held at one time: so much for an address, and so much for all together."""

    def __init__(self, each: int, in_all: int, refusal: str) -> None:
        self._each, self._in_all, self._refusal = each, in_all, refusal
        self._held: Counter[str] = Counter()

    @contextmanager
    def taken(self, address: str, amount: int = 1, *, by_host: bool = False) -> Iterator[None]:
        own = 0 if by_host else self._held[address]
        if own + amount > self._each or self._held.total() + amount > self._in_all:
            raise too_many(self._refusal)
        self._held[address] += amount
        try:
            yield
        finally:
            self._held -= Counter({address: amount})  # which also forgets an address at zero


class Rooms:
    def __init__(self) -> None:
        self.streams = Room(30, 300, "Too many pages are open. Close some.")
        self.requests = Room(200, 2000, "Too many requests are waiting. Try again in a moment.")
        self.downloads = Room(4, 20, "Too many downloads are running. Try again when one is done.")
        most = 2 * LARGEST_UPLOAD_BYTES
        self.upload_bytes = Room(most, most, "Other uploads are running. Try again in a moment.")


def bounded(receive: Receive, most_bytes: int) -> Receive:
    """Counts what really comes, since a chunked body states no length."""
    size, whole = 0, False

    async def counted() -> Message:
        nonlocal size, whole
        try:  # a tablet that left half-way must not keep its room
            async with asyncio.timeout(None if whole else SILENCE_S):
                message = await receive()
        except TimeoutError:
            raise HTTPException(408, "The request stopped half-way. Send it again.") from None
        size, whole = size + len(message.get("body", b"")), not message.get("more_body")
        if size > most_bytes:
            raise too_large(most_bytes)
        return message

    return counted
