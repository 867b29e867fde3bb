"""How far the day has got against its plan."""

from __future__ import annotations

import math

import numpy as np

from acquire._json import Json
from acquire.analysis._results import Results
from qc import Floats
from qc.seismic import Shot

_NEAR_ENOUGH = 0.6  # geophone spacings: a crew may strike at the peg beside the planned point


def _planned_m(state: Results) -> tuple[float, ...]:
    layout = state.layouts.get("geophones")
    return layout.shots_m if layout and layout.shots_m else state.plan.shots_m


def _unshot_m(state: Results) -> list[float]:
    """The planned shots that have no record yet. A point listed twice needs two."""
    left_m = list(_planned_m(state))
    shots = [s for r in state.records for s in r.checked if isinstance(s, Shot)] if left_m else []
    layout = state.layouts.get("geophones")
    for shot in shots:
        along_m = _along_m(state, shot)
        nearest_m = min(left_m, key=lambda x: abs(x - along_m), default=math.inf)
        is_near = abs(nearest_m - along_m) <= _NEAR_ENOUGH * shot.spacing_m
        if layout.is_at(along_m, nearest_m) if layout and layout.shots_m else is_near:
            left_m.remove(nearest_m)
    return left_m


def _along_m(state: Results, shot: Shot) -> float:
    """A layout is in x. A plan is from the first geophone, wherever that has been surveyed to."""
    layout, frame = state.layouts.get("geophones"), state.seismic.frame
    if (layout and layout.shots_m) or frame is None:
        return float(shot.source[0])
    first_m, last_m = frame.along(shot.receivers[[0, -1]])
    return float((frame.along(shot.source) - first_m) * np.sign(last_m - first_m))


def planned_places(state: Results) -> Floats:
    """The x, y, z of the shots still to make."""
    layout, frame, along_m = (
        state.layouts.get("geophones"),
        state.seismic.frame,
        np.array(_unshot_m(state)),
    )
    if (layout and layout.shots_m) or frame is None or not state.seismic.points:
        return np.outer(along_m, [1.0, 0, 0])
    first_m, last_m = frame.along(state.seismic.points[-1].shot.receivers[[0, -1]])
    return np.c_[frame.ground(first_m + along_m * np.sign(last_m - first_m)), 0 * along_m]


def progress(state: Results) -> Json:
    shots = len(_planned_m(state))
    return {
        "shots": shots,
        "shots_made": shots - len(_unshot_m(state)),
        "readings": state.plan.readings,
    }
