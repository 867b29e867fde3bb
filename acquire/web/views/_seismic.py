"""The travel-time field: whole, in slices, as maps, and its statics."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
from fastapi import HTTPException

from acquire._json import Json, listed_numbers, number
from acquire.analysis import State
from acquire.web.views._shots import known_shots
from qc import Floats
from qc.seismic import (
    Coverage,
    Sheet,
    SliceKind,
    TravelTimeField,
    line_sheet,
    midpoint_map,
    offset_map,
    station_map,
)


def field_view(state: State) -> Json:
    """The field over midpoint and offset. Of an area it shows the latest shot's times as a map."""
    field, frame, points = state.seismic.time_field, state.seismic.frame, state.seismic.points
    if field is None or frame is None:
        return {"kind": "none"}
    coverage, sources = Coverage.of(points), np.array([point.shot.source for point in points])
    if frame.is_line:
        marks = {"x": listed_numbers(frame.along(sources), 2)}
        return {"kind": "line", "shots": marks, **_grids(line_sheet(field, coverage, frame))}
    view = {"kind": "area", "label": points[-1].shot.label, "shots": _marks(sources)}
    return view | _grids(station_map(field, coverage, sources[-1]))


def field_map_view(
    state: State, kind: SliceKind, x_m: float, y_m: float, offset_m: float, azimuth_deg: float
) -> Json:
    field, coverage, place = _field(state), Coverage.of(state.seismic.points), np.array([x_m, y_m])
    if kind == "offset":
        sheet = offset_map(field, coverage, offset_m, azimuth_deg)
    else:
        sheet = (midpoint_map if kind == "midpoint" else station_map)(field, coverage, place)
    return {
        "shots": _marks(np.unique(coverage.sources, axis=0)),
        "receivers": _marks(np.unique(coverage.receivers, axis=0)),
        "offset_m": [listed_numbers(row, 2) for row in sheet.offset_m],
        **_grids(sheet),
    }


def slice_view(
    state: State, kind: SliceKind, at_m: float, across_m: float, reduce_m_s: float | None
) -> Json:
    field, coverage = _field(state), Coverage.of(state.seismic.points)
    # The field knows only the picked stations. The crew measures along the whole line.
    frame = whole if (whole := state.seismic.frame) and whole.is_line else field.frame
    held = frame.ground(np.array(at_m if kind != "offset" else 0.0), across_m)
    own_m = at_m if kind == "offset" else float(field.frame.along(held))
    own_across_m = float(field.frame.across(held))
    cut = field.slice(kind, own_m, own_across_m)
    columns = asdict(cut) | ({"reduced_s": cut.reduced_s(reduce_m_s)} if reduce_m_s else {})
    if kind != "midpoint":
        columns["along_m"] = frame.along(field.frame.ground(cut.along_m, own_across_m))
    inside, along_m = coverage.in_slice(frame, kind, at_m, across_m)
    picks = {"along_m": along_m, "offset_m": coverage.offset_m, "time_s": coverage.time_s}
    return {
        **{name: listed_numbers(values) for name, values in columns.items()},
        "picks": {name: listed_numbers(values[inside]) for name, values in picks.items()},
    }


def statics_view(state: State) -> Json:
    """The part that reciprocity sees, for each shot point; the shared part, for each station."""
    field, points, known = _field(state), state.seismic.points, known_shots(state)
    frame, shots = state.seismic.frame or field.frame, [point.shot for point in points]
    stations = np.unique(np.vstack([np.vstack([s.source, s.receivers]) for s in shots]), axis=0)
    return {
        "shots": [
            known[point.blows[0]].heading(frame)
            | {
                "timing": point.timing.verdict.name.lower(),
                "trigger_s": number(point.timing.error_s)
                if point.timing.clocks or point.trigger_s
                else None,
                "sigma_s": number(point.timing.sigma_s),
                "accepted_s": known[point.blows[0]].record.trigger_s,
            }
            for point in points
        ],
        "stations": stations.tolist(),
        "along_m": listed_numbers(frame.along(stations), 3),
        "weathering_s": listed_numbers(field.weathering_s(stations)),
        "crossovers_m": listed_numbers(field.crossovers_m, 2),
    }


def _field(state: State) -> TravelTimeField:
    if (field := state.seismic.time_field) is None:
        raise HTTPException(404, "There are no picks with known positions yet.")
    return field


def _marks(points: Floats) -> Json:
    return {"x": listed_numbers(points[:, 0], 2), "y": listed_numbers(points[:, 1], 2)}


def _grids(sheet: Sheet) -> Json:
    return {
        "x": listed_numbers(sheet.x, 3),
        "y": listed_numbers(sheet.y, 3),
        "time_s": [listed_numbers(row, 5) for row in sheet.time_s],
        "sigma_s": [listed_numbers(row, 5) for row in sheet.sigma_s],
    }
