"""A Lippmann 4point light with four leads."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import inf, isfinite
from random import Random

from simulators.resistivity import Response, Stakes

_HZ = dict(zip("abcdefgh", (0.26, 0.52, 1.04, 2.08, 4.16, 8.33, 12.5, 25.0), strict=True))
_MILLIAMPS = dict(zip("mnopqrst", (0.001, 0.01, 0.1, 1, 5, 15, 50, 100), strict=True))
# The simulator's own choices: these two, its settings at power-on, and the wording of all replies.
_MOST_V = 380.0
_START_UP_S = 3.0


@dataclass
class Transmitter:
    frequency_hz: float = 1.04
    current_a: float = 0.1
    ground: Response | None = None  # while it is on

    @property
    def is_on(self) -> bool:
        return self.ground is not None

    def potential_v(self, random: Random) -> complex | None:
        """None if the set current cannot be driven."""
        if (ground := self.ground) is None:
            return 0j
        if self.current_a * ground.loop_ohm > _MOST_V or not isfinite(ground.resistance_ohm):
            return None
        noise_v = complex(random.gauss(0, ground.noise_v), random.gauss(0, ground.noise_v))
        lag = complex(1, -ground.phase_rad)  # U90 is positive over chargeable ground
        return self.current_a * ground.resistance_ohm * lag + noise_v


class LippmannSimulator:
    def __init__(self, stakes: Stakes, seed: int = 0) -> None:
        self.abmn = (1, 4, 2, 3)  # where the crew has put the stakes
        self.echoes = True  # or else it sends only values: a real one may do either
        self.transmitter = Transmitter()
        self._stakes, self._random = stakes, Random(seed)
        self._replies: deque[tuple[float, str]] = deque()
        self._now_s = self._awake_s = -inf

    def receive(self, data: bytes, now_s: float) -> bytes:
        self._now_s = now_s
        for letter in data.decode("latin-1") if now_s >= self._awake_s else "":
            if (value := self._obey(letter)) is not None and (value or self.echoes):
                busy_s = 1 / self.transmitter.frequency_hz if letter == "M" else 0.0
                self._replies.append((now_s + busy_s, f"{letter * self.echoes}{value}\r"))
        due = ""
        while self._replies and self._replies[0][0] <= now_s:
            due += self._replies.popleft()[1]
        return due.encode()

    def reboot(self) -> None:
        self.transmitter, self._awake_s = Transmitter(), self._now_s + _START_UP_S
        self._replies.clear()

    def _obey(self, letter: str) -> str | None:
        transmitter = self.transmitter
        if letter in _HZ:
            transmitter.frequency_hz = _HZ[letter]
        elif letter in _MILLIAMPS:
            transmitter.current_a = _MILLIAMPS[letter] / 1e3
        elif letter in "ST":
            transmitter.ground = self._stakes.respond(self.abmn) if letter == "S" else None
        elif letter == "M":
            volts = transmitter.potential_v(self._random)
            return "Error" if volts is None else f"{1e3 * volts.real:.4f} {1e3 * volts.imag:.4f}"
        else:
            return {"v": "4.58", "O": "5.1", "w": "12.4"}.get(letter)
        return ""
