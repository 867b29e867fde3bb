"""The readings that a finding rests on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acquire._json import Json
from acquire.web.views.resistivity._points import Plan, figures, median_size, names, thinned
from acquire.web.views.resistivity._readings import MOST_MARKED_DECAYS, decays_view
from qc import Floats, Ints
from qc.resistivity import (
    MOST_ELECTRODES,
    Limits,
    Measured,
    Run,
    are_placed,
    geometric_factor_m,
    is_quadrupole,
)
from qc.resistivity.checks import earlier_ohm, still_charged, turned

_VALUES = ("ohm", "ohm_m", "voltage_v", "current_a", "mv_v")
_WORST = 8
_MOST_MARKED = 800


def evidence_view(measured: Measured, kind: str) -> Json:
    """A kind that rests on no particular readings has a count of 0.

    `two-jobs` asks for those of the `unchecked` note on readings that use one electrode twice.
    """
    plan, pairs = Plan.in_use(measured), measured.pairs
    faults = measured.faults | {"two-jobs": 1.0 * ~is_quadrupole(pairs.abmn)}
    badness = faults.get(kind, np.zeros(len(pairs.abmn)))
    accused, held = badness > 0, plan.holds(pairs.abmn)
    worst = np.argsort(-badness, kind="stable")[: min(_WORST, accused.sum())]
    marked = thinned(accused & held, np.isin(np.arange(len(held)), worst), _MOST_MARKED)
    others = thinned(~accused & held & measured.wanted, most=_MOST_MARKED)
    rank = {row: place for place, row in enumerate(worst.tolist(), 1)}
    labels = {"name": names(pairs.abmn[marked]), "rank": [rank.get(row) for row in marked.tolist()]}
    charged = still_charged(measured.log)
    sides, decays = pairs.rows[worst], None
    if kind in ("bad-decay", "ip-reciprocity", "ip-outlier"):
        rows = sides.max(axis=1) if kind == "bad-decay" else sides[:1].ravel()
        decays = decays_view(measured, rows[:MOST_MARKED_DECAYS])
    return plan.shape() | {
        "count": int(accused.sum()),
        "worst": [_pair(measured, row, charged) for row in rank],
        "marked": plan.in_section(pairs.abmn[marked]) | labels,
        "others": plan.in_section(pairs.abmn[others]),
        "decays": decays,
    }


def _pair(measured: Measured, row: int, charged: Ints) -> Json:
    """Both sides, and what the field expects, have the sign of the way first measured."""
    pairs, log = measured.pairs, measured.log
    placed = are_placed(measured.positions, pairs.abmn[[row]])
    factor_m = np.where(placed, geometric_factor_m(measured.positions, pairs.abmn[[row]]), np.nan)

    def side(way: int) -> Json | None:
        if (at := pairs.rows[row, way]) < 0:
            return None
        reading = log.readings[at : at + 1]
        ohm, mv_v = pairs.ohm[row, way], 1000 * reading.chargeability
        values = np.r_[ohm, factor_m * ohm, reading.voltage_v, reading.current_a, mv_v]
        return {
            "name": names(reading.abmn)[0],
            "file": log.files[log.run[at]],
            "charged": int(charged[at]) or None,
            **dict(zip(_VALUES, figures(values), strict=True)),
        }

    expected_ohm, sigma_ohm = figures(np.array([values[row] for values in measured.expected]))
    return {
        "name": names(pairs.abmn[[row]])[0],
        "sides": [side(0), side(1)],
        "expected_ohm": expected_ohm,
        "sigma_ohm": sigma_ohm,
    }


def runs_view(runs: Sequence[Run], file: str, take_outs: int | None, limits: Limits) -> Json:
    """The latest run of that name against the earlier ones, as logged and turned round."""
    runs = [run.without_void() for run in runs]
    index = max((i for i, run in enumerate(runs) if run.file == file), default=None)
    if index is None:
        raise ValueError(f"{file} has no readings")
    abmn, ohm = runs[index].readings.abmn, runs[index].readings.resistance_ohm
    if take_outs is not None and not abmn.max(initial=0) <= take_outs <= MOST_ELECTRODES:
        raise ValueError(f"{file} does not fit a cable of {take_outs} take-outs")

    def against(numbered: Ints) -> Json:
        return _compared(numbered, ohm, earlier_ohm(runs[:index], numbered, limits))

    return {
        "as_logged": against(abmn),
        "turned": None if take_outs is None else against(turned(abmn, take_outs)),
    }


def _compared(abmn: Ints, ohm: Floats, before_ohm: Floats) -> Json:
    shared = np.isfinite(ohm) & (ohm != 0) & np.isfinite(before_ohm)
    change_pct, rows = 100 * (ohm / np.where(shared, before_ohm, np.nan) - 1), thinned(shared)
    return {
        "count": int(shared.sum()),
        "median_pct": float(np.median(change_pct[shared])) if shared.any() else None,
        "median_size_pct": median_size(change_pct[shared]),
        "name": names(abmn[rows]),
        "order": (rows + 1).tolist(),
        "change_pct": figures(change_pct[rows]),
    }
