"""Instruments that speak the real protocols, and the wires that they speak on."""

from simulators.instruments._cable import Device, WireFault
from simulators.instruments._dataq import DataqSimulator
from simulators.instruments._geophones import INPUTS
from simulators.instruments._gnss import GnssSimulator
from simulators.instruments._lippmann import LippmannSimulator
from simulators.instruments._ohmpi import OhmPiSimulator
from simulators.instruments._wire import Wire

__all__ = [
    "INPUTS", "DataqSimulator", "Device", "GnssSimulator", "LippmannSimulator", "OhmPiSimulator",
    "Wire", "WireFault",
]  # fmt: skip
