"""The spread on the ground, small enough for the first screen."""

from __future__ import annotations

import numpy as np

from acquire._json import Json
from acquire.analysis import State
from acquire.analysis.summary import planned_places
from qc import Frame
from qc.seismic import Shot


def map_view(state: State) -> Json:
    shots = [shot for record in state.records for shot in record.checked if isinstance(shot, Shot)]
    measured = state.resistivity.measured
    points = {
        of: np.array(list(layout.stations().values())) for of, layout in state.layouts.items()
    }
    if shots:
        points["geophones"] = np.vstack(list({s.spread: s.receivers for s in shots}.values()))
        points["shots"] = np.array([shot.source for shot in shots])
    if measured is not None:
        points["electrodes"] = measured.positions[np.isfinite(measured.positions).all(axis=1)]
    points["planned"] = planned_places(state)
    every = np.vstack(list(points.values()))
    if not len(every):
        return {"frame": None}
    frame = Frame.of(every)
    axes = {"origin": frame.origin.tolist(), "axis": frame.axis.tolist(), "is_line": frame.is_line}
    places = {kind: np.unique(p[:, :2].round(2), axis=0).tolist() for kind, p in points.items()}
    numbered = {of: points[of] for of in state.layouts}
    numbered |= {"geophones": shots[-1].receivers} if shots else {}
    numbered |= {"electrodes": measured.positions} if measured is not None else {}
    numbers = {
        kind: [[n, *p[:2].round(2).tolist()] for n, p in enumerate(all_, 1) if np.isfinite(p).all()]
        for kind, all_ in numbered.items()
    }
    return {"frame": axes, "places": places, "numbers": numbers}
