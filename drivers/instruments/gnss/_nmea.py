"""Any GNSS receiver that sends NMEA 0183. It is only listened to."""

from __future__ import annotations

from collections import deque
from collections.abc import AsyncGenerator, Callable
from time import monotonic

from drivers.instruments._interfaces import Fix, InstrumentError
from drivers.instruments._link import Link, Port
from drivers.instruments.gnss._codec import Epochs

_SILENCE_S = 6.0  # some receivers are set to report every 5 s


class NmeaReceiver:
    name = "GNSS receiver"

    def __init__(self, port: Port) -> None:
        self._port = port
        self._link: Link | None = None
        self._epochs = Epochs()
        self._fixes: deque[Fix | None] = deque(maxlen=64)

    async def connect(self) -> str:
        await self.close()
        self._link, self._epochs = await self._port.open(), Epochs()
        try:
            await self.check()
        except BaseException:
            await self.close()
            raise
        return f"NMEA 0183 receiver, talker {self._epochs.talker}"

    async def check(self) -> None:
        self._drop_backlog()
        before = self._epochs.sentences
        await self._listen(lambda: self._epochs.sentences > before)

    async def close(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            await link.close()

    async def fixes(self) -> AsyncGenerator[Fix | None]:
        self._drop_backlog()
        while True:
            await self._listen(lambda: bool(self._fixes))
            yield self._fixes.popleft()

    def _drop_backlog(self) -> None:
        """The antenna may have moved since."""
        if self._link is not None:
            self._epochs.feed(self._link.discard()[-4096:])
        self._fixes.clear()

    async def _listen(self, enough: Callable[[], bool]) -> None:
        if self._link is None:
            raise InstrumentError("The GNSS receiver is not connected.")
        before, heard, waited_s, turn_s = self._epochs.sentences, False, 0.0, _SILENCE_S / 6
        while not enough():
            if waited_s >= _SILENCE_S:
                raise InstrumentError(self._complaint(heard, self._epochs.sentences > before))
            began_s = monotonic()
            data = await self._link.read(turn_s)
            waited_s += min(monotonic() - began_s, turn_s)  # a stall of the host is not silence
            self._fixes += self._epochs.feed(data)
            heard = heard or bool(data)

    def _complaint(self, heard: bool, understood: bool) -> str:
        receiver = f"The GNSS receiver on {self._port.name}"
        rate = f"that it sends NMEA at {self._port.baud} baud (4800, 9600 and 115200 are common)"
        if understood:
            return f"{receiver} sends no positions: switch its GGA sentence on."
        if heard:
            return f"{receiver} cannot be understood. Check {rate}."
        return f"{receiver} is silent. Check its power, and {rate}."
