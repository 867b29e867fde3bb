"""A meter's replies, a line at a time."""

from __future__ import annotations

import asyncio
import re
from collections import deque

from drivers.instruments._link import Link

_LONGEST_LINE = 512
_FLOW_CONTROL = b"\x11\x13"


class LineCodec:
    """Takes CR, LF, or both in either order, since the ending is often a panel setting."""

    def __init__(self) -> None:
        self._tail = b""

    def feed(self, chunk: bytes) -> list[str]:
        *lines, tail = re.split(rb"[\r\n]", self._tail + chunk.translate(None, _FLOW_CONTROL))
        self._tail = tail[:_LONGEST_LINE]
        return [text for line in lines if (text := line.decode("ascii", "replace").strip(" "))]


class Replies:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._codec = LineCodec()
        self._lines: deque[str] = deque()

    async def next(self, deadline_s: float) -> str | None:
        """None if no line has come by the deadline, which is on the loop's clock."""
        while not self._lines:
            left_s = deadline_s - asyncio.get_running_loop().time()
            if left_s <= 0 or not (data := await self._link.read(left_s)):
                return None
            self._lines.extend(self._codec.feed(data))
        return self._lines.popleft()

    def discard(self) -> None:
        """Drop what has come unasked, a part of a line too."""
        self._link.discard()
        self._lines.clear()
        self._codec = LineCodec()


def deadline_in(seconds: float) -> float:
    return asyncio.get_running_loop().time() + seconds
