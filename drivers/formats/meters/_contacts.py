"""The contact tests in a meter's file."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from drivers._errors import UnreadableError
from drivers.formats._remarks import Remark
from drivers.formats.meters._file import MeterFile
from qc import Floats, Ints
from qc.resistivity import OPEN_OHM, REMOTE, ContactTest


def loop_tests(pairs: Ints, ohm: Floats) -> tuple[ContactTest, ...]:
    """For a file that holds nothing else. A remote is only ever the `other` end of a loop."""
    tests = tuple(
        ContactTest(a or b, abs(value), b if a else REMOTE)
        for (a, b), value in zip(pairs.tolist(), ohm.tolist(), strict=True)
        if (a or b) and not math.isnan(value)
    )
    if not tests:
        raise UnreadableError("lists contact tests, but none of them has a resistance")
    return tests


def electrode_tests(
    electrodes: Ints, ohm: Floats, limit_ohm: float = math.inf
) -> list[ContactTest]:
    return [
        ContactTest(electrode, value, failed=value > limit_ohm)
        for electrode, value in zip(electrodes.tolist(), ohm.tolist(), strict=True)
        if electrode != REMOTE and not math.isnan(value)
    ]


def without_unlaid(file: MeterFile) -> MeterFile:
    """A meter tests every take-out of its cables, also those that the line is too short for."""
    used = np.setdiff1d(file.readings.abmn, [REMOTE])
    if not len(used):
        return file
    latest = {test.electrode: test for test in file.contacts if test.other is None}
    ends = [e for e in latest if e < used[0]], [e for e in latest if e > used[-1]]
    # One stake alone at the end of a line is more likely loose than left over.
    unlaid = [end for end in ends if len(end) > 1 and all(latest[e].ohm >= OPEN_OHM for e in end)]
    remarks = [
        Remark(
            f"has no contact and no reading on take-outs {min(end)} to {max(end)}, which are "
            "taken as never laid. If they were, check that cable"
        )
        for end in unlaid
    ]
    off = file.switched_off.union(*unlaid)
    return replace(file, switched_off=off, remarks=(*file.remarks, *remarks)) if unlaid else file
