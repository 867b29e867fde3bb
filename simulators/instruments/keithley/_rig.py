"""Both boxes on one bench, each a device for a wire of its own."""

from __future__ import annotations

from typing import Literal

from simulators.instruments.keithley._bench import COLUMNS, Bench
from simulators.instruments.keithley._source import SourceMeter
from simulators.instruments.keithley._switch import Mainframe
from simulators.resistivity import Stakes

_SLOTS = {"2700": 2, "2750": 5}


class KeithleyRig:
    """Unless `cards` is given, there are as many as the stakes need and the slots hold."""

    def __init__(
        self,
        stakes: Stakes,
        model: Literal["2700", "2750"] = "2750",
        cards: int | None = None,
        seed: int = 0,
    ) -> None:
        if cards is None:
            cards = min(-(-stakes.count // COLUMNS), _SLOTS[model])
        if not 0 <= cards <= _SLOTS[model]:
            raise ValueError(
                f"A {model} has {_SLOTS[model]} slots, so it cannot hold {cards} cards."
            )
        self.bench = Bench(stakes, cards, seed)
        self.source = SourceMeter(self.bench)
        self.switch = Mainframe(self.bench, model, _SLOTS[model])
