"""A meter's file that was saved again: grown, edited, or overwritten with other readings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from drivers.formats import Remark
from drivers.formats.meters import MeterFile
from qc import counted


def readings_left(old: MeterFile, new: MeterFile) -> MeterFile | None:
    """The old readings that the new version neither holds nor corrects, if there are any."""
    was, now = old.readings.resistance_ohm, new.readings.resistance_ohm
    # With the same values, only the positions or the digits can have changed.
    if len(was) <= len(now) and np.allclose(was, now[: len(was)], rtol=1e-3, equal_nan=True):
        return None
    old_rows, new_rows = _rows(old), set(_rows(new))
    lacking = np.array([row not in new_rows for row in old_rows])
    if lacking.mean() <= 0.5:  # an edit, in which rows were deleted or values corrected
        old_places, new_places = ({place for place, _ in rows} for rows in (old_rows, new_rows))
        if len(new_places - old_places) <= 1:
            return None
        lacking &= np.array([place not in new_places for place, _ in old_rows])
    if not lacking.any():
        return None
    kept = Remark(
        f"was overwritten. The session keeps {counted(int(lacking.sum()), 'reading')} from before"
    )
    return replace(old, readings=old.readings[lacking], cut_short="", remarks=(kept,))


def _rows(file: MeterFile) -> list[tuple[tuple[object, ...], str]]:
    """Each reading's electrodes and value. Numbers that a reader gave by place may have changed."""
    places = {} if file.numbered else file.positions
    rows = zip(file.readings.abmn.tolist(), file.readings.resistance_ohm.tolist(), strict=True)
    return [(tuple(places.get(e, e) for e in abmn), f"{ohm:.4g}") for abmn, ohm in rows]
