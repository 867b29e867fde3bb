"""What is said to a DI-2108 or DI-4108, and what its words mean. No ports, and no clock."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qc import Floats

Scans = NDArray[np.int16]  # one row for each scan: the analog inputs, then the digital word

RANGES_V = {"2108": (10.0,), "4108": (10.0, 5.0, 2.0, 1.0, 0.5, 0.2)}  # in the order of their codes
_CLOCK_HZ = 60_000_000
_MOST_WORDS_HZ = 160_000
_SLOWEST_HZ = 1000  # much slower needs the unit's decimation, whose delay is not published
_LONGEST_S = 30.0
_DIGITAL_ENTRY = 8
_PACKET_S = 0.002  # a longer packet would blur the count of bytes against the clock


@dataclass(frozen=True)
class Recording:
    """`length_s` includes `pre_trigger_s`. Channel 1 is the unit's first analog input."""

    channels: int = 8
    rate_hz: float = 8000
    length_s: float = 0.25
    pre_trigger_s: float = 0.02
    range_v: float = 10.0
    trigger_input: int = 6

    def __post_init__(self) -> None:
        """The messages use the survey file's keys, whose times are in milliseconds."""
        length_ms, pre_trigger_ms = 1e3 * self.length_s, 1e3 * self.pre_trigger_s
        if self.channels not in range(1, 9):
            raise ValueError(f"channels must be 1 to 8, not {self.channels}")
        fastest_hz = _MOST_WORDS_HZ // self.words
        if not _SLOWEST_HZ <= self.rate_hz <= fastest_hz:
            raise ValueError(
                f"rate_hz must be {_SLOWEST_HZ} to {fastest_hz} with channels = {self.channels}, "
                f"not {self.rate_hz:g}"
            )
        if not 0.01 <= self.length_s <= _LONGEST_S:
            raise ValueError(f"length_ms must be 10 to {1e3 * _LONGEST_S:g}, not {length_ms:g}")
        if not 0 <= self.pre_trigger_s < self.length_s:
            raise ValueError(
                f"pre_trigger_ms must be 0 or more, and less than length_ms ({length_ms:g}), "
                f"not {pre_trigger_ms:g}"
            )
        if self.range_v not in RANGES_V["4108"]:
            raise ValueError(f"range_v must be 10, 5, 2, 1, 0.5 or 0.2, not {self.range_v:g}")
        if self.trigger_input not in range(7):
            raise ValueError(f"trigger_input must be 0 to 6, not {self.trigger_input}")

    @property
    def words(self) -> int:
        """In one scan. A spare input makes it odd, so that no USB packet holds just whole scans,
        and the loss of one shows."""
        return self.channels + self.channels % 2 + 1

    @property
    def divisor(self) -> int:
        return round(_CLOCK_HZ / self.rate_hz)

    @property
    def interval_s(self) -> float:
        """Of the nearest rate that the unit has."""
        return self.divisor / _CLOCK_HZ

    @property
    def bytes_per_s(self) -> float:
        return 2 * self.words / self.interval_s

    def scans_in(self, seconds: float) -> int:
        return round(seconds / self.interval_s)

    def volts(self, scans: Scans) -> Floats:
        """One row for each channel."""
        return np.ascontiguousarray(scans[:, : self.channels].T) * (self.range_v / 32768)


def set_up(recording: Recording) -> list[str]:
    """Every setting that the stream depends on, since another program may have left its own."""
    gain = RANGES_V["4108"].index(recording.range_v) << 8
    entries = [*(gain | analog for analog in range(recording.words - 1)), _DIGITAL_ENTRY]
    packet = max(0, int(math.log2(recording.bytes_per_s * _PACKET_S / 16)))
    return [
        "encode 0",
        *(f"slist {place} {entry}" for place, entry in enumerate(entries)),
        f"srate {recording.divisor}",
        "dec 1",
        "deca 1",
        f"ps {packet}",
    ]


def encode(command: str) -> bytes:
    return command.encode("ascii") + b"\r"


def answer_to(command: str, heard: bytes) -> str | None:
    """What follows the command's echo on its line. None until that whole line has come."""
    for line in _without_padding(heard).decode("latin-1").split("\r")[:-1]:
        if line.strip() == command or line.startswith(f"{command} "):
            return line.removeprefix(command).strip()
    return None


def has_stopped(heard: bytes) -> bool:
    """The echo comes straight after the last samples, and not on a line of its own."""
    return _without_padding(heard).rstrip(b" \r").endswith(b"stop")


def describe(model: str, firmware: str, serial: str) -> str:
    """The firmware's version comes as hundredths, in hexadecimal."""
    try:
        version = int(firmware, 16) / 100
    except (ValueError, OverflowError):
        return f"DATAQ DI-{model}, serial {serial}"
    advice = " (its maker advises 1.35 or later)" if version < 1.35 else ""
    return f"DATAQ DI-{model}, serial {serial}, firmware {version:.2f}{advice}"


def _without_padding(heard: bytes) -> bytes:
    return heard.translate(None, b"\0\n")
