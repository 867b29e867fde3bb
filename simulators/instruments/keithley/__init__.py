"""A Keithley 2400 and a 2700 or 2750, wired to stakes in the ground."""

from simulators.instruments.keithley._rig import KeithleyRig

__all__ = ["KeithleyRig"]
