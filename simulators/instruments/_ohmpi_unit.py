"""An OhmPi's software: commands in, log lines out, and what a bad network does. No sockets."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from math import inf, nan
from random import Random
from typing import Any

from drivers.instruments.ohmpi import Version
from simulators.instruments._cable import WireFault
from simulators.instruments._ohmpi_board import Board, Regulation, as_asked, climbing, within
from simulators.resistivity import Stakes

Message = tuple[str, bytes]  # the last part of the topic, and the payload

# Of the electrodes, Vmn, I, R, its scatter, the self-potential, the supply and the loop.
_KEYS = {
    "2023": (*"ABMN", "Vmn [mV]", "I [mA]", "R [ohm]", "", "Ps [mV]", "Tx [V]", ""),
    "2024": (
        *(*"ABMN", "Vmn [mV]", "I [mA]", "R [Ohm]"),
        *("R_std [%]", "Ps [mV]", "Tx [V]", "R_ab [kOhm]"),
    ),
    "later": (
        *(*"abmn", "vmn_[mV]", "iab_[mA]", "r_[Ohm]"),
        *("r_std_[%]", "sp_[mV]", "vab_[V]", "rab_[kOhm]"),
    ),
}
_STEADY = {"2024": "constant", "later": "safe"}
_DEFAULT_V, _SHORT_OHM = 5.0, 1.0
_BOARD_V, _BOARD_A = 50.0, 0.05
_RECEIVER_V = 5.0  # the 2024 software never settles below its receiver's range


class OhmPiUnit:
    """It obeys in turn. It runs no sequence, and takes no longer than it injects."""

    def __init__(self, stakes: Stakes, version: Version = "2024", seed: int = 0) -> None:
        self.board, self._version, self._random = Board(stakes, seed), version, Random(seed)
        self.settings: dict[str, Any] = {"strategy": "vmax"}  # as its last user left them
        self._has_sequence = False
        self._commands: deque[bytes] = deque()
        self._lines: deque[tuple[float, Message]] = deque()
        self._free_s = -inf
        self._until_s = dict.fromkeys(WireFault, -inf)
        self._for_next_line: dict[WireFault, float] = {}
        self._methods: dict[str, Callable[..., None]] = {
            "run_measurement": self._run_measurement,
            "rs_check": self._rs_check,
            "set_sequence": self._set_sequence,
            "switch_mux_on": self._switch_mux_on,
            "switch_mux_off": lambda quadrupole: self.board.closed.discard(tuple(quadrupole)),
            "reset_mux": self.board.closed.clear,
            "interrupt": lambda: None,
        }
        self._log("data", "INFO", "Starting_session")

    def strike(self, fault: WireFault, seconds: float, now_s: float) -> None:
        """MQTT delivers whole messages, so a split one is like any other."""
        if fault in (WireFault.GARBAGE, WireFault.LATE):
            self._for_next_line[fault] = seconds
        self._until_s[fault] = now_s + seconds
        if fault is WireFault.REBOOT:
            for forgotten in (self._commands, self._lines, self.board.closed):
                forgotten.clear()
            self._free_s, self._has_sequence = now_s + seconds, False
            self._log("data", "INFO", "Starting_session")

    def is_online(self, now_s: float) -> bool:
        return now_s >= max(self._until_s[WireFault.PULLED], self._until_s[WireFault.REBOOT])

    def carry(self, commands: list[bytes], now_s: float) -> list[Message]:
        """What it publishes by now, having been sent these. Called often, with nothing too."""
        self._commands.extend(commands if self.is_online(now_s) else ())
        while self._commands and now_s >= self._free_s:
            self._free_s = now_s
            self._obey(self._commands.popleft())
        due = []
        while self._lines and self._lines[0][0] <= now_s:
            due.append(self._lines.popleft()[1])
        return due if self.is_online(now_s) and now_s >= self._until_s[WireFault.SILENCE] else []

    def _obey(self, payload: bytes) -> None:
        try:
            message = json.loads(payload)
            name, arguments = message["cmd"], message.get("kwargs") or {}
        except (ValueError, TypeError, KeyError):
            self._log("exec", "WARNING", f"Unable to decode command {payload!r}")
            return
        try:
            if name not in self._methods:
                raise AttributeError(f"'OhmPi' object has no attribute '{name}'")
            self._methods[name](**arguments)
        except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
            self._log("exec", "ERROR", f"Unable to execute {name}({arguments}): {error}")

    def _set_sequence(self, sequence: list[list[int]]) -> None:
        self._has_sequence = bool(sequence)

    def _switch_mux_on(self, quadrupole: list[int]) -> None:
        if self._version == "2023" and not self._has_sequence:
            self._log("exec", "WARNING", "The multiplexer is not in use.")  # our own words
        elif len(quadrupole) != 4 or not self.board.has(tuple(quadrupole)):
            raise ValueError(f"no relays for {quadrupole}")  # our own words
        else:
            self.board.closed.add(tuple(quadrupole))

    def _run_measurement(
        self,
        quad: list[int],
        nb_stack: int = 1,
        injection_duration: float = 0.2,
        cmd_id: str | None = None,
        **others: Any,
    ) -> None:
        asked_v, regulation = self._supply(others)
        switches = self._version != "2023" and 0 not in quad  # with a 0 it injects all the same
        if switches and not self._close(quad):
            return
        done = self.board.inject(asked_v, nb_stack, regulation)
        if switches:
            self.board.closed.discard(tuple(quad))
        self._free_s += nb_stack * 2 * injection_duration / others.get("duty_cycle", 0.5)
        echoes = self._version == "2023" and self.board.fixed_supply_v is not None
        scatter = 100 * done.spread_v / abs(done.potential_v) if done.potential_v else nan
        values = (
            *map(str, quad),
            1e3 * done.potential_v,
            1e3 * done.current_a,
            done.potential_v / done.current_a,
            scatter,
            1e3 * done.self_potential_v,
            float(asked_v if echoes else done.supply_v),
            done.supply_v / done.current_a / 1e3,
        )
        fields: dict[str, object] = {"time": datetime.now().isoformat()}
        fields |= {k: v for k, v in zip(_KEYS[self._version], values, strict=True) if k}
        shown = [f"{k!r}: {self._shown(v)}" for k, v in (fields | {"cmd_id": str(cmd_id)}).items()]
        self._log("data", "INFO", f"{{{', '.join(shown)}}}")

    def _supply(self, given: dict[str, Any]) -> tuple[float, Regulation]:
        """What is not given comes from the unit's stored settings."""
        if self._version == "2023":
            if unknown := set(given) - {"tx_volt", "strategy"}:
                raise TypeError(f"run_measurement() got an unexpected keyword argument {unknown}")
            return given.get("tx_volt", _DEFAULT_V), climbing
        given = self.settings | given
        if given["strategy"] not in (_STEADY[self._version], "vmax"):
            raise ValueError(f"no strategy {given['strategy']}")  # our own words
        asked_v = given.get("vab" if self._version == "2024" else "vab_req", _DEFAULT_V)
        least_v = given.get("vmn_max", _RECEIVER_V) if self._version == "2024" else 0.0
        regulation = within(given.get("vab_max", _BOARD_V), given.get("iab_max", _BOARD_A), least_v)
        return _BOARD_V if given["strategy"] == "vmax" else asked_v, regulation

    def _rs_check(self, couple: list[int], **voltage: float) -> None:
        if self._version == "2023" or set(voltage) - {"vab", "tx_volt"}:
            raise TypeError("rs_check() got an unexpected keyword argument")
        a, b = couple
        if self._close(couple):
            done = self.board.inject(next(iter(voltage.values()), _DEFAULT_V), 1, as_asked)
            self.board.closed.discard((a, b))
            ohm = done.supply_v / done.current_a
            if ohm < _SHORT_OHM:
                self._log("exec", "WARNING", "!!!SHORT CIRCUIT!!!")
            result = {"rsdata": {"A": a, "B": b, "rs": round(ohm / 1e3, 3)}}
            self._log("data", "INFO", json.dumps(result))

    def _close(self, take_outs: list[int]) -> bool:
        if cabled := self.board.has(tuple(take_outs)):
            self.board.closed.add(tuple(take_outs))
        else:
            self._log("exec", "INFO", f"Skipping {take_outs}")
        return cabled

    def _shown(self, value: object) -> str:
        if not isinstance(value, float):
            return repr(value)
        plain = repr(round(float(value), 3))
        return f"np.float64({plain})" if self._version == "2024" else plain  # as on NumPy 2

    def _log(self, topic: str, level: str, message: str) -> None:
        payload = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC | 812 | {level}: {message}".encode()
        faults, self._for_next_line = self._for_next_line, {}
        if WireFault.GARBAGE in faults:  # TCP changes no digit, but a line can be cut short
            payload = payload[: self._random.randrange(len(payload))] + self._random.randbytes(8)
        self._lines.append((self._free_s + faults.get(WireFault.LATE, 0.0), (topic, payload)))
