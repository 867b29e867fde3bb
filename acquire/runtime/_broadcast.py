"""What the tablets see: the latest analysis, with the troubles and instruments of the moment."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from dataclasses import replace
from pathlib import Path

from acquire._json import Json
from acquire.analysis import State
from acquire.store import Event
from qc import Finding, by_urgency


class Broadcast(ABC):
    """`state` is always whole, and safe to read from anywhere. Change it from the loop only."""

    def __init__(self, session: Path | None = None) -> None:
        self.session = session
        self.state = self.analysed = State(loading=True)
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

    @abstractmethod
    async def events(self) -> list[Event]:
        """Those that are known by now."""

    @abstractmethod
    async def run(self) -> None:
        """Keep the state up to date, until cancelled."""

    def stop_followers(self) -> None:
        self._stopped = True
        self._changed.set()

    def show(self, analysed: State) -> None:
        if analysed is not self.analysed:
            self.analysed = analysed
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
        findings = by_urgency([*self._troubles.values(), *self.analysed.findings])
        self.state = replace(self.analysed, findings=findings, instruments=dict(self._instruments))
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
