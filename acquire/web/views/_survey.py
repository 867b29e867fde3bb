"""All the shots together, with no field fitted: their curves, their reciprocity, their fold."""

from __future__ import annotations

import numpy as np

from acquire._json import Json, listed_numbers, number
from acquire.analysis import State
from acquire.web.views._shots import known_shots
from qc import Floats
from qc.seismic import Coverage, bins, mismatches_s, without_triggers

_MOST_BARS = 240
_MOST_CELLS = 60


def curves_view(state: State) -> Json:
    """A curve for each shot point, and each misplaced shot. `time_s` is as it was recorded."""
    seismic, curves = state.seismic, []
    if (frame := seismic.frame) is None:
        return {"curves": []}
    points = {point.blows[0]: point for point in seismic.points}
    for first, known in known_shots(state).items():
        if (point := points.get(first)) is None and first in seismic.timings:
            continue  # another record speaks for its point
        shot, accepted_s = point.shot if point else first, known.record.trigger_s
        curves.append(
            known.heading(frame)
            | {
                "timing": point.timing.verdict.name.lower() if point else "misplaced",
                "trigger_s": number(accepted_s + (point.trigger_s if point else 0.0)),
                "along_m": listed_numbers(frame.along(shot.receivers), 2),
                "offset_m": listed_numbers(shot.offset_m, 2),
                "time_s": listed_numbers(shot.time_s + accepted_s, 5),
            }
        )
    return {"curves": curves}


def reciprocity_view(state: State) -> Json:
    """Shot points in order along a line; over an area, in the order shot."""
    frame, known = state.seismic.frame, known_shots(state)
    if frame is None or not (points := state.seismic.points):
        return {"shots": [], "pair_count": 0}
    if frame.is_line:
        points = sorted(points, key=lambda point: float(frame.along(point.shot.source)))
    sources = [known[point.blows[0]] for point in points]
    mismatch_s = mismatches_s([point.shot for point in points])
    before_s = without_triggers(mismatch_s, -np.array([one.record.trigger_s for one in sources]))
    after_s = without_triggers(mismatch_s, np.array([point.timing.error_s for point in points]))
    view: Json = {
        "shots": [one.heading(frame) for one in sources],
        "pair_count": int(np.isfinite(mismatch_s).sum()) // 2,
    }
    for name, table in (("before", before_s), ("after", after_s)):
        sizes_s = np.abs(table[np.isfinite(table)])
        median_s, most_s = np.quantile(sizes_s, (0.5, 0.95)) if len(sizes_s) else (np.nan, np.nan)
        view[name] = {
            "mismatch_s": [listed_numbers(row, 5) for row in table],
            "median_s": number(float(median_s)),
            "p95_s": number(float(most_s)),
        }
    return view


def fold_view(state: State) -> Json:
    """Picks to a cell: of midpoint and offset on a line, of the midpoint's x and y over an area."""
    frame = state.seismic.frame
    if frame is None or not state.seismic.points:
        return {"kind": "none"}
    coverage = Coverage.of(state.seismic.points)
    picked, half_m = coverage.picked, coverage.spacing_m / 2
    view: Json = {"traces": len(picked), "picks": int(picked.sum())}

    def cells(across: Floats, up: Floats, width_m: float, height_m: float) -> Json:
        (x, x_edges), (y, y_edges) = (
            bins(across, width_m, _MOST_CELLS),
            bins(up, height_m, _MOST_CELLS),
        )
        counts = np.histogram2d(up[picked], across[picked], (y_edges, x_edges))[0]
        return {"x": x.tolist(), "y": y.tolist(), "fold": counts.astype(int).tolist()}

    if not frame.is_line:
        side_m = half_m * np.ceil(np.ptp(coverage.midpoints, axis=0).max() / half_m / _MOST_CELLS)
        x, y = coverage.midpoints.T
        return view | {"kind": "area", **cells(x, y, max(side_m, half_m), max(side_m, half_m))}
    along = frame.along(coverage.midpoints)
    centres, edges = bins(along, half_m, _MOST_BARS)
    return view | {
        "kind": "line",
        "midpoint_m": centres.tolist(),
        "recorded": np.histogram(along, edges)[0].tolist(),
        "picked": np.histogram(along[picked], edges)[0].tolist(),
        **cells(along, coverage.offset_m, half_m, coverage.spacing_m),
    }
