"""Commands for an OhmPi, and what its log lines mean."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Literal

Version = Literal["2023", "2024", "later"]
# The unit calls any method that is named, `shutdown` and `remove_data` too. These are all we name.
# It has no `spreadwatch_ping`: its complaint is the one prompt answer that every version gives.
Name = Literal[
    "interrupt",
    "reset_mux",
    "rs_check",
    "run_measurement",
    "spreadwatch_ping",
    "switch_mux_off",
    "switch_mux_on",
]

DUTY_CYCLE = 0.5
_VOLTAGE_KEYS = {"2023": ["tx_volt"], "2024": ["vab"], "later": ["vab_init", "vab_req"]}
_LONGEST_LINE = 1 << 14
_LINE = re.compile(r"[\d: -]+ UTC \| \d+ \| [A-Z]+: (.*)", re.DOTALL)


@dataclass(frozen=True)
class Measured:
    cmd_id: str
    abmn: tuple[float, ...]
    is_from_2023: bool
    resistance_ohm: float
    voltage_v: float
    current_a: float
    scatter: float
    self_potential_v: float
    supply_v: float
    loop_ohm: float


@dataclass(frozen=True)
class Contact:
    pair: tuple[float, float]
    ohm: float


@dataclass(frozen=True)
class Failed:
    name: str
    words: str  # its arguments, and then why


@dataclass(frozen=True)
class Notice:
    kind: Literal["skipped", "short", "started", "undecoded"]


Event = Measured | Contact | Failed | Notice
_NOTICES = {
    "Skipping ": Notice("skipped"),
    "!!!SHORT CIRCUIT!!!": Notice("short"),
    "Starting_session": Notice("started"),
    "Unable to decode command ": Notice("undecoded"),
}


def command(name: Name, cmd_id: str, arguments: dict[str, object] | None = None) -> bytes:
    message = {"cmd_id": cmd_id, "cmd": name} | ({"kwargs": arguments} if arguments else {})
    return json.dumps(message, separators=(",", ":")).encode()


def measurement(
    version: Version, cmd_id: str, abmn: Sequence[int], stacks: int, pulse_s: float, volts: float
) -> bytes:
    """With no `strategy`, since some skip the unit's range checks."""
    arguments: dict[str, object] = {"quad": [int(take_out) for take_out in abmn]}
    arguments |= {"nb_stack": stacks, "injection_duration": pulse_s}
    if version != "2023":
        arguments["duty_cycle"] = DUTY_CYCLE
    arguments |= dict.fromkeys(_VOLTAGE_KEYS[version], volts)
    arguments["cmd_id"] = cmd_id  # the outer one never reaches the reading
    return command("run_measurement", cmd_id, arguments)


def contact_test(version: Version, cmd_id: str, a: int, b: int, volts: float) -> bytes:
    key = "vab" if version == "later" else "tx_volt"
    return command("rs_check", cmd_id, {"couple": [int(a), int(b)], key: volts})


def decode(payload: bytes) -> Event | None:
    """None is a line that does not concern us, or noise."""
    line = _LINE.fullmatch(payload[:_LONGEST_LINE].decode(errors="replace").strip())
    if line is None:
        return None
    message = line[1]
    if failed := re.match(r"Unable to execute (\w+)(\(.*)", message):
        return Failed(failed[1], failed[2])
    if message.startswith("{"):
        return _result(message)
    return next((notice for start, notice in _NOTICES.items() if message.startswith(start)), None)


def _result(message: str) -> Measured | Contact | None:
    """A Python dict or JSON. Neither parser takes the first's `nan` and `np.float64(1.5)`."""
    plain = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", message)
    plain = re.sub(r"(?<=: )-?(nan|NaN|null)\b", "None", plain)
    plain = re.sub(r"(?<=: )(-?)(inf|Infinity)\b", r"\g<1>1e999", plain)
    try:
        fields = ast.literal_eval(plain)
        if "rsdata" in fields:
            a, b, kilo_ohm = (_number(fields["rsdata"][key]) for key in ("A", "B", "rs"))
            return Contact((a, b), 1e3 * kilo_ohm)
        is_from_2023 = "R [ohm]" in fields
        return Measured(
            cmd_id=str(fields["cmd_id"]),
            abmn=tuple(_number(fields[lead]) for lead in "ABMN"),
            is_from_2023=is_from_2023,
            resistance_ohm=_number(fields["R [ohm]" if is_from_2023 else "R [Ohm]"]),
            voltage_v=_number(fields.get("Vmn [mV]")) / 1e3,
            current_a=_number(fields["I [mA]"]) / 1e3,
            scatter=abs(_number(fields.get("R_std [%]"))) / 100,
            self_potential_v=_number(fields.get("Ps [mV]")) / 1e3,
            supply_v=_number(fields.get("Tx [V]")),
            loop_ohm=1e3 * _number(fields.get("R_ab [kOhm]")),
        )
    except (
        ArithmeticError,
        KeyError,
        MemoryError,
        RecursionError,
        SyntaxError,
        TypeError,
        ValueError,
    ):
        return None


def _number(value: str | float | None) -> float:
    return nan if value is None else float(value)
