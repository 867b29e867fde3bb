"""What a resistivity meter's file holds, whatever the format."""

from __future__ import annotations

from dataclasses import dataclass, field

from drivers.formats._remarks import Remark
from qc import Position
from qc.resistivity import ContactTest, Readings


@dataclass(frozen=True, eq=False)
class MeterFile:
    """Every row of the file, in order. A file of contact tests alone has no readings.

    Where the file gives positions but no numbers, `numbered` is False, and the reader numbers the
    distinct positions from 1 in order of y, then x, then z.
    """

    format: str
    readings: Readings
    positions: dict[int, Position] = field(default_factory=dict)
    numbered: bool = True
    contacts: tuple[ContactTest, ...] = ()  # in the order made
    switched_off: frozenset[int] = frozenset()  # electrodes that the operator left out on purpose
    cut_short: str = ""  # what is missing or was left unread; it reads on from the file's name
    void: tuple[int, ...] = ()  # rows made through an electrode that was then mended or given up
    remarks: tuple[Remark, ...] = ()
