"""A file that gives sizes without their signs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qc._arrays import Floats
from qc._findings import Finding, Severity, counted
from qc.resistivity._arrays import are_placed, geometric_factor_m
from qc.resistivity._runs import Run

_FEWEST, _LEAST_SHARE = 5, 0.1
_ONE_ELECTRODE = 0.45  # of the readings in question: swapped take-outs put one in half of them


def with_signs(run: Run, positions: Floats) -> tuple[Run, Finding | None]:
    """If no reading is negative though many should be, they take the signs of uniform ground."""
    abmn, ohm = run.readings.abmn, run.readings.resistance_ohm
    if (ohm < 0).any() or not len(ohm):
        return run, None
    wrong = (geometric_factor_m(positions, abmn) * ohm < 0) & are_placed(positions, abmn)
    count = int(wrong.sum())
    if count < max(_FEWEST, _LEAST_SHARE * len(ohm)):
        return run, None
    if np.bincount(abmn[wrong].ravel())[1:].max() >= _ONE_ELECTRODE * count:
        return run, None
    message = (
        f"{run.file} seems to have lost its signs: no reading is negative, and {count} should be. "
        f"The signs of uniform ground are taken for {counted(count, 'reading')}."
    )
    action = "Save it with signs if the meter can, and check that M and N are not swapped."
    finding = Finding("negative-resistivity", Severity.WATCH, message, action, run.file)
    readings = replace(run.readings, resistance_ohm=np.where(wrong, -ohm, ohm))
    return replace(run, readings=readings), finding
