"""A serial port behind an async interface. Every wait has a deadline."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import serial

from drivers.instruments._interfaces import InstrumentError
from drivers.instruments._ports import device_of
from drivers.instruments._traffic import TrafficLog

_OPEN_S = 8.0
_WRITE_S = 2.0
_POLL_S = 0.05
_MOST_UNREAD = 1 << 24
_CAUSES = {
    errno.ENOENT: "is not plugged in",
    errno.EACCES: "may not be used by this user (on Linux, join the group dialout)",
    errno.EAGAIN: "is in use by another program",
    errno.EBUSY: "is in use by another program",
}
# On Windows pyserial sets no errno, and quotes the error. There, access is denied to a port in use.
_QUOTED = {"FileNotFoundError": errno.ENOENT, "PermissionError": errno.EBUSY}


@dataclass(frozen=True)
class Port:
    name: str
    baud: int = 9600
    xonxoff: bool = False
    log: TrafficLog | None = None

    async def open(self) -> Link:
        thread = ThreadPoolExecutor(1, "serial")
        opening = thread.submit(self._open)
        try:
            async with asyncio.timeout(_OPEN_S):
                return Link(self, await asyncio.wrap_future(opening), thread)
        except BaseException as error:
            opening.add_done_callback(_close_unwanted)
            thread.shutdown(wait=False)
            if isinstance(error, TimeoutError):
                raise InstrumentError(f"{self.name} does not open.") from error
            raise

    def _open(self) -> serial.Serial:
        try:
            return serial.serial_for_url(
                device_of(self.name),
                baudrate=self.baud,
                xonxoff=self.xonxoff,
                timeout=_POLL_S,
                write_timeout=_WRITE_S,
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            quoted = (number for name, number in _QUOTED.items() if name in str(error))
            number = getattr(error, "errno", None) or next(quoted, 0)
            cause = _CAUSES.get(number, f"cannot be opened ({error})")
            raise InstrumentError(f"{self.name} {cause}.") from error


def _close_unwanted(opening: Future[serial.Serial]) -> None:
    if not opening.cancelled() and opening.exception() is None:
        opening.result().close()


class Link:
    """One thread reads, so that nothing is lost while the loop is busy. Another writes."""

    def __init__(self, port: Port, device: serial.Serial, writer: ThreadPoolExecutor) -> None:
        self._port, self._device, self._writer = port, device, writer
        self._loop = asyncio.get_running_loop()
        self._unread = bytearray()
        self._arrived = asyncio.Event()
        self._problem = ""
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read_until_closed, name="serial", daemon=True)
        self._reader.start()

    async def read(self, timeout_s: float) -> bytes:
        """All that has come, as soon as anything has. Empty if nothing comes in time."""
        if not self._unread and not self._problem:
            self._arrived.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(timeout_s):
                    await self._arrived.wait()
        if self._problem and not self._unread:
            raise InstrumentError(self._problem)
        return self.discard()

    def discard(self) -> bytes:
        """Take what has come, without waiting."""
        data = bytes(self._unread)
        self._unread.clear()
        return data

    async def write(self, data: bytes) -> None:
        """The bytes go out even if the caller is cancelled meanwhile, and before `close` ends."""
        if self._closing.is_set():
            raise InstrumentError(f"{self._port.name} is closed.")
        if not await self._finished(self._writer.submit(self._send, data)):
            raise InstrumentError(f"{self._port.name} takes nothing more: check its cable.")

    async def close(self) -> None:
        if not self._closing.is_set():
            self._closing.set()
            closed = self._writer.submit(self._shut)
            self._writer.shutdown(wait=False)
            await self._finished(closed)

    async def _finished(self, work: Future[bool]) -> bool:
        done, _ = await asyncio.wait([asyncio.wrap_future(work)], timeout=2 * _WRITE_S)
        return bool(done) and work.result()

    def _send(self, data: bytes) -> bool:
        if self._port.log:
            self._port.log.note(self._port.name, ">", data)
        try:
            self._device.write(data)
        except OSError:
            return False
        return True

    def _shut(self) -> bool:
        if hasattr(self._device, "cancel_read"):
            self._device.cancel_read()
        self._reader.join(_WRITE_S)
        with contextlib.suppress(OSError):
            self._device.close()
        return True

    def _read_until_closed(self) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has gone
            while not self._closing.is_set():
                try:
                    data = self._next_bytes()
                except (OSError, TypeError):  # pyserial raises TypeError on a port that has gone
                    problem = f"{self._port.name} has gone: check its cable."
                    self._loop.call_soon_threadsafe(self._take, b"", problem)
                    return
                if data:
                    if self._port.log:
                        self._port.log.note(self._port.name, "<", data)
                    self._loop.call_soon_threadsafe(self._take, data, "")

    def _next_bytes(self) -> bytes:
        data = self._device.read(1)
        waiting = self._device.in_waiting if data else 0
        if waiting and self._port.name.startswith("socket:"):  # it cannot say how many
            self._device.timeout = 0
            data += self._device.read(1 << 16)
            self._device.timeout = _POLL_S
            return data
        return data + self._device.read(waiting)

    def _take(self, data: bytes, problem: str) -> None:
        if len(self._unread) > _MOST_UNREAD:
            problem = f"{self._port.name} sends more than can be taken in."
        self._problem = self._problem or problem
        if not self._problem:
            self._unread += data
        self._arrived.set()
