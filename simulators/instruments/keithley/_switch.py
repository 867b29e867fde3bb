"""The commands of the 2700 and the 2750."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from simulators.instruments.keithley._bench import CHANNELS, Bench
from simulators.instruments.keithley._scpi import (
    ScpiDevice,
    between,
    on_or_off,
    one_of,
    out_of_range,
    shown,
    some_of,
)

_OVERFLOW = 9.9e37
_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    ":INITiate:CONTinuous": ("continuous", on_or_off),
    ":TRIGger:COUNt": ("triggers", between(1, 55000)),
    ":SAMPle:COUNt": ("samples", between(1, 55000)),
    "[:SENSe]:VOLTage[:DC]:RANGe:AUTO": ("auto_range", on_or_off),
    "[:SENSe]:VOLTage[:DC]:NPLCycles": ("nplc", between(0.01, 60)),
    ":FORMat:ELEMents": ("elements", some_of("READing", "UNITs")),
}


class Mainframe(ScpiDevice):
    def __init__(self, bench: Bench, model: str, slots: int) -> None:
        super().__init__(f"KEITHLEY INSTRUMENTS INC.,MODEL {model},1000002,B09  /A02  ", bench.turn)
        self._bench = bench
        self.slots = ["7709"] * bench.cards + ["NONE"] * (slots - bench.cards)
        for header, (name, parse) in _SETTINGS.items():
            self.setting(header, lambda: bench.voltmeter, name, parse)
        self.on("*OPT?", lambda _: ",".join(self.slots))
        self.on(":SYSTem:FRSWitch?", lambda _: shown(bench.front_inputs))
        self.on(":ROUTe:OPEN:ALL", lambda _: bench.set_relays(frozenset()))
        self.on(":ROUTe:MULTiple:OPEN", lambda to: bench.set_relays(bench.closed - self._list(to)))
        self.on(":ROUTe:MULTiple:CLOSe", lambda to: bench.set_relays(bench.closed | self._list(to)))
        self.on(":ROUTe:MULTiple:CLOSe?", self._closed)
        self.on("[:SENSe]:FUNCtion", self._set_function)
        self.on("[:SENSe]:VOLTage[:DC]:RANGe", self._set_range)
        self.on(":READ?", self._read)

    def power_on(self) -> None:
        self._bench.restart_switch()

    def _list(self, text: str) -> frozenset[int]:
        """The error for a bad channel is unknown. This is the one that `ROUT:CLOS` gives."""
        if not re.fullmatch(r"\(@\d{3}(, ?\d{3})*\)", text):
            raise out_of_range()
        channels = frozenset(map(int, re.findall(r"\d+", text)))
        if not all(
            1 <= c // 100 <= self._bench.cards and 1 <= c % 100 <= CHANNELS for c in channels
        ):
            raise out_of_range()
        return channels

    def _closed(self, _: str) -> str:
        return f"(@{','.join(map(str, sorted(self._bench.closed)))})"

    def _set_function(self, text: str) -> None:
        """Only DC volts are simulated."""
        one_of("VOLTage")(text)

    def _set_range(self, text: str) -> None:
        voltmeter = self._bench.voltmeter
        voltmeter.range_v, voltmeter.auto_range = between(0, 1010)(text), False

    def _read(self, _: str) -> str:
        voltmeter = self._bench.voltmeter
        most_v = 1010 if voltmeter.auto_range else 1.2 * voltmeter.range_v
        unit = "VDC" if "UNIT" in voltmeter.elements else ""
        volts = (self._bench.potential_v() for _ in range(int(voltmeter.samples)))
        return ",".join(f"{v if abs(v) <= most_v else _OVERFLOW:+.8E}{unit}" for v in volts)
