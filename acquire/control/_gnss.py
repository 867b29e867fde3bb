"""A GNSS receiver: the time, for a machine that has none, and the stations that the crew marks."""

from __future__ import annotations

import math
import time
from contextlib import aclosing
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Literal

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.control._control import Control
from acquire.runtime import Broadcast, JournalWriter
from drivers.instruments import Fix, InstrumentError, Receiver
from qc import Severity

StationKind = Literal["receiver", "electrode", "shot"]
_WRONG_CLOCK_S = 2.0


class GnssControl(Control):
    role = "gnss"
    loss = Severity.WATCH

    def __init__(
        self, receiver: Receiver, antenna_m: float, broadcast: Broadcast, writer: JournalWriter
    ) -> None:
        super().__init__(receiver, broadcast, writer)
        self._receiver, self._antenna_m = receiver, antenna_m
        self._fix: Fix | None = None
        self._marked: Json | None = None

    async def mark(self, kind: StationKind, name: str, author: str) -> None:
        if self._fix is None:
            raise RefusedError("The receiver has no position yet.")
        body: Json = {"kind": kind, "name": name, "author": author, "antenna_m": self._antenna_m}
        body |= asdict(self._fix)
        if math.isnan(self._fix.height_m):
            body |= {"height_m": None, "vertical_m": None}
        self._marked = (await self._writer.add("station", body)).body
        self._show()

    async def _recover(self) -> None:
        marks = [event.body for event in await self._writer.events() if event.kind == "station"]
        self._marked = marks[-1] if marks else None

    def _lost(self, failure: InstrumentError | None) -> None:
        self._fix = None

    async def _work(self) -> None:
        async with aclosing(self._receiver.fixes()) as fixes:
            async for fix in fixes:
                self._fix = fix
                if fix is not None and fix.utc:
                    self._set_clock(datetime.fromisoformat(fix.utc).replace(tzinfo=UTC))
                self._show()

    def _set_clock(self, now: datetime) -> None:
        """Only ours: setting the machine's would need rights that a daemon should not have."""
        error_s = time.time() - now.timestamp()
        if abs(error_s - self._writer.store.clock_error_s) > _WRONG_CLOCK_S:
            self._writer.store.clock_error_s = error_s

    def _status(self) -> Json:
        message = "No position yet." if self._identity else "Looking for the receiver."
        if fix := self._fix:
            flat = ", with no height" * math.isnan(fix.height_m)
            message = f"{fix.quality}, {_accuracy(asdict(fix))}{flat}."
        last = self._marked
        news = last and f"Marked {last['kind']} {last['name']}, {_accuracy(last)}."
        marked = last and {key: last[key] for key in ("kind", "name")}
        return {"message": message, "fixed": bool(fix), "news": news or "", "marked": marked}


def _accuracy(fix: Json) -> str:
    """To one figure, so that the page does not flicker with every fix."""
    metres = float(f"{fix['horizontal_m']:.1g}")
    return f"to {metres:g} m" if fix["measured"] else f"to perhaps {metres:g} m"
