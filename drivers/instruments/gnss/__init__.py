"""GNSS receivers that send NMEA 0183."""

from drivers.instruments.gnss._nmea import NmeaReceiver

__all__ = ["NmeaReceiver"]
