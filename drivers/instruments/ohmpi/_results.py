"""What an OhmPi's numbers mean. It reports no bad contact, so that is read from them."""

from __future__ import annotations

from math import copysign, inf, isfinite, nan

from drivers.instruments._interfaces import Reading
from drivers.instruments.ohmpi._codec import Measured
from qc.resistivity._readings import ContactTest

# With no contact a real unit showed about 0.12 mA, and 13 to 17 kilo-ohms in its contact test.
_FLOOR_A, _OPEN_OHM = 0.15e-3, 13e3
_ROUNDING_OHM = 0.0006


def reading_of(measured: Measured, in_compliance: bool) -> Reading:
    current_a, ohm = measured.current_a, measured.resistance_ohm
    if not _FLOOR_A < current_a < inf:
        return Reading(current_a=current_a, refused=True, in_compliance=in_compliance)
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
        loop_ohm=measured.loop_ohm if measured.loop_ohm > 0 else measured.supply_v / current_a,
        self_potential_v=measured.self_potential_v,
        in_compliance=in_compliance,
    )


def contact_of(a: int, b: int, ohm: float, volts: float) -> ContactTest:
    if 0 < ohm < min(_OPEN_OHM, volts / _FLOOR_A):
        return ContactTest(a, ohm, b)
    return ContactTest(a, inf, b, failed=True)
