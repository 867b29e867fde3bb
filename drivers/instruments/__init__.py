"""Instruments that Spreadwatch drives: links, protocols, and one interface for each kind."""

from drivers.instruments._interfaces import (
    Drive,
    Fix,
    Instrument,
    InstrumentError,
    Meter,
    Missed,
    Quadrupole,
    Reading,
    Receiver,
    Seismograph,
    StillOnError,
)
from drivers.instruments._link import Port
from drivers.instruments._ports import device_of, plugged_in
from drivers.instruments._traffic import TrafficLog

__all__ = [
    "Drive", "Fix", "Instrument", "InstrumentError", "Meter", "Missed", "Port", "Quadrupole",
    "Reading", "Receiver", "Seismograph", "StillOnError", "TrafficLog", "device_of", "plugged_in",
]  # fmt: skip
