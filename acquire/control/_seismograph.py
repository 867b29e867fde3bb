"""Arming a seismograph at a shot point, stacking its blows, and storing the record."""

from __future__ import annotations

import asyncio
import time
from contextlib import aclosing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.control._control import Control, ended
from acquire.runtime import Broadcast, JournalWriter
from acquire.settings import Geophones
from acquire.store import about_file
from drivers import UnreadableError
from drivers.formats.records import as_seg2, read_seg2
from drivers.instruments import InstrumentError, Missed, Seismograph
from qc import counted
from qc.seismic import Gather, Stack

_ORIGIN = "seismograph:"


@dataclass
class _Shot:
    number: int
    source_m: float
    receivers_m: list[float]
    stack: Stack = field(default_factory=Stack)
    heard: int = 0


class SeismographControl(Control):
    role = "seismograph"

    def __init__(
        self,
        seismograph: Seismograph,
        line: Geophones,
        blows: int,
        broadcast: Broadcast,
        writer: JournalWriter,
    ) -> None:
        super().__init__(seismograph, broadcast, writer)
        self._seismograph, self._line, self._blows = seismograph, line, blows
        self._shot: _Shot | None = None
        self._last_number, self._source_m, self._first_m = 0, line.first_m, line.first_m
        self._ready, self._news = False, ""
        self._disarmed = asyncio.Event()

    def arm(self, source_m: float, blows: int | None = None, first_m: float | None = None) -> None:
        """`first_m` is where geophone 1 stands, if the spread has moved."""
        if not self._identity:
            raise RefusedError("The seismograph is not connected.")
        if self._shot is not None:
            raise RefusedError(f"It is already armed, at {self._shot.source_m:g} m.")
        self._source_m, self._blows = source_m, blows or self._blows
        self._first_m = self._first_m if first_m is None else first_m
        along_m = self._first_m + self._line.spacing_m * np.arange(self._seismograph.channels)
        self._shot, self._news = _Shot(self._last_number + 1, source_m, along_m.tolist()), ""
        self._disarmed.clear()
        self._wake.set()
        self._show()

    def disarm(self) -> None:
        """The blows so far become the record."""
        self._disarmed.set()

    async def _recover(self) -> None:
        events = await self._writer.events()
        blows = [event for event in events if event.kind == "blow"]
        if not blows:
            return
        last = blows[-1].body
        shot = _Shot(last["shot"], last["source_m"], last["receivers_m"])
        self._last_number, self._source_m = shot.number, shot.source_m
        self._first_m = shot.receivers_m[0]
        if not any(event.body.get("origin") == f"{_ORIGIN}{shot.number}" for event in events):
            for blow in (blow for blow in blows if blow.body["shot"] == shot.number):
                with suppress(UnreadableError):
                    shot.stack.add(read_seg2(self._writer.store.read(blow)).gather)
            await self._store(shot)

    def _lost(self, failure: InstrumentError | None) -> None:
        self._ready = False

    async def _work(self) -> None:
        while True:
            if (shot := self._shot) is None:
                await self._rest()
                continue
            await self._listen(shot)
            self._ready = False
            await self._store(shot)
            self._shot = None
            self._show()

    async def _listen(self, shot: _Shot) -> None:
        async with aclosing(self._seismograph.blows()) as blows:
            while shot.stack.count < self._blows and not self._disarmed.is_set():
                heard = asyncio.create_task(anext(blows))
                disarmed = asyncio.create_task(self._disarmed.wait())
                try:
                    await asyncio.wait([heard, disarmed], return_when=asyncio.FIRST_COMPLETED)
                finally:
                    disarmed.cancel()
                    await ended(heard)
                if not heard.cancelled():
                    await self._take(shot, heard.result())
                    self._show()

    async def _take(self, shot: _Shot, heard: Gather | Missed | None) -> None:
        self._ready = True
        if isinstance(heard, Missed):
            self._news = f"{heard.cause} If you hit just now, hit again."
        elif heard is not None:
            shot.heard, self._last_number = shot.heard + 1, shot.number
            cause = await asyncio.to_thread(shot.stack.add, heard)
            data = self._seg2(shot, heard, 1)
            body = about_file(f"shot-{shot.number}-blow-{shot.heard}.sg2", data)
            body |= {"shot": shot.number, "source_m": shot.source_m, "rejected": cause}
            body["receivers_m"] = shot.receivers_m
            await self._writer.keep("blow", body, data, self._hold)
            self._ready = True
            self._news = f"Blow {shot.heard} is left out: {cause}." if cause else ""

    async def _store(self, shot: _Shot) -> None:
        if shot.stack.count:
            data = self._seg2(shot, shot.stack.gather, shot.stack.count)
            body = about_file(f"shot-{shot.number}.sg2", data)
            body = {"origin": f"{_ORIGIN}{shot.number}"} | body
            await self._writer.keep("file", body, data, self._hold)
            self._news = f"Shot {shot.number} is stored, from {counted(shot.stack.count, 'blow')}."

    def _hold(self) -> None:
        """Nobody should be told to hit while the last blow waits for the disk."""
        self._ready, self._news = False, "The last blow is held until the disk takes it."
        self._show()

    def _seg2(self, shot: _Shot, gather: Gather, stack: int) -> bytes:
        places = np.outer([shot.source_m, *shot.receivers_m], [1.0, 0, 0])
        now = datetime.fromtimestamp(time.time() - self._writer.store.clock_error_s, UTC)
        name = self._identity or self._seismograph.name
        return as_seg2(
            gather, places[0], places[1:], shot.number, stack=stack, instrument=name, acquired=now
        )

    def _status(self) -> Json:
        phase, message = "idle", "Not armed."
        if not self._identity:
            phase, message = "away", "Looking for the seismograph."
        elif self._shot and self._ready:
            count = f"{min(self._shot.stack.count + 1, self._blows)} of {self._blows}"
            phase, message = "armed", f"Hit at {self._source_m:g} m: blow {count}."
        elif self._shot:
            phase, message = "arming", "Wait."
        places = {"source_m": self._source_m, "first_m": self._first_m}
        settings = places | {"step_m": self._line.spacing_m, "blows": self._blows}
        heard = self._shot.heard if self._shot else 0
        return {"phase": phase, "message": message, "news": self._news, "heard": heard} | settings
