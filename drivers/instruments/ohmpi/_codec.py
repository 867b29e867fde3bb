"""Commands for an OhmPi, and what its log lines mean."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, Literal

from drivers.instruments._interfaces import Drive

Version = Literal["2023", "2024", "later"]
# The unit calls any method that is named, `shutdown` and `remove_data` too. These are all we name.
# It has no `spreadwatch_ping`: its complaint is the one prompt answer that every version gives.
Name = Literal[
    "interrupt",
    "reset_mux",
    "rs_check",
    "run_measurement",
    "set_sequence",
    "spreadwatch_ping",
    "switch_mux_off",
    "switch_mux_on",
]

DUTY_CYCLE = 0.5
# The strategy that drives what is asked and keeps the range checks. Left out, the unit would use
# its stored one, which may climb to all that the board can give.
_STEADY = {"2024": "constant", "later": "safe"}
_RECEIVER_V = 5.0  # the 2024 software never settles below `vmn_max`, which is this unless told
_PROGRESS = ("DEBUG", "EVENT")
# A reading's keys, without their case or punctuation. In 2025 these three changed their names.
_RENAMED = {"iabma": "ima", "spmv": "psmv", "vabv": "txv"}
_LONGEST_LINE = 1 << 14
_LINE = re.compile(r"[\d: -]+ UTC \| \d+ \| ([A-Z]+): (.*)", re.DOTALL)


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


@dataclass(frozen=True)
class Unknown:
    words: str


Event = Measured | Contact | Failed | Notice | Unknown
_NOTICES = {
    "Skipping ": Notice("skipped"),
    "!!!SHORT CIRCUIT!!!": Notice("short"),
    "Starting_session": Notice("started"),
    "Unable to decode command ": Notice("undecoded"),
}


def command(name: Name, cmd_id: str, arguments: dict[str, object] | None = None) -> bytes:
    message = {"cmd_id": cmd_id, "cmd": name} | ({"kwargs": arguments} if arguments else {})
    return json.dumps(message, separators=(",", ":")).encode()


def measurement(version: Version, cmd_id: str, abmn: Sequence[int], drive: Drive) -> bytes:
    """The voltage goes under every name that it has had, or a stored one would be used."""
    volts = drive.voltage_v
    arguments: dict[str, object] = {"quad": [int(take_out) for take_out in abmn]}
    arguments |= {"nb_stack": drive.stacks, "injection_duration": drive.pulse_s}
    if version == "2023":
        arguments["tx_volt"] = volts
    else:
        arguments |= {"duty_cycle": DUTY_CYCLE, "strategy": _STEADY[version]}
        arguments |= dict.fromkeys(("vab", "vab_init", "vab_req", "vab_max"), volts)
        arguments["iab_max"] = drive.current_a
    if version == "2024" and volts < _RECEIVER_V:
        arguments["vmn_max"] = volts
    arguments["cmd_id"] = cmd_id  # the outer one never reaches the reading
    return command("run_measurement", cmd_id, arguments)


def contact_test(version: Version, cmd_id: str, a: int, b: int, volts: float) -> bytes:
    key = "vab" if version == "later" else "tx_volt"
    return command("rs_check", cmd_id, {"couple": [int(a), int(b)], key: volts})


def decode(payload: bytes) -> Event | None:
    """None is a line of progress, which the unit marks as such."""
    text = payload[:_LONGEST_LINE].decode(errors="replace").strip()
    if (line := _LINE.fullmatch(text)) is None:
        return Unknown(text)
    level, message = line.groups()
    if level in _PROGRESS:
        return None
    if failed := re.match(r"Unable to execute (\w+)(\(.*)", message):
        return Failed(failed[1], failed[2])
    if message.startswith("{"):
        return _result(message) or Unknown(message)
    known = (notice for start, notice in _NOTICES.items() if message.startswith(start))
    return next(known, None) or Unknown(message)


def _result(message: str) -> Measured | Contact | None:
    """A Python dict or JSON. Neither parser takes the first's `nan` and `np.float64(1.5)`."""
    plain = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", message)
    plain = re.sub(r"(?<=: )-?(nan|NaN|null)\b", "None", plain)
    plain = re.sub(r"(?<=: )(-?)(inf|Infinity)\b", r"\g<1>1e999", plain)
    try:
        as_sent = ast.literal_eval(plain)
        if "rsdata" in as_sent:
            fields = _by_plain_keys(as_sent["rsdata"])
            a, b, kilo_ohm = (_number(fields[key]) for key in ("a", "b", "rs"))
            return Contact((a, b), 1e3 * kilo_ohm)
        fields = _by_plain_keys(as_sent)
        return Measured(
            cmd_id=str(fields["cmdid"]),
            abmn=tuple(_number(fields[lead]) for lead in "abmn"),
            is_from_2023="R [ohm]" in as_sent,
            resistance_ohm=_number(fields["rohm"]),
            voltage_v=_number(fields.get("vmnmv")) / 1e3,
            current_a=_number(fields["ima"]) / 1e3,
            scatter=abs(_number(fields.get("rstd"))) / 100,
            self_potential_v=_number(fields.get("psmv")) / 1e3,
            supply_v=_number(fields["txv"]),
            loop_ohm=1e3 * _number(fields.get("rabkohm")),
        )
    except (
        ArithmeticError,
        AttributeError,
        KeyError,
        MemoryError,
        RecursionError,
        SyntaxError,
        TypeError,
        ValueError,
    ):
        return None


def _by_plain_keys(fields: dict[str, Any]) -> dict[str, Any]:
    plain = {re.sub("[^a-z]", "", key.lower()): value for key, value in fields.items()}
    return {_RENAMED.get(key, key): value for key, value in plain.items()}


def _number(value: str | float | None) -> float:
    return nan if value is None else float(value)
