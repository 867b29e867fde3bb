"""The state of the two boxes, and the circuit that they make with the ground. No bytes here."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import copysign, inf
from random import Random
from threading import Lock

from simulators.resistivity import Response, Stakes

COLUMNS, CHANNELS = 8, 50
_ROWS_OF_ABMN = (3, 4, 5, 6)
_NOISE_A, _FLOATING_V = 1e-9, 0.05  # the simulator's own


@dataclass
class SourceSettings:
    """As at power-on. Other than the compliance and two wires, the choice is the simulator's."""

    output: bool = False
    function: str = "VOLT"
    current_a: float = 0.0
    voltage_v: float = 0.0
    current_range_a: float = 105e-6
    auto_range: bool = True
    compliance_v: float = 21.0
    compliance_a: float = 105e-6
    volts_auto_range: bool = True
    concurrent: bool = True
    measured: set[str] = field(default_factory=lambda: {"CURR"})
    nplc: float = 1.0
    ohms_mode: str = "AUTO"  # as real replies show
    remote_sense: bool = False
    terminals: str = "FRON"
    off_state: str = "NORM"
    auto_off: bool = False
    elements: tuple[str, ...] = ("VOLT", "CURR", "RES", "TIME", "STAT")


@dataclass
class VoltmeterSettings:
    """As at power-on, by the simulator's own choice."""

    continuous: bool = True
    triggers: float = 1.0
    samples: float = 1.0
    auto_range: bool = True
    range_v: float = 1000.0
    nplc: float = 5.0
    elements: tuple[str, ...] = ("READ", "UNIT")


@dataclass(frozen=True)
class Terminals:
    voltage_v: float
    current_a: float
    in_compliance: bool


class Bench:
    def __init__(self, stakes: Stakes, cards: int, seed: int) -> None:
        self.cards = cards
        self.source, self.voltmeter = SourceSettings(), VoltmeterSettings()
        self.front_inputs = True
        self.closed: frozenset[int] = frozenset()
        self.stuck_open: set[int] = set()  # channels that will not close
        self.moves_under_current = 0
        self.turn = Lock()  # each box may be on a thread of its own
        self._stakes, self._random = stakes, Random(seed)
        self._response: Response | None = None

    def set_relays(self, channels: frozenset[int]) -> None:
        if (channels := channels - self.stuck_open) != self.closed:
            self.moves_under_current += self.source.output
            self.closed, self._response = channels, None

    def restart_switch(self) -> None:
        """What a power cut does to the relays is unknown. Here they open."""
        self.voltmeter, self.closed, self._response = VoltmeterSettings(), frozenset(), None

    def set_output(self, on: bool) -> None:
        if on != self.source.output:
            self.source.output, self._response = on, None

    def terminals(self) -> Terminals:
        source, loop_ohm = self.source, self._ground().loop_ohm
        if not source.output:
            return Terminals(0.0, 0.0, False)
        if source.terminals != "FRON":
            loop_ohm = inf
        if source.function == "VOLT":
            if abs(source.voltage_v) <= source.compliance_a * loop_ohm:
                return Terminals(source.voltage_v, source.voltage_v / loop_ohm, False)
            current_a = copysign(source.compliance_a, source.voltage_v)
            return Terminals(current_a * loop_ohm, current_a, True)
        if not source.current_a:
            return Terminals(0.0, 0.0, False)
        if abs(source.current_a) * loop_ohm <= source.compliance_v:
            return Terminals(source.current_a * loop_ohm, source.current_a, False)
        voltage_v = copysign(source.compliance_v, source.current_a)
        return Terminals(voltage_v, voltage_v / loop_ohm + self._random.gauss(0, _NOISE_A), True)

    def potential_v(self) -> float:
        ground = self._ground()
        if not self.front_inputs:
            return self._random.gauss(0, _FLOATING_V)
        signal_v = ground.resistance_ohm * self.terminals().current_a
        return self._random.gauss(signal_v + ground.self_potential_v, ground.noise_v)

    def _ground(self) -> Response:
        if self._response is None:
            a, b, m, n = leads = [self._take_out_on(row) for row in _ROWS_OF_ABMN]
            if all(leads) and len(set(leads)) == len(leads):
                self._response = self._stakes.respond((a, b, m, n))
            else:
                loop_ohm = self._stakes.loop_ohm(a, b) if a and b and a != b else inf
                self._response = Response(0.0, loop_ohm, 0.0, 0.0, _FLOATING_V)
        return self._response

    def _take_out_on(self, row: int) -> int:
        """0 unless the row reaches one stake and no more."""
        reached = [
            COLUMNS * (channel // 100 - 1) + (channel % 100 - 1) % COLUMNS + 1
            for channel in self.closed
            if (channel % 100 - 1) // COLUMNS + 1 == row
        ]
        return reached[0] if len(reached) == 1 and reached[0] <= self._stakes.count else 0
