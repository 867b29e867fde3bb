"""What every instrument's control shares: staying connected, and saying so."""

from __future__ import annotations

import asyncio
import contextlib
import logging
from abc import ABC, abstractmethod

from acquire._json import Json
from acquire.runtime import Broadcast, JournalWriter
from drivers.instruments import Instrument, InstrumentError
from qc import Finding, Severity

_log = logging.getLogger(__name__)


class Control(ABC):
    role: str
    loss = Severity.REDO
    pause_s = 2.0  # between tries to connect, and between checks on an idle instrument

    def __init__(self, instrument: Instrument, broadcast: Broadcast, writer: JournalWriter) -> None:
        self._instrument, self._broadcast, self._writer = instrument, broadcast, writer
        self._identity = self._problem = ""
        self._wake = asyncio.Event()

    @abstractmethod
    async def _recover(self) -> None:
        """Find out from the journal where the work had got to."""

    @abstractmethod
    async def _work(self) -> None:
        """For as long as the connection lasts. Returning asks for a fresh one."""

    @abstractmethod
    def _status(self) -> Json: ...

    @abstractmethod
    def _lost(self, failure: InstrumentError | None) -> None: ...

    async def run(self) -> None:
        try:
            await self._recover()
            while True:
                self._show()
                await self._one_connection()
                if self._problem:
                    self._show()
                    await asyncio.sleep(self.pause_s)
        finally:
            self._identity = ""
            self._broadcast.instrument(self.role, None)
            self._broadcast.trouble(self.role, None)

    async def _one_connection(self) -> None:
        failure = None
        try:
            self._identity, self._problem = await self._instrument.connect(), ""
            self._show()
            await self._work()
        except InstrumentError as error:
            self._problem, failure = str(error), error
        except Exception as error:  # a driver's own fault must not end the day
            _log.debug("The %s failed", self.role, exc_info=True)
            self._problem = f"Its driver met a fault of its own ({error!r})."
        finally:
            self._identity = ""
            self._lost(failure)
            await _to_the_end(asyncio.create_task(self._instrument.close()))

    async def _rest(self) -> None:
        """Until the crew wants something, or it is time to see that the instrument is there."""
        try:
            async with asyncio.timeout(self.pause_s):
                await self._wake.wait()
        except TimeoutError:
            await self._instrument.check()
        else:
            self._wake.clear()

    def _show(self) -> None:
        link = {"connected": bool(self._identity), "identity": self._identity}
        about = {"name": self._instrument.name, "problem": self._problem}
        self._broadcast.instrument(self.role, about | link | self._status())
        message = f"The {self._instrument.name} is not connected. {self._problem}"
        action = "Check its power and its cable. It will be found again by itself."
        finding = Finding("not-connected", self.loss, message, action)
        self._broadcast.trouble(self.role, finding if self._problem else None)


async def _to_the_end(task: asyncio.Task[object]) -> None:
    """A second Ctrl-C must not cut short the command that turns the current off."""
    cancelled = False
    while not task.done():
        try:
            await asyncio.wait([task])
        except asyncio.CancelledError:
            cancelled = True
    if cancelled:
        raise asyncio.CancelledError


async def ended(task: asyncio.Task[object]) -> None:
    """Cancel it, and let it clean up in full."""
    task.cancel()
    await _to_the_end(task)
    with contextlib.suppress(asyncio.CancelledError):
        task.exception()
