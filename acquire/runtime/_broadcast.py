"""What the tablets see: the latest analysis, with the troubles and instruments of the moment."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from contextlib import ExitStack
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
        self._depths: tuple[int, float | None, Json] | None = None  # of which event, and target
        self._job: Json | None = None
        self.held = ExitStack()  # what its views keep, which `release` gives up
        self.is_handed_over = False  # it stopped, but the job goes on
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

    @property
    def has_stopped(self) -> bool:
        return self._stopped

    def stop_followers(self) -> None:
        self._stopped = True
        self._changed.set()

    def release(self) -> None:
        """Once it has stopped. FastAPI never forgets a route, so this is not left to chance."""
        self.held.close()
        self.state = self.analysed = State(loading=True)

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

    def note_reach(self, of: State, reach: Json) -> None:
        if (noted := (of.seq, of.section.target_depth_m, reach)) != self._depths and not of.loading:
            self._depths = noted
            self._publish()

    def note_job(self, job: Json) -> None:
        self._job = job
        self._publish()

    def _publish(self) -> None:
        if self._stopped:
            return
        findings = by_urgency([*self._troubles.values(), *self.analysed.findings])
        state = replace(self.analysed, findings=findings, instruments=dict(self._instruments))
        if self._depths and not state.withheld:
            seq, target_m, reach = self._depths
            if target_m == state.section.target_depth_m and seq <= state.seq:
                state = replace(state, reach=reach, reach_is_current=seq == state.seq)
        self.state = replace(state, job=self._job)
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
