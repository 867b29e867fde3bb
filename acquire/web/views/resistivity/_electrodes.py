"""The electrode map, and one electrode's history."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from acquire._json import Json, listed_numbers
from acquire.web.views.resistivity._points import Plan, figures, median_size, names, thinned
from qc import Finding, Severity
from qc.resistivity import Limits, Measured, history_of, share_a_place

_MOST_IN_HISTORY = 1000


def electrodes_view(measured: Measured, findings: Sequence[Finding]) -> Json:
    plan, tested = Plan.in_use(measured), (e for t in measured.contacts.trials for e in t.ends)
    states = dict.fromkeys(tested, "unchecked") | electrode_states(measured, findings)
    states |= {e: "off" for e in measured.off if e in states or e <= len(measured.positions)}
    messages = {finding.electrode: finding.message for finding in reversed(findings)}
    more = {
        "message": [messages.get(e) for e in sorted(states)],
        "at_one_place": _at_one_place(measured),
    }
    return plan.shape() | electrode_columns(measured, plan, states) | more


def _at_one_place(measured: Measured) -> list[list[int]]:
    """Only those that a reading uses together: a rolled cable may number one stake twice."""
    abmn, groups = measured.pairs.abmn, defaultdict(list)
    used = np.setdiff1d(abmn[measured.wanted & share_a_place(measured.positions, abmn)], 0)
    for electrode, place in zip(used.tolist(), measured.positions[used - 1].round(3), strict=True):
        groups[tuple(place)].append(electrode)
    return [group for group in groups.values() if len(group) > 1]


def electrode_columns(measured: Measured, plan: Plan, states: dict[int, str]) -> Json:
    numbers, contacts = sorted(states), measured.contacts.ohm()
    # One that was only ever tested may have no row among the positions.
    places = np.vstack([plan.positions, np.full(3, np.nan)])
    rows = np.minimum(np.array(numbers, int), len(places)) - 1
    on_map = plan.on_map(places[rows]) if plan.placed else {"x": numbers, "y": [0] * len(numbers)}
    return on_map | {
        "number": numbers,
        "state": [states[e] for e in numbers],
        "contact_ohm": listed_numbers(np.array([contacts.get(e, np.nan) for e in numbers]), 0),
    }


def electrode_states(measured: Measured, findings: Sequence[Finding]) -> dict[int, str]:
    abmn = measured.pairs.abmn
    states = dict.fromkeys([*measured.contacts.ohm(), *np.setdiff1d(abmn, 0).tolist()], "unchecked")
    if measured.checked:
        states |= dict.fromkeys(np.setdiff1d(abmn[measured.sound], 0).tolist(), "good")
    for finding in reversed(findings):
        if finding.electrode:
            info = finding.severity is Severity.INFO
            states[finding.electrode] = "unchecked" if info else finding.severity.value
    return states


def history_view(measured: Measured, electrode: int, limits: Limits) -> Json:
    log, history = measured.log, history_of(measured, electrode)
    misfits = {"reciprocal": history.from_reciprocal, "field": history.from_field}
    flagged = ~history.valued | (np.abs(history.misfit) > limits.reciprocal)
    kept = thinned(np.ones(len(flagged), bool), flagged, _MOST_IN_HISTORY)
    rows = history.rows[kept]
    return {
        "electrode": electrode,
        "limit_pct": 100 * limits.reciprocal,
        "contacts": _contacts(measured, electrode),
        "median_pct": {
            reference: median_size(100 * misfit[~history.replaced])
            for reference, misfit in misfits.items()
        },
        "readings": {
            "count": len(history.rows),
            "order": (kept + 1).tolist(),
            "name": names(log.readings.abmn[rows]),
            "valued": history.valued[kept].tolist(),
            "replaced": history.replaced[kept].tolist(),
            **{f"{w}_pct": listed_numbers(100 * misfit[kept], 3) for w, misfit in misfits.items()},
        },
    }


def _contacts(measured: Measured, electrode: int) -> Json:
    """An `ohm` of 0 means only that current flowed, which matters where at other times none did."""
    trials = [t for t in measured.contacts.trials if electrode in t.ends]
    trials = trials if any(t.ohm or t.failed for t in trials) else []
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
