"""What plain limits on reciprocal error, stack scatter and voltage would each remove."""

from __future__ import annotations

import numpy as np

from acquire._json import Json
from acquire.settings import PlainLimits
from acquire.web.views.resistivity._points import Plan, thinned
from acquire.web.views.resistivity._sections import in_a_section
from qc.resistivity import Measured, reciprocal_tally


def limits_view(measured: Measured, tried: PlainLimits) -> Json:
    """A limit on what the meter did not give has `null` for its count."""
    own, readings, plan = measured.limits, measured.log.readings, Plan.in_use(measured)
    cuts = measured.cut_by(tried.applied_to(own))
    known = {
        "reciprocal": measured.pairs.paired.any(),
        "scatter": (readings.scatter > 0).any(),
        "voltage": np.isfinite(readings.voltage_v).any(),
    }
    removed, drawable = np.any(list(cuts.values()), axis=0), in_a_section(measured) & measured.sound
    in_force = {
        "most_reciprocal_pct": (own.most_reciprocal_error, 100),
        "most_scatter_pct": (own.most_scatter, 100),
        "least_voltage_mv": (own.least_voltage_v, 1000),
    }
    return plan.shape() | {
        "in_force": {key: value and round(value * by, 9) for key, (value, by) in in_force.items()},
        "removes": {name: int(rows.sum()) if known[name] else None for name, rows in cuts.items()},
        "in_all": int(removed.sum()),
        "sound": int(measured.sound.sum()),
        "reciprocals": reciprocal_tally(measured.pairs, measured.wanted),
        "removed": plan.in_section(measured.pairs.abmn[thinned(drawable & removed)]),
        "kept": plan.in_section(measured.pairs.abmn[thinned(drawable & ~removed)]),
    }
