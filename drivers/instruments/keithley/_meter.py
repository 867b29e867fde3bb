"""The two Keithleys as one multi-electrode meter."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from math import nan

from drivers.instruments._interfaces import Drive, Quadrupole, Reading
from drivers.instruments._link import Port
from drivers.instruments._take_outs import require_take_outs
from drivers.instruments.keithley._source import Source
from drivers.instruments.keithley._stacking import Pulse, stacked
from drivers.instruments.keithley._switch import Switch
from qc.resistivity import ContactTest

_CONTACT_A, _CONTACT_S = 0.001, 0.05
# From the bytes that pass at the factory's baud rates, and one mains cycle for each value.
_SWITCHING_S, _READ_S = 0.9, 0.2


class KeithleyMeter:
    """Both boxes are set up anew for each reading, since either may have restarted unseen."""

    name = "Keithley"
    switched = True
    reach = ""

    def __init__(
        self, source: Port, switch: Port, drive: Drive, *, patience_s: float = 3.0
    ) -> None:
        self._source = Source(source, drive, patience_s)
        self._switch = Switch(switch, patience_s)
        self._drive = drive
        self.take_outs: int | None = None
        self.reading_s = _SWITCHING_S + 2 * drive.stacks * (drive.pulse_s + _READ_S)

    async def connect(self) -> str:
        await self.close()
        try:
            identity = f"{await self._source.connect()} with {await self._switch.connect()}"
        except BaseException:
            await self.close()
            raise
        self.take_outs = self._switch.take_outs
        return identity

    async def check(self) -> None:
        await self._source.confirm_off()
        await self._switch.confirm_inputs()

    async def close(self) -> None:
        try:
            await self._source.close()
        finally:
            await self._switch.close()

    async def measure(self, abmn: Quadrupole) -> Reading:
        drive = self._drive
        return await self._inject(abmn, self._source.current_a, drive.stacks, drive.pulse_s)

    async def test_contact(self, a: int, b: int) -> ContactTest:
        current_a = min(self._source.current_a, _CONTACT_A)
        reading = await self._inject((a, b), current_a, 1, min(self._drive.pulse_s, _CONTACT_S))
        return ContactTest(a, reading.loop_ohm, b, failed=reading.refused)

    async def _inject(
        self, take_outs: Sequence[int], current_a: float, stacks: int, pulse_s: float
    ) -> Reading:
        require_take_outs(take_outs, self.take_outs)
        await self._source.confirm_off()
        await self._switch.route(take_outs)
        await self._source.set_up(current_a)
        pulses: list[Pulse] = []
        async with self._source.driving(current_a):
            for level_a in [current_a, -current_a] * stacks:
                if pulses:
                    await self._source.set_level(level_a)
                await asyncio.sleep(pulse_s)
                output = await self._source.read(level_a)
                potential_v = await self._switch.read_v() if len(take_outs) == 4 else nan
                pulses.append(Pulse(output, potential_v))
                if pulses[-1].is_refused:
                    break
        await self._switch.confirm(take_outs)
        await self._switch.release()
        return stacked(pulses)
