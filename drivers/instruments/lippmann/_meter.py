"""The Lippmann 4point light, as a meter with four leads. Its electrode chains are undocumented."""

from __future__ import annotations

import asyncio
import contextlib
from math import nan
from statistics import median, stdev

from drivers.instruments._interfaces import (
    Drive,
    InstrumentError,
    Quadrupole,
    Reading,
    StillOnError,
)
from drivers.instruments._link import Link, Port
from drivers.instruments._replies import Replies, deadline_in
from drivers.instruments._take_outs import require_take_outs
from drivers.instruments.lippmann import _codec as codec
from qc.resistivity import ContactTest

_GAP_S, _SETTLE_S = 0.5, 0.4
_PERIODS = 2.1  # for one value, at most
_FEWEST_VALUES = 3  # its replies have no checksum and no fixed form: a median outvotes a bad one
_TRIES = 3
_MOST_OWED = 64
_MAY_BE_ON = "The current may still be on: switch the meter off before anyone touches a stake."


class _Silent(InstrumentError):
    """The link is still there."""


class LippmannMeter:
    """It has no command for a voltage limit, so `drive.voltage_v` does nothing.

    Its replies to settings are unknown. So each is followed by a question about the battery, whose
    answer shows that the meter was listening, and had no time to restart.
    """

    name = "Lippmann 4point light"
    switched = False
    reach = (
        "This meter has no voltage limit. It drives its full voltage into a poor contact or a "
        "stake in a hand: take that to be dangerous."
    )
    take_outs: int | None = None

    def __init__(
        self, port: Port, drive: Drive, frequency_hz: float = 4.16, *, patience_s: float = 2.0
    ) -> None:
        self._port, self._patience_s = port, patience_s
        current, self._current_a = codec.current(drive.current_a)
        self._settings = (codec.frequency(frequency_hz), current)
        self._values = max(drive.stacks, _FEWEST_VALUES)
        self._value_s = _PERIODS / frequency_hz
        self.reading_s = _GAP_S + _SETTLE_S + self._values * self._value_s
        self._opened: tuple[Link, Replies] | None = None
        # Both outlast the connection, as a late reply may.
        self._owed = 0  # how many replies may still be on their way
        self._to_flush = 0  # how many more must come before no old value can

    async def connect(self) -> str:
        await self.close()
        link = await self._port.open()
        self._opened = link, Replies(link)
        try:
            battery_v = await self._confirm_off()
            version = codec.version(await self._tell(codec.VERSION))
        except BaseException:
            await self.close()
            raise
        return f"{self.name}, software {version or 'unknown'}, battery {battery_v:.1f} V"

    async def check(self) -> None:
        await self._confirm_off()

    async def close(self) -> None:
        if self._opened:
            try:
                with contextlib.suppress(InstrumentError):
                    await self._send(codec.OFF)
            finally:
                link, self._opened = self._opened[0], None
                await link.close()

    async def measure(self, abmn: Quadrupole) -> Reading:
        require_take_outs(abmn, None)
        await self._set((codec.OFF, *self._settings))
        try:
            try:
                values = await self._transmit()
            except BaseException:
                with contextlib.suppress(InstrumentError):
                    await self._send(codec.OFF)
                raise
        except InstrumentError:
            await self._make_sure_of_off()
            raise
        await self._make_sure_of_off()
        return _reading(values, self._current_a) if values else Reading(refused=True)

    async def test_contact(self, a: int, b: int) -> ContactTest:
        """No command is known that gives the loop's resistance."""
        require_take_outs((a, b), None)
        return ContactTest(a, nan, b)

    async def _transmit(self) -> list[complex]:
        """Empty if the meter complains."""
        await self._tell(codec.ON)
        await self._battery_v()
        await asyncio.sleep(_SETTLE_S)
        values = []
        for _ in range(self._values):
            if (value := await self._value()) is None:
                return []
            values.append(value)
        return values

    async def _value(self) -> complex | None:
        self._ends()[1].discard()
        self._to_flush = self._owed + 1
        await self._send(codec.MEASURE)
        deadline_s = deadline_in(self._patience_s + self._value_s)
        while (line := await self._ends()[1].next(deadline_s)) is not None:
            if (value := codec.potential_v(line)) is not None:
                self._owed = self._to_flush = 0
                return value
            if codec.is_complaint(line):
                return None
            if codec.battery_v(line) is None:
                raise InstrumentError(
                    f"The meter gave a reply that makes no sense ({line[:40]!a}): "
                    "check its display, its cable and the stakes."
                )
        raise self._silent()

    async def _make_sure_of_off(self) -> None:
        try:
            await self._confirm_off()
        except InstrumentError as error:
            raise StillOnError(f"{error} {_MAY_BE_ON}") from error

    async def _confirm_off(self) -> float:
        return await self._set((codec.OFF,))

    async def _set(self, letters: tuple[bytes, ...]) -> float:
        """Gives the battery's voltage. After a silence it starts again: all may be forgotten."""
        for _ in range(_TRIES):
            with contextlib.suppress(_Silent):
                for letter in letters:
                    await self._tell(letter)
                    battery_v = await self._battery_v()
                return battery_v
        raise self._silent()

    async def _tell(self, letter: bytes) -> str:
        self._ends()[1].discard()
        await self._send(letter)
        line = await self._ends()[1].next(deadline_in(min(_GAP_S, self._patience_s)))
        if line is not None:
            self._owed = max(self._owed - 1, 0)
        return line or ""

    async def _battery_v(self) -> float:
        """Replies keep their order, so asking often enough also flushes out a late value."""
        while True:
            await self._send(codec.BATTERY)
            deadline_s, battery_v = deadline_in(self._patience_s), None
            while battery_v is None:
                if (line := await self._ends()[1].next(deadline_s)) is None:
                    raise self._silent()
                battery_v = codec.battery_v(line)
            self._owed, self._to_flush = max(self._owed - 1, 0), max(self._to_flush - 1, 0)
            if not self._to_flush:
                return battery_v

    async def _send(self, letter: bytes) -> None:
        self._owed = min(self._owed + 1, _MOST_OWED)
        await self._ends()[0].write(letter)

    def _ends(self) -> tuple[Link, Replies]:
        if self._opened is None:
            raise InstrumentError(f"The meter on {self._port.name} is not connected.")
        return self._opened

    def _silent(self) -> _Silent:
        return _Silent(
            f"The meter on {self._port.name} does not answer: check its power and its cable, "
            "and choose RMT in its menu."
        )


def _reading(values: list[complex], current_a: float) -> Reading:
    in_phase = [value.real for value in values]
    voltage_v, quadrature_v = median(in_phase), median(value.imag for value in values)
    return Reading(
        resistance_ohm=voltage_v / current_a,
        current_a=current_a,
        voltage_v=voltage_v,
        scatter=stdev(in_phase) / abs(voltage_v) if voltage_v else nan,
        chargeability=quadrature_v / voltage_v if voltage_v else nan,
    )
