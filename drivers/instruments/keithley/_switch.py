"""The 2700 or 2750, which joins the leads to the take-outs and reads M against N."""

from __future__ import annotations

from collections.abc import Sequence

from drivers.instruments._interfaces import InstrumentError
from drivers.instruments._link import Port
from drivers.instruments.keithley import _codec
from drivers.instruments.keithley._box import Box, Query

_MODELS = ("2700", "2750")
_MATRIX = "7709"


class Switch:
    """Its relays may move only while the source is known to be off."""

    def __init__(self, port: Port, patience_s: float) -> None:
        posts: list[Query] = [("*OPC?", _codec.flag), ("ROUT:MULT:CLOS?", _codec.closed)]
        self._box = Box("switch", port, posts, patience_s)
        self.take_outs: int | None = None

    async def connect(self) -> str:
        await self._box.open()
        found = await self._box.identify(_MODELS)
        cards = await self._box.ask("*OPT?", _codec.cards)
        count = cards.count(_MATRIX)
        if not count or cards != [_MATRIX] * count + ["NONE"] * (len(cards) - count):
            raise InstrumentError(
                f"The switch needs {_MATRIX} cards only, from slot 1 with no gap, "
                f"but its slots hold {', '.join(cards)}."
            )
        self.take_outs = count * _codec.COLUMNS
        await self.route(())
        return f"{found.model} no. {found.serial} ({self.take_outs} take-outs)"

    async def close(self) -> None:
        await self._box.close()

    async def route(self, take_outs: Sequence[int]) -> None:
        commands = [_codec.OPEN_ALL]
        if take_outs:
            commands += [*_codec.VOLTMETER_SET_UP, _codec.close(_codec.crosspoints(take_outs))]
        await self._box.ask("*OPC?", _codec.flag, after=commands)
        await self.confirm(take_outs)

    async def confirm(self, take_outs: Sequence[int]) -> None:
        await self.confirm_inputs()
        if await self._box.ask("ROUT:MULT:CLOS?", _codec.closed) != _codec.crosspoints(take_outs):
            raise InstrumentError(
                "The switch's relays are not as they were set: check its power and its cards."
            )

    async def confirm_inputs(self) -> None:
        if not await self._box.ask("SYST:FRSW?", _codec.flag):
            raise InstrumentError("The switch reads its rear inputs: set its INPUTS button to F.")

    async def release(self) -> None:
        await self._box.tell(_codec.OPEN_ALL)

    async def read_v(self) -> float:
        return await self._box.ask("READ?", _codec.volts, once=True)
