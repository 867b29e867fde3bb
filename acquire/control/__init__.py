"""Driving the instruments: what the crew asks of them, and what they do next."""

from acquire.control._gnss import GnssControl, StationKind
from acquire.control._instruments import Instruments
from acquire.control._meter import Action, MeterControl
from acquire.control._seismograph import SeismographControl

__all__ = [
    "Action", "GnssControl", "Instruments", "MeterControl", "SeismographControl", "StationKind",
]  # fmt: skip
