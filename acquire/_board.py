"""What the tablets see: the latest analysis, with the troubles and instruments of the moment."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator
from dataclasses import replace

from acquire._journal import Json
from acquire.pipeline._state import State
from qc._findings import Finding, by_urgency


class Board:
    """`state` is always whole, and safe to read from anywhere. Change it from the loop only."""

    def __init__(self) -> None:
        self.state = self._analysed = State(loading=True)
        self._troubles: dict[str, Finding] = {}
        self._instruments: Json = {}
        self._changed = asyncio.Event()
        self._stopped = False

    async def states(self, heartbeat_s: float | None = None) -> AsyncIterator[State | None]:
        """The present state, then later ones; None after a silence. A slow reader skips ahead."""
        sent = None
        while not self._stopped:
            if self.state is not sent:
                yield (sent := self.state)
                continue
            try:
                async with asyncio.timeout(heartbeat_s):
                    await self._changed.wait()
            except TimeoutError:
                yield None

    def stop_followers(self) -> None:
        self._stopped = True
        self._changed.set()

    def show(self, analysed: State) -> None:
        if analysed is not self._analysed:
            self._analysed = analysed
            self._publish()

    def trouble(self, about: str, finding: Finding | None) -> None:
        if _changes(self._troubles, about, finding):
            self._publish()

    def instrument(self, role: str, status: Json | None) -> None:
        if _changes(self._instruments, role, status):
            self._publish()

    def _publish(self) -> None:
        if self._stopped:
            return
        findings = by_urgency([*self._troubles.values(), *self._analysed.findings])
        self.state = replace(self._analysed, findings=findings, instruments=dict(self._instruments))
        changed, self._changed = self._changed, asyncio.Event()
        changed.set()


def _changes(known: Json, key: str, value: object) -> bool:
    if known.get(key) == value:
        return False
    if value is None:
        del known[key]
    else:
        known[key] = value
    return True
