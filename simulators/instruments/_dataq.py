"""A DATAQ DI-2108 or DI-4108, with geophones on its inputs and a hammer switch on one pin."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field

import numpy as np

from qc.seismic import Gather
from simulators.instruments._geophones import INPUTS, Geophones

_CLOCK_HZ = 60_000_000
_RANGES_V = (10.0, 5.0, 2.0, 1.0, 0.5, 0.2)
_LIMITS = {"srate": (375, 65535), "dec": (1, 512), "deca": (1, 40000), "ps": (0, 7)}
_DIGITAL = 8
_MOST_ENTRIES = 11
_MOST_AT_ONCE_S = 20.0  # of samples, after the computer has slept


@dataclass
class _Settings:
    """Those at power-up are not published. These are our own choice."""

    entries: list[int] = field(default_factory=lambda: [0])
    numbers: dict[str, int] = field(
        default_factory=lambda: {"srate": 60000, "dec": 1, "deca": 1, "ps": 0}
    )

    @property
    def interval_s(self) -> float:
        return self.numbers["srate"] * self.numbers["dec"] * self.numbers["deca"] / _CLOCK_HZ


class DataqSimulator:
    """Only the binary stream is simulated, and `dec` keeps the last sample whatever the filter."""

    def __init__(self, model: str = "4108", seed: int = 0) -> None:
        if model not in ("2108", "4108"):
            raise ValueError(f"the model must be 2108 or 4108, not {model}")
        self.model = model
        self.trigger_input = 6
        self.idle_high = True  # our own choice: the inputs' idle level is not published
        self._random = np.random.default_rng(seed)
        self._lock = threading.Lock()
        self.reboot()

    @property
    def streaming(self) -> bool:
        return self._geophones is not None

    def hit(self, gather: Gather) -> None:
        """Play a `Recorder`'s gather, closing the switch at time zero. Lost unless streaming."""
        with self._lock:
            if self._geophones is not None:
                self._geophones.shake(gather)

    def lose_bytes(self, count: int) -> None:
        """The next bytes of the stream never leave."""
        with self._lock:
            self._to_lose += count

    def reboot(self) -> None:
        with self._lock:
            self._settings = _Settings()
            self._geophones: Geophones | None = None
            self._heard = self._unsent = b""
            self._to_lose = self._scans = 0
            self._started_s = 0.0

    def receive(self, data: bytes, now_s: float) -> bytes:
        with self._lock:
            sent = self._packets(now_s)
            *lines, rest = (self._heard + data).split(b"\r")
            self._heard = rest[-256:]
            commands = (line.decode("latin-1").strip("\0\n ") for line in lines)
            return sent + b"".join(self._obey(command, now_s) for command in commands)

    def _obey(self, command: str, now_s: float) -> bytes:
        if command == "stop":
            self._geophones = None
        elif self.streaming:  # our own choice: it then hears nothing else
            return b""
        elif command in ("start", "start 0"):
            self._geophones = Geophones(self._settings.interval_s, self._random)
            self._started_s, self._scans, self._unsent = now_s, 0, b""
            return b""
        return f"{command} {self._answer(command)}".rstrip().encode("latin-1") + b"\r"

    def _answer(self, command: str) -> str:
        """Our own choice: a bad command is echoed like any other, and changes nothing."""
        word, *rest = command.split(" ")
        entries = self._settings.entries
        match word, [int(text) if text.isdecimal() else -1 for text in rest]:
            case "info", [what]:
                about = {0: "DATAQ", 1: self.model, 2: "87", 6: "51500001", 9: str(_CLOCK_HZ)}
                return about.get(what, "")
            case "slist", [place, entry] if 0 <= place <= min(len(entries), _MOST_ENTRIES - 1):
                if entry >= 0 and entry >> 8 < len(_RANGES_V):
                    entries[place:] = [entry]
            case _, [value] if word in _LIMITS and _LIMITS[word][0] <= value <= _LIMITS[word][1]:
                self._settings.numbers[word] = value
        return ""

    def _packets(self, now_s: float) -> bytes:
        if self._geophones is None:
            return b""
        interval_s = self._settings.interval_s
        due = int((now_s - self._started_s) / interval_s) - self._scans
        self._scans += due
        self._unsent += self._words(self._geophones, min(due, int(_MOST_AT_ONCE_S / interval_s)))
        whole = len(self._unsent) - len(self._unsent) % (16 << self._settings.numbers["ps"])
        lost = min(self._to_lose, whole)
        sent, self._unsent = self._unsent[lost:whole], self._unsent[whole:]
        self._to_lose -= lost
        return sent

    def _words(self, geophones: Geophones, count: int) -> bytes:
        volts, closed = geophones.sample(count)
        words = np.zeros((count, len(self._settings.entries)), "<i2")
        for column, entry in enumerate(self._settings.entries):
            if (source := entry & 0xF) < INPUTS:
                range_v = _RANGES_V[entry >> 8 if self.model == "4108" else 0]
                words[:, column] = np.rint(32768 * volts[source] / range_v).clip(-32768, 32767)
            elif source == _DIGITAL:  # our own choice: the first byte is zero
                words[:, column] = (0x7F * self.idle_high ^ closed << self.trigger_input) << 8
        return words.tobytes()
