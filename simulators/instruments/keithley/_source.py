"""The 2400's commands."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from simulators.instruments.keithley._bench import Bench, SourceSettings
from simulators.instruments.keithley._scpi import (
    Refusal,
    ScpiDevice,
    between,
    on_or_off,
    one_of,
    out_of_range,
    shown,
    some_of,
)

_IDENTITY = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1000001,C32   Oct  4 2010/A02  /S/K"
_MISSING = 9.91e37
_CURRENT_RANGES_A = [1.05 * 10.0**power for power in range(-6, 1)]
_ELEMENTS = some_of("VOLTage", "CURRent", "RESistance", "TIME", "STATus")
_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    ":SOURce:FUNCtion[:MODE]": ("function", one_of("VOLTage", "CURRent")),
    ":SOURce:VOLTage[:LEVel]": ("voltage_v", between(-210, 210)),
    ":SOURce:CURRent[:LEVel]": ("current_a", between(-1.05, 1.05)),
    ":SOURce:CURRent:RANGe": ("current_range_a", between(-1.05, 1.05)),
    ":SOURce:CURRent:RANGe:AUTO": ("auto_range", on_or_off),
    ":SOURce:CLEar:AUTO": ("auto_off", on_or_off),
    "[:SENSe]:VOLTage:PROTection": ("compliance_v", between(0.0002, 210)),
    "[:SENSe]:CURRent:PROTection": ("compliance_a", between(1e-9, 1.05)),
    "[:SENSe]:VOLTage:RANGe:AUTO": ("volts_auto_range", on_or_off),
    "[:SENSe]:VOLTage:NPLCycles": ("nplc", between(0.01, 10)),
    "[:SENSe]:CURRent:NPLCycles": ("nplc", between(0.01, 10)),
    "[:SENSe]:FUNCtion:CONCurrent": ("concurrent", on_or_off),
    "[:SENSe]:RESistance:MODE": ("ohms_mode", one_of("MANual", "AUTO")),
    ":SYSTem:RSENse": ("remote_sense", on_or_off),
    ":ROUTe:TERMinals": ("terminals", one_of("FRONt", "REAR")),
    ":OUTPut:SMODe": ("off_state", one_of("NORMal", "HIMPedance", "ZERO", "GUARd")),
    ":FORMat:ELEMents": ("elements", _ELEMENTS),
}


class SourceMeter(ScpiDevice):
    def __init__(self, bench: Bench) -> None:
        super().__init__(_IDENTITY, bench.turn)
        self._bench = bench
        # These come first, and so take the place of the plain settings of the same name.
        self.on(":SOURce:CURRent[:LEVel]", self._set_current)
        self.on(":SOURce:CURRent:RANGe", self._set_range)
        self.on(":SYSTem:RSENse", self._set_sense)
        for header, (name, parse) in _SETTINGS.items():
            self.setting(header, lambda: bench.source, name, parse)
        self.on("*RST", lambda _: self.power_on())
        self.on(":OUTPut[:STATe]", lambda text: bench.set_output(on_or_off(text)))
        self.on(":OUTPut[:STATe]?", lambda _: shown(bench.source.output))
        self.on("[:SENSe]:FUNCtion[:ON]", self._also_measure)
        self.on("[:SENSe]:FUNCtion[:ON]:ALL", lambda _: self._also_measure("VOLT,CURR,RES"))
        self.on(":READ?", self._read)
        self.on(":MEASure?", partial(self._measure, "CURR"))
        self.on(":MEASure:CURRent?", partial(self._measure, "CURR"))
        self.on(":MEASure:VOLTage?", partial(self._measure, "VOLT"))

    def power_on(self) -> None:
        self._bench.set_output(False)
        self._bench.source = SourceSettings()

    def _set_current(self, text: str) -> None:
        source = self._bench.source
        most_a = _CURRENT_RANGES_A[-1] if source.auto_range else source.current_range_a
        current_a = between(-most_a, most_a)(text)
        if abs(current_a) > 0.105 and source.compliance_v > 21:
            raise Refusal(826, "Attempt to exceed power limit")
        source.current_a = current_a

    def _set_range(self, text: str) -> None:
        source, wanted_a = self._bench.source, abs(between(-1.05, 1.05)(text))
        range_a = min(each for each in _CURRENT_RANGES_A if each >= wanted_a)
        if abs(source.current_a) > range_a:
            raise out_of_range()
        source.current_range_a, source.auto_range = range_a, False

    def _set_sense(self, text: str) -> None:
        if on_or_off(text) != self._bench.source.remote_sense:
            self._bench.set_output(False)
            self._bench.source.remote_sense = on_or_off(text)

    def _also_measure(self, text: str) -> None:
        source = self._bench.source
        kept = source.measured if source.concurrent else set()
        source.measured = kept | set(some_of("VOLTage", "CURRent", "RESistance")(text))

    def _measure(self, function: str, text: str) -> str:
        self._also_measure(function)
        self._bench.set_output(True)
        return self._read(text)

    def _read(self, _: str) -> str:
        source = self._bench.source
        if source.auto_off:
            self._bench.set_output(True)
        if not source.output:
            raise Refusal(803, "Not permitted with OUTPUT off")
        now = self._bench.terminals()
        if source.auto_off:
            self._bench.set_output(False)
        bits = {
            2: source.terminals == "FRON",
            3: now.in_compliance,
            10: source.ohms_mode == "AUTO",
            11: "VOLT" in source.measured,
            12: "CURR" in source.measured,
            13: "RES" in source.measured,
            15: source.function == "CURR",
            22: source.remote_sense,
        }
        fields = {"VOLT": now.voltage_v, "CURR": now.current_a}
        fields["RES"] = now.voltage_v / now.current_a if now.current_a else _MISSING
        level = source.current_a if source.function == "CURR" else source.voltage_v
        for name in set(fields) - source.measured:
            fields[name] = level if name == source.function else _MISSING
        fields |= {"TIME": self.now_s, "STAT": sum(1 << bit for bit in bits if bits[bit])}
        return ",".join(shown(float(fields[name])) for name in source.elements)
