"""One electrode's readings in the order measured, each against its reciprocal and the field."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.resistivity._measured import Measured
from qc.resistivity._pairs import folded


@dataclass(frozen=True, eq=False)
class History:
    """Readings that were later repeated are there too, so that a mending shows."""

    rows: Ints  # of the log
    from_reciprocal: Floats  # as a fraction of it; NaN with no value, or no reciprocal
    from_field: Floats  # likewise. Only this shows a stake that is not where it is logged
    valued: Flags
    replaced: Flags  # by a later reading of the same dipoles, the same way round

    @property
    def misfit(self) -> Floats:
        """From the better reference."""
        return np.where(np.isnan(self.from_reciprocal), self.from_field, self.from_reciprocal)


def history_of(measured: Measured, electrode: int) -> History:
    readings, pairs = measured.log.readings, measured.pairs
    rows = np.flatnonzero((readings.abmn == electrode).any(axis=1))
    mine, owner = readings[rows], pairs.owner[rows]
    (_, sign, swapped), (_, first_sign, first_swapped) = map(folded, (mine.abmn, pairs.abmn[owner]))
    way, ohm = (swapped != first_swapped).astype(int), sign * first_sign * mine.resistance_ohm
    valued = np.isfinite(ohm) & (ohm != 0) & (mine.current_a != 0) & ~mine.refused
    from_reciprocal, from_field = (
        ohm / np.where(valued & (reference_ohm != 0), reference_ohm, np.nan) - 1
        for reference_ohm in (pairs.ohm[owner, 1 - way], measured.expected[0][owner])
    )
    return History(rows, from_reciprocal, from_field, valued, pairs.rows[owner, way] > rows)
