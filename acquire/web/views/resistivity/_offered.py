"""Which views have something to show."""

from __future__ import annotations

from acquire._json import Json
from acquire.analysis import State
from acquire.web.views.resistivity._points import Plan
from acquire.web.views.resistivity._readings import with_ip, with_reciprocals
from acquire.web.views.resistivity._sections import in_a_section


def offered_view(state: State) -> Json:
    offered = {}
    if (measured := state.resistivity.measured) is not None:
        is_line, sections = Plan.in_use(measured).frame.is_line, in_a_section(measured).any()
        offered = {
            "electrodes": len(measured.pairs.abmn) or len(measured.contacts.trials),
            "sections": sections and is_line,
            "slices": sections and not is_line,
            "distance": measured.field is not None,
            "potential": measured.field is not None,
            "reciprocals": with_reciprocals(measured).any(),
            "limits": measured.sound.any(),
            "ip": with_ip(measured).any(),
        }
    offered["progress"] = state.spread is not None or bool(measured and len(measured.log.run))
    return {"views": [name for name, has_data in offered.items() if has_data]}
