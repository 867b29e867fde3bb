"""The electrode map, and one electrode's history."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acquire._journal import Json
from acquire.web.views._numbers import listed_numbers
from acquire.web.views.resistivity._points import Plan, figures, names, thinned
from qc._findings import Finding, Severity
from qc.resistivity._history import history_of
from qc.resistivity._limits import Limits
from qc.resistivity._survey import Measured

_MOST_IN_HISTORY = 1000


def electrodes_view(measured: Measured, findings: Sequence[Finding]) -> Json:
    plan, contacts = Plan.of(measured.positions), measured.contacts.ohm()
    states, messages = _states(measured, findings), {}
    for finding in reversed(findings):
        messages[finding.electrode] = finding.message
    numbers = sorted(states)
    # One that was only ever tested may have no row among the positions.
    places = np.vstack([plan.positions, np.full(3, np.nan)])
    rows = np.minimum(np.array(numbers, int), len(places)) - 1
    on_map = plan.on_map(places[rows]) if plan.placed else {"x": numbers, "y": [0] * len(numbers)}
    columns = {
        "number": numbers,
        "state": [states[e] for e in numbers],
        "message": [messages.get(e) for e in numbers],
        "contact_ohm": listed_numbers(np.array([contacts.get(e, np.nan) for e in numbers]), 0),
    }
    return plan.shape() | on_map | columns


def _states(measured: Measured, findings: Sequence[Finding]) -> dict[int, str]:
    abmn, tested = measured.pairs.abmn, (e for t in measured.contacts.trials for e in t.ends)
    states = dict.fromkeys([*tested, *np.setdiff1d(abmn, 0).tolist()], "unchecked")
    if measured.checked:
        states |= dict.fromkeys(np.setdiff1d(abmn[measured.sound], 0).tolist(), "good")
    for finding in reversed(findings):
        if finding.electrode:
            info = finding.severity is Severity.INFO
            states[finding.electrode] = "unchecked" if info else finding.severity.value
    return states | {e: "off" for e in measured.off if e in states or e <= len(measured.positions)}


def history_view(measured: Measured, electrode: int, limits: Limits) -> Json:
    log, history = measured.log, history_of(measured, electrode)
    flagged = ~history.valued | (np.abs(history.misfit) > limits.reciprocal)
    kept = thinned(np.ones(len(flagged), bool), flagged, _MOST_IN_HISTORY)
    rows = history.rows[kept]
    witness = np.where(history.by_reciprocal, "reciprocal", "field")
    witness = np.where(history.valued, np.where(np.isnan(history.misfit), "none", witness), "lost")
    size_pct = 100 * np.abs(history.misfit[np.isfinite(history.misfit) & ~history.replaced])
    return {
        "electrode": electrode,
        "limit_pct": 100 * limits.reciprocal,
        "contacts": _contacts(measured, electrode),
        "readings": {
            "count": len(history.rows),
            "median_pct": float(np.median(size_pct)) if len(size_pct) else None,
            "order": (rows + 1).tolist(),
            "name": names(log.readings.abmn[rows]),
            "misfit_pct": listed_numbers(100 * history.misfit[kept], 3),
            "witness": witness[kept].tolist(),
            "replaced": history.replaced[kept].tolist(),
        },
    }


def _contacts(measured: Measured, electrode: int) -> Json:
    trials = [t for t in measured.contacts.trials if electrode in t.ends and (t.ohm or t.failed)]
    ohm, failed = np.array([t.ohm for t in trials]), np.array([t.failed for t in trials], bool)
    failed |= np.isinf(ohm)
    tested = np.array([not t.in_reading for t in trials], bool)
    kept = thinned(np.ones(len(trials), bool), failed | tested, _MOST_IN_HISTORY)
    shown = [trials[i] for i in kept]
    return {
        "usual_ohm": measured.contacts.usual_ohm or None,
        "order": (kept + 1).tolist(),
        "ohm": figures(ohm[kept]),
        "failed": failed[kept].tolist(),
        "in_reading": [t.in_reading for t in shown],
        "is_loop": [t.is_loop for t in shown],
        "other": [next((e for e in t.ends if e != electrode), None) for t in shown],
    }
