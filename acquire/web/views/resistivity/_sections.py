"""Apparent resistivity at each reading's place: measured, and against what the rest expect."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from acquire._json import Json, listed_numbers
from acquire.web.views.resistivity._field import virtual_points
from acquire.web.views.resistivity._points import Plan, names, percent, thinned
from qc import Flags, Ints
from qc.resistivity import ArrayName, Measured, geometric_factor_m


def in_a_section(measured: Measured) -> Flags:
    plan, pairs = Plan.of(measured.positions), measured.pairs
    return plan.placed & plan.holds(pairs.abmn) & np.isfinite(pairs.mean_ohm) & measured.wanted


def section_points(measured: Measured, plan: Plan, rows: Ints) -> Json | None:
    if not len(rows):
        return None
    abmn, ohm = measured.pairs.abmn[rows], measured.pairs.mean_ohm[rows]
    return plan.in_section(abmn) | {
        "count": int(in_a_section(measured).sum()),
        "name": names(abmn),
        "ohm_m": listed_numbers(geometric_factor_m(plan.positions, abmn) * ohm, 4),
        "sound": measured.sound[rows].tolist(),
    }


def _drawn(measured: Measured) -> tuple[Plan, Ints, Json]:
    plan, rows = Plan.in_use(measured), thinned(in_a_section(measured), ~measured.sound)
    if (points := section_points(measured, plan, rows)) is None:
        raise ValueError("no reading has both a value and known positions")
    stakes = plan.positions[np.setdiff1d(measured.pairs.abmn[rows], 0) - 1]
    return plan, rows, plan.shape() | {"measured": points, "stakes": plan.on_map(stakes)}


def measured_view(measured: Measured) -> Json:
    return _drawn(measured)[2]


def sections_view(measured: Measured, array: ArrayName) -> Json:
    """Where the virtual array cannot be had, `virtual` holds only the `reason`."""
    plan, rows, view = _drawn(measured)
    ohm, expected_ohm = measured.pairs.mean_ohm[rows], measured.expected[0][rows]
    view["measured"]["residual_pct"] = listed_numbers(percent(ohm - expected_ohm, expected_ohm), 2)
    try:
        virtual = virtual_points(measured, plan.frame, array)
    except ValueError as error:
        virtual = {"reason": f"This cannot be shown: {error}."}
    return view | {"virtual": virtual}


def around_view(measured: Measured, electrode: int, other: int | None) -> Json:
    """One electrode's readings among the rest; with an `other`, also as if those were swapped."""
    plan, pair = Plan.in_use(measured), [electrode, other or electrode]
    drawable = in_a_section(measured)
    uses = np.asarray(np.isin(measured.pairs.abmn, pair).any(axis=1))
    if not (drawable & uses).any():
        raise ValueError(f"electrode {electrode} has no reading with a value and known positions")
    rows, ends, swapped = thinned(drawable, uses), np.array(pair) - 1, None
    if other is not None:
        if max(pair) > len(plan.positions) or np.isnan(plan.positions[ends]).any():
            raise ValueError(f"electrodes {electrode} and {other} do not both have positions")
        positions = plan.positions.copy()
        positions[ends] = positions[ends[::-1]]
        swapped = section_points(measured, replace(plan, positions=positions), rows)
    return plan.shape() | {
        "as_logged": section_points(measured, plan, rows),
        "swapped": swapped,
        "uses": uses[rows].tolist(),
    }
