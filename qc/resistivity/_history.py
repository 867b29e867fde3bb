"""One electrode's readings in the order measured, each against the best witness that it has."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.resistivity._pairs import folded
from qc.resistivity._survey import Measured


@dataclass(frozen=True, eq=False)
class History:
    """Readings that were later repeated are there too, so that a mending shows."""

    rows: Ints  # of the log
    misfit: Floats  # as a fraction of the witness; NaN with no value, or no witness
    by_reciprocal: Flags  # or else by the field
    valued: Flags
    replaced: Flags  # by a later reading of the same dipoles, the same way round


def history_of(measured: Measured, electrode: int) -> History:
    readings, pairs = measured.log.readings, measured.pairs
    rows = np.flatnonzero((readings.abmn == electrode).any(axis=1))
    mine, owner = readings[rows], pairs.owner[rows]
    (_, sign, swapped), (_, first_sign, first_swapped) = map(folded, (mine.abmn, pairs.abmn[owner]))
    way, ohm = (swapped != first_swapped).astype(int), sign * first_sign * mine.resistance_ohm
    valued = np.isfinite(ohm) & (ohm != 0) & (mine.current_a != 0) & ~mine.refused
    reciprocal_ohm = pairs.ohm[owner, 1 - way]
    by_reciprocal = np.isfinite(reciprocal_ohm)
    witness_ohm = np.where(by_reciprocal, reciprocal_ohm, measured.expected[0][owner])
    misfit = ohm / np.where(valued & (witness_ohm != 0), witness_ohm, np.nan) - 1
    return History(rows, misfit, by_reciprocal, valued, pairs.rows[owner, way] > rows)
