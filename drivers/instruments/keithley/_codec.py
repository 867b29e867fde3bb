"""The words of the two Keithleys. Each parser raises `ValueError` at what it does not expect."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

COLUMNS = 8
IDENTIFY = "*IDN?"
OUTPUT_OFF = ":OUTP OFF"
OPEN_ALL = "ROUT:OPEN:ALL"
BREAK = b"\x03"
VOLTMETER_SET_UP = (
    "INIT:CONT OFF",
    "TRIG:COUN 1",
    "SAMP:COUN 1",
    "FUNC 'VOLT'",
    "VOLT:RANG:AUTO ON",
    "VOLT:NPLC 1",
    "FORM:ELEM READ",
)

_ROW_OF_A = 3  # then B, M and N
_OVERFLOW = 9.9e37
# There is no checksum, so the count of digits is all that shows a digit added by noise.
_SOURCE_FIELD = r"[+-]\d\.\d{6}E[+-]\d\d"
_VOLTMETER_FIELD = r"[+-]\d\.\d{8}E[+-]\d\d"
_FRONT, _COMPLIANCE, _OVER_VOLTAGE = 1 << 2, 1 << 3, 1 << 4
# With both, the source chooses its own current. Auto-ohms alone is how real ones start.
_AUTO_OHMS_MEASURED = 1 << 10 | 1 << 13
_VOLTS_MEASURED, _AMPS_MEASURED, _CURRENT_SOURCE = 1 << 11, 1 << 12, 1 << 15
_RANGE_COMPLIANCE, _REMOTE_SENSE = 1 << 16, 1 << 22
_AS_SET = _FRONT | _VOLTS_MEASURED | _AMPS_MEASURED | _CURRENT_SOURCE


@dataclass(frozen=True)
class Identity:
    maker: str
    model: str
    serial: str


@dataclass(frozen=True)
class Output:
    """What the source measured at its own terminals."""

    voltage_v: float
    current_a: float
    in_compliance: bool
    is_as_set: bool


def encode(*lines: str) -> bytes:
    return "".join(f"{line}\r" for line in lines).encode("ascii")


def source_set_up(current_a: float, voltage_v: float) -> tuple[str, ...]:
    return (
        "*CLS",
        ":SYST:RSEN OFF",
        ":ROUT:TERM FRON",
        ":OUTP:SMOD NORM",
        ":SOUR:CLE:AUTO OFF",
        ":SENS:RES:MODE MAN",
        ":SENS:FUNC:CONC ON",
        ':SENS:FUNC:ON "VOLT"',
        ':SENS:FUNC:ON "CURR"',
        ":SENS:VOLT:RANG:AUTO 1",
        ":SENS:VOLT:NPLC 1",
        ":FORM:ELEM VOLT,CURR,STAT",
        _limits(current_a, voltage_v),
    )


def output_on(current_a: float, voltage_v: float) -> str:
    """One line with its limits, so that no restart can come between them and the current."""
    return f"{_limits(current_a, voltage_v)};:OUTP ON"


def level(current_a: float) -> str:
    return f":SOUR:CURR {current_a:.6g}"


def _limits(current_a: float, voltage_v: float) -> str:
    compliance = f":SENS:VOLT:PROT {voltage_v:.6g}"
    return f":SOUR:FUNC CURR;:SOUR:CURR:RANG:AUTO 1;{compliance};{level(current_a)}"


def crosspoints(take_outs: Sequence[int]) -> frozenset[int]:
    """The channels that join A, B, M and N, or only A and B, to these take-outs."""
    places = (divmod(take_out - 1, COLUMNS) for take_out in take_outs)
    return frozenset(
        100 * (card + 1) + COLUMNS * (row - 1) + column + 1
        for row, (card, column) in enumerate(places, _ROW_OF_A)
    )


def close(channels: frozenset[int]) -> str:
    return f"ROUT:MULT:CLOS (@{','.join(map(str, sorted(channels)))})"


def identity(line: str) -> Identity:
    fields = _match(r"([A-Za-z][^,]*),([^,]+),([^,]*),[^,]*", line).groups()
    if not (line.isascii() and line.isprintable()):
        raise ValueError(line)
    maker, model, serial = (field.strip().upper() for field in fields)
    return Identity(maker, model.removeprefix("MODEL").strip(), serial)


def flag(line: str) -> bool:
    return _match("[01]", line)[0] == "1"


def complaint(line: str) -> str:
    """Empty if the error queue is."""
    number, words = _match(r'([+-]?\d{1,3}), ?"([ -~]*)"', line).groups()
    if (int(number) == 0) != (words.lower() == "no error"):
        raise ValueError(line)
    return f"{words}, error {number}" if int(number) else ""


def cards(line: str) -> list[str]:
    _match(r"(\d{4}|NONE)(, ?(\d{4}|NONE))+", line)
    return line.replace(" ", "").split(",")


def closed(line: str) -> frozenset[int]:
    _match(r"\(@(\d{3}(, ?\d{3})*)?\)", line)
    return frozenset(map(int, re.findall(r"\d+", line)))


def output(line: str) -> Output:
    _match(f"{_SOURCE_FIELD}(,{_SOURCE_FIELD}){{2}}", line)
    volts, amps, status = line.split(",")
    bits = int(float(status))
    held = bits & (_COMPLIANCE | _RANGE_COMPLIANCE | _OVER_VOLTAGE)
    sets_itself = bits & _AUTO_OHMS_MEASURED == _AUTO_OHMS_MEASURED
    is_as_set = bits & (_AS_SET | _REMOTE_SENSE) == _AS_SET and not sets_itself
    return Output(_value(volts), _value(amps), bool(held), is_as_set)


def volts(line: str) -> float:
    """NaN is an overflow."""
    if re.fullmatch(r"[+-]9\.90*E\+?37", line):
        return nan
    return _value(_match(_VOLTMETER_FIELD, line)[0])


def _value(field: str) -> float:
    return float(field) if abs(float(field)) < _OVERFLOW else nan


def _match(pattern: str, line: str) -> re.Match[str]:
    if (match := re.fullmatch(pattern, line)) is None:
        raise ValueError(line)
    return match
