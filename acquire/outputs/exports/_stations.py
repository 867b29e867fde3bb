"""The stations marked by GNSS, as a geometry file."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence

import numpy as np

from acquire._errors import UsageError
from acquire._json import Json
from acquire.outputs._spreadsheet import as_text
from acquire.store import Event
from qc import Floats, counted, local_m
from qc.resistivity import MOST_ELECTRODES

_KEPT = ("latitude_deg", "longitude_deg", "horizontal_m", "vertical_m", "quality")


def export_stations(events: Sequence[Event], *, filled: bool = False) -> tuple[str, list[str]]:
    """Metres east and north of the first mark. A station marked twice has its later place.

    If `filled`, it is only the geometry, with the stations between marked ones spaced evenly.
    """
    marks = [event.body for event in events if event.kind == "station"]
    if not marks:
        raise UsageError("No station has been marked in this session.")
    places = [(m["latitude_deg"], m["longitude_deg"], _ground_m(m)) for m in marks]
    origin = (*places[0][:2], next((z for _, _, z in places if not math.isnan(z)), 0.0))
    latest = {(m["kind"], m["name"]): (m, place) for m, place in zip(marks, places, strict=True)}
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    kept = () if filled else _KEPT
    table.writerow(["kind", "name", "x", "y", "z", *kept])
    points = {key: np.array(local_m(origin, place)) for key, (_, place) in latest.items()}
    for (kind, name), point in (_filled(points) if filled else points).items():
        metres = ["" if math.isnan(value) else f"{value:.3f}" for value in point]
        table.writerow([kind, as_text(name), *metres, *(latest[kind, name][0][k] for k in kept)])
    worst_m = max(mark["horizontal_m"] for mark, _ in latest.values())
    notes = [f"The least sure station is known to {worst_m:.2g} m."]
    if flat := sum(math.isnan(place[2]) for _, place in latest.values()):
        notes.append(f"The receiver gave no height for {counted(flat, 'station')}: z is empty.")
    return text.getvalue(), notes


def _filled(points: dict[tuple[str, str], Floats]) -> dict[tuple[str, str], Floats]:
    filled = {key: point for key, point in points.items() if key[0] == "shot"}
    for kind in ("receiver", "electrode"):
        marked = {int(name): point for (of, name), point in points.items() if of == kind}
        numbers = sorted(number for number in marked if number <= MOST_ELECTRODES)
        axes = np.array([marked[number] for number in numbers]).T
        for number in range(numbers[0], numbers[-1] + 1) if numbers else ():
            between = np.array([np.interp(number, numbers, axis) for axis in axes])
            filled[kind, str(number)] = marked.get(number, between)
    return filled


def _ground_m(mark: Json) -> float:
    return math.nan if mark["height_m"] is None else mark["height_m"] - mark["antenna_m"]
