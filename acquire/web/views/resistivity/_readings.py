"""The readings as measured: their reciprocal errors, and their IP."""

from __future__ import annotations

import numpy as np

from acquire._json import Json, listed_numbers
from acquire.web.views.resistivity._points import Plan, figures, names, percent, thinned
from qc import Flags, Ints
from qc.resistivity import Measured

_MOST_DECAYS = 80
MOST_MARKED_DECAYS = 4  # more would hide each other


def with_reciprocals(measured: Measured) -> Flags:
    return measured.pairs.paired & measured.wanted & (measured.pairs.size_ohm > 0)


def reciprocals_view(measured: Measured) -> Json:
    paired = with_reciprocals(measured)
    return {"reciprocals": reciprocal_errors(measured, thinned(paired, ~measured.sound))}


def reciprocal_errors(measured: Measured, rows: Ints) -> Json | None:
    if not len(rows):
        return None
    pairs, paired = measured.pairs, with_reciprocals(measured)
    error_pct = percent(np.abs(pairs.mismatch_ohm), pairs.size_ohm)
    view: Json = {
        "count": int(paired.sum()),
        "median_pct": float(np.median(error_pct[paired])),
        "name": names(pairs.abmn[rows]),
        "ohm": pairs.size_ohm[rows].tolist(),
        "error_pct": listed_numbers(error_pct[rows], 4),
        "sound": measured.sound[rows].tolist(),
    }
    if (model := measured.model) is not None:
        ohm = np.geomspace(pairs.size_ohm[rows].min(), pairs.size_ohm[rows].max(), 40)
        view["model"] = {
            "ohm": ohm.tolist(),
            "error_pct": (100 * np.sqrt(2) * model.sigma(ohm) / ohm).tolist(),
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
    plan, pairs, known = Plan.in_use(measured), measured.pairs, with_ip(measured)
    if not known.any():
        raise ValueError("the readings have no IP")
    grows = measured.faults["bad-decay"] > 0
    flagged = grows | ~measured.sound
    flagged |= measured.faults["ip-reciprocity"] + measured.faults["ip-outlier"] > 0
    rows = thinned(known & plan.holds(pairs.abmn), flagged)
    section = plan.in_section(pairs.abmn[rows]) | {
        "count": int(known.sum()),
        "name": names(pairs.abmn[rows]),
        "mv_v": figures(1000 * measured.chargeability[rows]),
        "sound": (~flagged[rows]).tolist(),
    }
    worst = np.argsort(-measured.faults["bad-decay"], kind="stable")[: grows.sum()]
    decays = decays_view(measured, pairs.rows[worst[:MOST_MARKED_DECAYS]].max(axis=1))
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
