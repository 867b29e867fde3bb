"""The readings as measured: their pseudosection, their reciprocal errors and their IP."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acquire._journal import Json
from acquire.web.views._numbers import listed_numbers
from acquire.web.views.resistivity._electrodes import electrodes_view
from acquire.web.views.resistivity._points import Plan, figures, names, percent, thinned
from qc._arrays import Flags, Ints
from qc._findings import Finding
from qc.resistivity._arrays import geometric_factor_m
from qc.resistivity._survey import Measured

_MOST_DECAYS = 80


def spread_view(measured: Measured, findings: Sequence[Finding]) -> Json:
    return Plan.of(measured.positions).shape() | {
        "measured": section_view(measured),
        "reciprocals": reciprocals_view(measured),
        "electrodes": electrodes_view(measured, findings),
    }


def in_a_section(measured: Measured) -> Flags:
    plan, pairs = Plan.of(measured.positions), measured.pairs
    return plan.placed & plan.holds(pairs.abmn) & np.isfinite(pairs.mean_ohm) & measured.wanted


def section_view(measured: Measured) -> Json | None:
    drawable = in_a_section(measured)
    if not drawable.any():
        return None
    rows = thinned(drawable, ~measured.sound)
    abmn, ohm = measured.pairs.abmn[rows], measured.pairs.mean_ohm[rows]
    expected_ohm = measured.expected[0][rows]
    return Plan.of(measured.positions).in_section(abmn) | {
        "count": int(drawable.sum()),
        "name": names(abmn),
        "ohm_m": figures(geometric_factor_m(measured.positions, abmn) * ohm),
        "residual_pct": listed_numbers(percent(ohm - expected_ohm, expected_ohm), 2),
        "sound": measured.sound[rows].tolist(),
    }


def with_reciprocals(measured: Measured) -> Flags:
    return measured.pairs.paired & measured.wanted & (measured.pairs.size_ohm > 0)


def reciprocals_view(measured: Measured) -> Json | None:
    pairs, paired = measured.pairs, with_reciprocals(measured)
    if not paired.any():
        return None
    rows = thinned(paired, ~measured.sound)
    error_pct = percent(np.abs(pairs.mismatch_ohm), pairs.size_ohm)
    view: Json = {
        "count": int(paired.sum()),
        "median_pct": float(np.median(error_pct[paired])),
        "name": names(pairs.abmn[rows]),
        "ohm": figures(pairs.size_ohm[rows]),
        "error_pct": listed_numbers(error_pct[rows], 4),
        "sound": measured.sound[rows].tolist(),
    }
    if (model := measured.model) is not None:
        ohm = np.geomspace(pairs.size_ohm[rows].min(), pairs.size_ohm[rows].max(), 40)
        view["model"] = {
            "ohm": figures(ohm),
            "error_pct": figures(100 * np.sqrt(2) * model.sigma(ohm) / ohm),
            "constant_ohm": model.constant,
            "slope_pct": 100 * model.slope,
        }
    return view


def with_ip(measured: Measured) -> Flags:
    """A meter that measures no IP may write zeros."""
    known = np.isfinite(measured.chargeability) & measured.wanted
    return known & np.any(measured.chargeability[known])


def ip_view(measured: Measured) -> Json:
    """A meter that works in frequency gives minus the phase in mrad, in place of mV/V."""
    plan, pairs, known = Plan.of(measured.positions), measured.pairs, with_ip(measured)
    if not known.any():
        raise ValueError("the readings have no IP")
    grows = measured.faults["bad-decay"] > 0
    flagged = grows | (measured.faults["ip-reciprocity"] > 0) | ~measured.sound
    rows = thinned(known & plan.holds(pairs.abmn), flagged)
    section = plan.in_section(pairs.abmn[rows]) | {
        "count": int(known.sum()),
        "name": names(pairs.abmn[rows]),
        "mv_v": figures(1000 * measured.chargeability[rows]),
        "sound": (~flagged[rows]).tolist(),
    }
    worst = np.argsort(-measured.faults["bad-decay"], kind="stable")[: grows.sum()]
    decays = decays_view(measured, pairs.rows[worst[: _MOST_DECAYS // 4]].max(axis=1))
    return plan.shape() | {"section": section, "decays": decays, "growing": int(grows.sum())}


def decays_view(measured: Measured, marked: Ints) -> Json | None:
    """The `marked` rows of the log, among a sample of the sound ones and their median."""
    readings, latest = measured.log.readings, measured.pairs.rows.max(axis=1)
    has_windows = np.count_nonzero(np.nan_to_num(readings.decay), axis=1) > 0
    if not has_windows.any():
        return None
    fit = measured.sound & (measured.faults["bad-decay"] == 0) & has_windows[latest]
    mv_v, marked = 1000 * readings.decay, marked[has_windows[marked]]
    windows = (window[np.isfinite(window)] for window in mv_v[latest[fit]].T)
    sample = np.setdiff1d(latest[thinned(fit, most=_MOST_DECAYS)], marked)

    def curves(rows: Ints) -> Json:
        return {"name": names(readings.abmn[rows]), "mv_v": [figures(mv_v[row]) for row in rows]}

    return {
        "count": int(fit.sum()),
        "median_mv_v": figures(np.array([np.median(w) if len(w) else np.nan for w in windows])),
        "sample": curves(sample),
        "marked": curves(marked),
    }
