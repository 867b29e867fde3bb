"""The survey in one answer, for users' scripts. They rely on its rows and its axes as they are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acquire._json import Json
from acquire.web.views.resistivity._electrodes import electrode_columns, electrode_states
from acquire.web.views.resistivity._points import MOST_POINTS, Plan
from acquire.web.views.resistivity._readings import reciprocal_errors, with_reciprocals
from acquire.web.views.resistivity._sections import in_a_section, section_points
from qc import Finding, Flags, Ints
from qc.resistivity import Measured


def whole_view(measured: Measured, findings: Sequence[Finding]) -> Json:
    plan, states = Plan.of(measured.positions), electrode_states(measured, findings)
    listed = {e: state for e, state in states.items() if e <= len(measured.positions)}
    return plan.shape() | {
        "measured": section_points(measured, plan, _every_nth(in_a_section(measured))),
        "reciprocals": reciprocal_errors(measured, _every_nth(with_reciprocals(measured))),
        "electrodes": electrode_columns(measured, plan, listed),
    }


def _every_nth(wanted: Flags) -> Ints:
    return np.flatnonzero(wanted)[:: wanted.sum() // MOST_POINTS + 1]
