"""The layout that the data themselves state, to fill in the page's form."""

from __future__ import annotations

import numpy as np

from acquire._json import Json
from acquire.analysis._results import Results
from qc import Floats, Frame, spacing


def stated_layouts(state: Results) -> Json:
    """What the headers do not give is None: no spacing is ever guessed."""
    stated = {}
    if headings := [record.heading for record in state.records if record.heading]:
        first = headings[0]
        stated["geophones"] = _line(first.receivers, first.channels)
        if first.receivers is not None:
            frame = Frame.of(first.receivers)
            shots_m = (frame.along(h.source) for h in headings if h.source is not None)
            stated["geophones"]["shots_m"] = [*dict.fromkeys(round(float(x), 2) for x in shots_m)]
    if meter := next((e.meter for e in state.entries if e.meter and len(e.meter.readings)), None):
        places = np.array(list(meter.positions.values())) if meter.positions else None
        stated["electrodes"] = _line(places, int(meter.readings.abmn.max()))
    return stated


def _line(stations: Floats | None, count: int) -> Json:
    if stations is None:
        return {"count": count, "spacing_m": None, "first_m": None}
    first_m = float(Frame.of(stations).along(stations).min())
    spacing_m = spacing(stations * [1, 1, 0])
    return {"count": count, "spacing_m": round(spacing_m, 4), "first_m": round(first_m, 4)}
