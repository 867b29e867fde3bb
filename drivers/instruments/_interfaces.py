"""What the daemon asks of an instrument, whoever made it."""

from __future__ import annotations

from collections.abc import AsyncGenerator
from dataclasses import dataclass
from math import nan
from typing import Protocol

from qc.resistivity import ContactTest
from qc.seismic import Gather

Quadrupole = tuple[int, int, int, int]


class InstrumentError(Exception):
    """The connection is of no more use. The message is a whole sentence, for the crew."""


class StillOnError(InstrumentError):
    """It was told to turn its current off, and has not said that it did."""


class Instrument(Protocol):
    """One call at a time. Every call ends within a deadline, or raises `InstrumentError`."""

    name: str

    async def connect(self) -> str:
        """Open the link, make the instrument safe, and return what it says that it is."""

    async def check(self) -> None:
        """While it is idle: make sure that it is still there."""

    async def close(self) -> None:
        """Leave it safe, and free the link. It never raises, and `connect` may follow."""


@dataclass(frozen=True)
class Drive:
    """How hard a meter may drive the ground, and for how long."""

    current_a: float = 0.005
    voltage_v: float = 20.0
    stacks: int = 2
    pulse_s: float = 0.2


@dataclass(frozen=True)
class Reading:
    """The columns of `Readings`, for one row. NaN is what the meter did not give."""

    resistance_ohm: float = nan
    current_a: float = nan
    voltage_v: float = nan
    scatter: float = nan
    loop_ohm: float = nan
    chargeability: float = nan
    self_potential_v: float = nan
    refused: bool = False  # no useful current could be driven through A and B
    in_compliance: bool = False  # the voltage limit held the current back


class Meter(Instrument, Protocol):
    """Current flows only inside `measure` and `test_contact`, however they end.

    Both take the meter's own take-outs, from 1, and raise `ValueError` before anything is sent if
    one is not there or comes twice.
    """

    switched: bool  # False: it has four leads, which the crew moves
    take_outs: int | None  # known once connected, if the meter can be asked
    reading_s: float  # about how long one reading takes
    reach: str  # what it can drive beyond the `Drive`, for a person to accept; empty if nothing

    async def measure(self, abmn: Quadrupole) -> Reading: ...

    async def test_contact(self, a: int, b: int) -> ContactTest: ...


@dataclass(frozen=True)
class Missed:
    """A blow may have been lost. The seismograph is armed again."""

    cause: str


class Seismograph(Instrument, Protocol):
    channels: int

    def blows(self) -> AsyncGenerator[Gather | Missed | None]:
        """Armed until closed. None says that it is ready for a blow. Samples are in volts."""


@dataclass(frozen=True)
class Fix:
    latitude_deg: float
    longitude_deg: float
    height_m: float  # of the antenna, above sea level; NaN in a 2-D fix
    horizontal_m: float  # one standard deviation
    vertical_m: float
    quality: str  # such as "RTK fixed"
    measured: bool  # the receiver gave the accuracy; otherwise it is usual for the quality
    utc: str | None  # ISO 8601, once the receiver has given the date


class Receiver(Instrument, Protocol):
    def fixes(self) -> AsyncGenerator[Fix | None]:
        """One for each epoch. None says that the receiver is there, but has no position."""
