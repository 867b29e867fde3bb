"""What an OhmPi's numbers mean. It reports no bad contact, so that is read from them."""

from __future__ import annotations

from math import copysign, inf, isfinite, nan

from drivers.instruments._interfaces import Reading
from drivers.instruments.ohmpi._codec import Measured

# With no contact a unit still shows a current, which depends on its board: real ones gave 0.12 mA
# in readings, and what would be up to 0.39 mA in contact tests. Real loops of 36 kilo-ohms exist.
FLOOR_A, NEAR_FLOOR_A = 0.15e-3, 0.4e-3
_BEYOND_SCATTER = 1.3  # real currents scatter by 5 %
_ROUNDING_OHM = 0.0006


def reading_of(measured: Measured, asked_v: float) -> Reading:
    current_a, ohm = measured.current_a, measured.resistance_ohm
    if not FLOOR_A < current_a < inf:
        return Reading(current_a=current_a, refused=True)
    # Three decimals of an ohm are too few for a wide array; millivolts over milliamps are finer.
    finer_ohm = measured.voltage_v / current_a
    if current_a > 1e-3 and abs(abs(finer_ohm) - abs(ohm)) <= _ROUNDING_OHM:
        ohm = copysign(finer_ohm, ohm)
    if not isfinite(ohm):
        ohm = nan
    return Reading(
        resistance_ohm=ohm,
        current_a=current_a,
        voltage_v=ohm * current_a,
        scatter=measured.scatter,
        loop_ohm=_loop_ohm(measured, asked_v),
        self_potential_v=measured.self_potential_v,
    )


def has_grown(first_a: float, second_a: float) -> bool:
    """With the voltage at least doubled, as a true current does, and the board's floor does not."""
    return second_a > _BEYOND_SCATTER * first_a


def _loop_ohm(measured: Measured, asked_v: float) -> float:
    if measured.is_from_2023 and abs(measured.supply_v - asked_v) < 0.01:
        return nan  # on a battery, it only echoes the request
    return measured.loop_ohm if measured.loop_ohm > 0 else measured.supply_v / measured.current_a
