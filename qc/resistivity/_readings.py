"""Four-electrode readings, and what a meter says about its contacts."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from qc._arrays import Flags, Floats, Ints

REMOTE = 0
OPEN_OHM = 150e3  # from here up, a stake has no contact


@dataclass(frozen=True, eq=False)
class Readings:
    """One row for each reading, also where it has no value. NaN is what the meter did not give."""

    abmn: Ints  # electrodes count from 1; 0 is a remote
    resistance_ohm: Floats  # signed V(M - N) / I(A to B)
    current_a: Floats
    voltage_v: Floats
    scatter: Floats  # of the meter's stacks, as a fraction
    loop_ohm: Floats  # from A to B, as the transmitter saw it
    chargeability: Floats  # V/V; from a frequency-domain meter, minus the phase in radians
    decay: Floats  # V/V, one column for each IP window; there may be none
    refused: Flags  # the meter could not drive current through A and B
    moment_s: Floats  # on the meter's own clock, which only orders the rows of one file
    second_opinion: Flags  # made because its value was in doubt, so no fair sample of the errors

    @staticmethod
    def of(abmn: Any, resistance_ohm: Any, **given: Any) -> Readings:
        """Readings with only some of the columns."""
        count = len(resistance_ohm)
        columns = {field.name: np.full(count, np.nan) for field in fields(Readings)}
        columns |= {name: np.zeros(count, bool) for name in ("refused", "second_opinion")}
        columns["decay"] = np.zeros((count, 0))
        given |= {"resistance_ohm": resistance_ohm}
        columns |= {name: np.asarray(v, columns[name].dtype) for name, v in given.items()}
        return Readings(**columns | {"abmn": np.asarray(abmn, np.int64).reshape(count, 4)})  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.resistance_ohm)

    def __getitem__(self, rows: Ints | Flags | slice) -> Readings:
        return Readings(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class ContactTest:
    """Of one electrode, or of the loop through it and `other`. An open one has infinite ohms."""

    electrode: int
    ohm: float
    other: int | None = None
    failed: bool = False  # by the meter's own verdict
