"""One reading from pulses of both polarities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from drivers.instruments._interfaces import Reading
from drivers.instruments.keithley._codec import Output

_USEFUL_A = 50e-6
_OPEN_OHM = 1e8  # past this the current is the source's own leakage


@dataclass(frozen=True)
class Pulse:
    output: Output
    potential_v: float  # of M against N

    @property
    def is_refused(self) -> bool:
        return self.output.in_compliance and abs(self.output.current_a) < _USEFUL_A


def stacked(pulses: Sequence[Pulse]) -> Reading:
    """R = (V+ - V-) / (I+ - I-), in which self-potential cancels. Pulses alternate, + first."""
    if pulses[-1].is_refused:
        volts, amps = abs(pulses[-1].output.voltage_v), abs(pulses[-1].output.current_a)
        loop_ohm = volts / amps if amps * _OPEN_OHM > volts else inf
        return Reading(current_a=amps, loop_ohm=loop_ohm, refused=True, in_compliance=True)
    table = np.array([(p.output.current_a, p.output.voltage_v, p.potential_v) for p in pulses])
    swings = (table[::2] - table[1::2]) / 2
    current_a, loop_v, voltage_v = swings.mean(axis=0).tolist()
    if current_a <= 0:
        return Reading(current_a=0.0, refused=True)
    ohm = voltage_v / current_a
    spread_v = np.std(swings[:, 2] - ohm * swings[:, 0], ddof=1) if len(swings) > 1 else nan
    return Reading(
        resistance_ohm=ohm,
        current_a=current_a,
        voltage_v=voltage_v,
        scatter=float(spread_v) / abs(voltage_v) if voltage_v else nan,
        loop_ohm=loop_v / current_a,
        self_potential_v=float(np.mean(table[:, 2] - ohm * table[:, 0])),
        in_compliance=any(pulse.output.in_compliance for pulse in pulses),
    )
