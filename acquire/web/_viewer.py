"""Working out views off the loop, and once however many tablets ask."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

from fastapi import Response

from acquire._json import Json
from acquire.analysis import State
from acquire.runtime import Broadcast

_KEPT = 12


class Viewer:
    """One thread, so that a field is fitted once, and in one thread's share of memory."""

    def __init__(self, broadcast: Broadcast) -> None:
        self._broadcast, self._thread = broadcast, ThreadPoolExecutor(1, "views")
        self._state: State | None = None
        self._text = lru_cache(_KEPT)(self._work_out)
        broadcast.held.callback(self._release)

    async def __call__(self, view: Callable[..., Json], *arguments: Hashable) -> Response:
        """The answer of `view(state, *arguments)`, which may raise `HTTPException`."""
        text = await asyncio.wrap_future(self._thread.submit(self._current, view, arguments))
        return Response(text, media_type="application/json")

    def _release(self) -> None:
        self._thread.shutdown(wait=False)
        self._text.cache_clear()
        self._state = None

    def _current(self, view: Callable[..., Json], arguments: tuple[Hashable, ...]) -> str:
        if (state := self._broadcast.analysed) is not self._state:
            self._state = state
            self._text.cache_clear()
        return self._text(view, arguments)

    def _work_out(self, view: Callable[..., Json], arguments: tuple[Hashable, ...]) -> str:
        return json.dumps(view(self._state, *arguments), separators=(",", ":"))
