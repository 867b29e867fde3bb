"""The science: arrays in, results out. No files, ports, clocks or asyncio."""

from qc._arrays import Flags, Floats, Ints, distances
from qc._findings import (
    Advice,
    Elsewhere,
    Finding,
    Moved,
    MovedAll,
    Position,
    Rewired,
    Severity,
    Shifted,
    Swapped,
    Turned,
    by_urgency,
    counted,
    listed,
)
from qc._geodesy import Geographic, local_m
from qc._layout import Frame, metres, position, rolled_on, spacing

__all__ = [
    "Advice", "Elsewhere", "Finding", "Flags", "Floats", "Frame", "Geographic", "Ints", "Moved",
    "MovedAll", "Position", "Rewired", "Severity", "Shifted", "Swapped", "Turned", "by_urgency",
    "counted", "distances", "listed", "local_m", "metres", "position", "rolled_on", "spacing",
]  # fmt: skip
