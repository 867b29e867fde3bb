"""A Keithley 2400 source, with a 2700 or 2750 and its 7709 matrix cards."""

from drivers.instruments.keithley._meter import KeithleyMeter

__all__ = ["KeithleyMeter"]
