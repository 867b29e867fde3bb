"""A DI-2108 or DI-4108 on its serial port."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator, Awaitable, Callable
from typing import TypeVar

from drivers.instruments._interfaces import InstrumentError, Missed
from drivers.instruments._link import Link, Port
from drivers.instruments.dataq import _codec
from drivers.instruments.dataq._codec import RANGES_V, Recording
from drivers.instruments.dataq._pace import BrokenStreamError
from drivers.instruments.dataq._stream import Stream
from qc.seismic import Gather

_T = TypeVar("_T")
_ANSWER_S = 1.5
_QUIET_S = 0.05
_DRAIN_S = 10.0
_MOST_FALSE_STARTS = 3
_MOST_HEARD = 4096


class _NoAnswerError(InstrumentError):
    """Worth another try, since noise on the line spoils one answer."""


class DataqSeismograph:
    name = "DATAQ seismograph"

    def __init__(self, port: Port, recording: Recording) -> None:
        self.channels = recording.channels
        self._port, self._recording = port, recording
        self._open_link: Link | None = None

    async def connect(self) -> str:
        await self.close()
        self._open_link = await self._port.open()
        try:
            return await _twice(self._introduce)
        except BaseException:
            await self.close()
            raise

    async def check(self) -> None:
        await _twice(self._identify)

    async def close(self) -> None:
        link, self._open_link = self._open_link, None
        if link is not None:
            try:
                await _say_stop(link)
            finally:
                await link.close()

    async def blows(self) -> AsyncGenerator[Gather | Missed | None]:
        link, false_starts = self._link, 0
        try:
            stream = await self._start()
            while True:
                said_ready = False
                try:
                    while True:
                        for gather in stream.feed(await self._samples(), time.monotonic()):
                            said_ready = False
                            yield gather
                        if stream.ready and not said_ready:
                            said_ready, false_starts = True, 0
                            yield None
                except BrokenStreamError as broken:
                    false_starts += 1
                    if false_starts > _MOST_FALSE_STARTS:
                        raise InstrumentError(str(broken)) from broken
                    stream = await self._start()
                    yield Missed(str(broken))
        finally:
            await _say_stop(link)  # its own: there may be a newer one by now

    @property
    def _link(self) -> Link:
        if self._open_link is None:
            raise InstrumentError("The seismograph is not connected.")
        return self._open_link

    async def _introduce(self) -> str:
        model = await self._identify()
        return _codec.describe(model, await self._ask("info 2"), await self._ask("info 6"))

    async def _identify(self) -> str:
        await self._halt()
        model = await self._ask("info 1")
        if model not in RANGES_V:
            raise _NoAnswerError(
                f"The unit on {self._port.name} is model {model!r}, not a DI-2108 or DI-4108."
            )
        if self._recording.range_v not in RANGES_V[model]:
            raise InstrumentError(f"The DI-{model} has only the 10 V range: set range_v to 10.")
        return model

    async def _start(self) -> Stream:
        """From nothing each time, since the unit may have rebooted."""
        await _twice(self._set_up)
        stream = Stream(self._recording, time.monotonic())
        await self._link.write(_codec.encode("start"))
        return stream

    async def _set_up(self) -> None:
        await self._identify()
        for command in _codec.set_up(self._recording):
            if refusal := await self._ask(command):
                raise _NoAnswerError(f"The seismograph answered {refusal!r} to '{command}'.")
        await self._let_it_finish()  # one stray byte after the last echo would shift every sample

    async def _samples(self) -> bytes:
        if data := await self._read():
            return data
        raise BrokenStreamError("The seismograph stopped sending.")

    async def _halt(self) -> None:
        """It may be streaming, with seconds of samples still on their way."""
        await self._link.write(_codec.encode("stop"))
        await self._hear("stop", lambda heard: _codec.has_stopped(heard) or None, _DRAIN_S)
        await self._let_it_finish()

    async def _ask(self, command: str) -> str:
        await self._link.write(_codec.encode(command))
        return await self._hear(command, lambda heard: _codec.answer_to(command, heard), _ANSWER_S)

    async def _hear(self, command: str, answer: Callable[[bytes], _T | None], most_s: float) -> _T:
        heard, until_s = b"", time.monotonic() + most_s
        while data := await self._read():
            heard = (heard + data)[-_MOST_HEARD:]
            if (found := answer(heard)) is not None:
                return found
            if time.monotonic() > until_s:
                break
        if heard:
            raise _NoAnswerError(
                f"What is on {self._port.name} does not answer '{command}' as a DATAQ unit does."
            )
        raise _NoAnswerError(
            f"The seismograph on {self._port.name} does not answer. Check its cable, and that its "
            "light blinks yellow."
        )

    async def _read(self) -> bytes:
        """Several short waits, so that one stall of the host is not taken for silence."""
        for _ in range(5):
            if data := await self._link.read(_ANSWER_S / 5):
                return data
        return b""

    async def _let_it_finish(self) -> None:
        await asyncio.sleep(_QUIET_S)
        self._link.discard()


async def _say_stop(link: Link) -> None:
    with contextlib.suppress(InstrumentError):
        await link.write(_codec.encode("stop"))


async def _twice(talk: Callable[[], Awaitable[_T]]) -> _T:
    with contextlib.suppress(_NoAnswerError):
        return await talk()
    return await talk()
