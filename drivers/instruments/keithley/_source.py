"""The 2400, which drives the current through A and B."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator

from drivers.instruments._interfaces import Drive, InstrumentError, StillOnError
from drivers.instruments._link import Port
from drivers.instruments.keithley import _codec
from drivers.instruments.keithley._box import Box, Query

_LOW_V = 21.0
_MOST_V = {"2400": 210.0, "2401": _LOW_V, "2400-LV": _LOW_V}
_MOST_A, _MOST_A_ABOVE_LOW_V = 1.0, 0.105  # the source has 1.05 A, which the cards do not take
_MARGIN, _NOISE_A = 1.05, 1e-6
_MAY_BE_ON = "The current may still be on: switch the source off before anyone touches a stake."


class Source:
    def __init__(self, port: Port, drive: Drive, patience_s: float) -> None:
        posts: list[Query] = [(":OUTP?", _codec.flag), (":SYST:ERR?", _codec.complaint)]
        self._box = Box("source", port, posts, patience_s)
        self._drive = drive
        self.current_a = min(drive.current_a, _MOST_A)
        self._voltage_v = 0.0

    async def connect(self) -> str:
        await self._box.open()
        # Twice, since half a line left by a host that died would spoil the first.
        await self._box.tell(_codec.OUTPUT_OFF, _codec.OUTPUT_OFF)
        try:
            found = await self._box.identify(_MOST_V)
        except InstrumentError:
            await self._break_off()
            raise
        await self.confirm_off()
        most_v = _MOST_V[found.model] if self.current_a <= _MOST_A_ABOVE_LOW_V else _LOW_V
        self._voltage_v = min(self._drive.voltage_v, most_v)
        await self.set_up(self.current_a)
        limits = f"{1e3 * self.current_a:g} mA and {self._voltage_v:g} V at most"
        return f"Keithley {found.model} no. {found.serial} ({limits})"

    async def close(self) -> None:
        try:
            with contextlib.suppress(InstrumentError):
                await self._box.tell(_codec.OUTPUT_OFF)
        finally:
            await self._box.close()

    async def confirm_off(self) -> None:
        if await self._box.ask(":OUTP?", _codec.flag, after=[_codec.OUTPUT_OFF]):
            raise StillOnError("The source does not turn its output off.")

    async def set_up(self, current_a: float) -> None:
        commands = _codec.source_set_up(current_a, self._voltage_v)
        if complaint := await self._box.ask(":SYST:ERR?", _codec.complaint, after=commands):
            raise InstrumentError(
                f"The source refuses its settings ({complaint}): switch it off and on again."
            )

    @contextlib.asynccontextmanager
    async def driving(self, current_a: float) -> AsyncIterator[None]:
        """Nothing is asked twice in here: with the output on, the first doubt ends it."""
        try:
            try:
                await self._box.tell(_codec.output_on(current_a, self._voltage_v))
                yield
                # Had it restarted, the voltmeter's last reading would be of no current.
                if not await self._box.ask(":OUTP?", _codec.flag, once=True):
                    raise InstrumentError("The source went off during a reading: check its power.")
            finally:
                with contextlib.suppress(InstrumentError):
                    await self._box.tell(_codec.OUTPUT_OFF)
        except InstrumentError:
            await self._make_sure_of_off()
            raise
        await self._make_sure_of_off()

    async def set_level(self, current_a: float) -> None:
        await self._box.tell(_codec.level(current_a))

    async def read(self, current_a: float) -> _codec.Output:
        output = await self._box.ask(":READ?", _codec.output, once=True)
        within_limits = (
            abs(output.current_a) <= _MARGIN * abs(current_a) + _NOISE_A
            and abs(output.voltage_v) <= _MARGIN * self._voltage_v
        )
        as_asked = abs(output.current_a - current_a) <= (_MARGIN - 1) * abs(current_a) + _NOISE_A
        if not (output.is_as_set and within_limits and (as_asked or output.in_compliance)):
            raise InstrumentError("The source does not drive as it was set: check its panel.")
        return output

    async def _make_sure_of_off(self) -> None:
        try:
            await self.confirm_off()
        except InstrumentError as error:
            await self._break_off()
            raise StillOnError(f"{error} {_MAY_BE_ON}") from error

    async def _break_off(self) -> None:
        """A source that is stuck in a reading takes no command until it is broken off."""
        with contextlib.suppress(InstrumentError):
            try:
                await self._box.break_off()
            finally:
                await self._box.tell(_codec.OUTPUT_OFF)
