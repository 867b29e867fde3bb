"""Storing events in a thread of their own, so that nobody who stores waits for the analysis."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.runtime._broadcast import Broadcast
from acquire.store import Event, Store
from qc import Finding, Severity

RETRY_S = 2.0


def not_saving(error: UsageError) -> Finding:
    remedy = "Make room on the disk" if str(error).endswith("is full.") else "See to the disk"
    action = f"{remedy}. Nothing new is checked until then."
    return Finding("not-saving", Severity.REDO, str(error), action)


class JournalWriter:
    def __init__(self, store: Store, broadcast: Broadcast) -> None:
        self.store, self._broadcast = store, broadcast
        self.stored = asyncio.Event()  # the analysis clears it
        self._thread = ThreadPoolExecutor(1, "writer")

    async def events(self) -> list[Event]:
        """With all that was on its way to the disk when this was called."""
        return await asyncio.wrap_future(self._thread.submit(self.store.events))

    async def add(self, kind: str, body: Json, data: bytes = b"") -> Event:
        """Returns once it is synced, or raises `UsageError`. Cancelling does not take it back."""
        try:
            work = asyncio.wrap_future(self._thread.submit(self.store.append, kind, body, data))
        except RuntimeError as error:
            raise RefusedError("The line has just been closed. Try again.") from error
        work.add_done_callback(lambda _: self.stored.set())
        return await asyncio.shield(work)

    async def keep(
        self, kind: str, body: Json, data: bytes = b"", on_failure: Callable[[], None] | None = None
    ) -> Event:
        """For what cannot be asked for again: it is held, and tried until it can be stored."""
        try:
            while True:
                try:
                    return await self.add(kind, body, data)
                except UsageError as error:
                    self._broadcast.trouble(f"store {kind}", not_saving(error))
                    if on_failure:
                        on_failure()
                    await asyncio.sleep(RETRY_S)
        finally:
            self._broadcast.trouble(f"store {kind}", None)

    async def close(self) -> None:
        await asyncio.to_thread(self._thread.shutdown)
