"""The stations marked by GNSS, as a geometry file."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence

from acquire._errors import UsageError
from acquire._json import Json
from acquire.outputs._spreadsheet import as_text
from acquire.store import Event
from qc import counted, local_m

_KEPT = ("latitude_deg", "longitude_deg", "horizontal_m", "vertical_m", "quality")


def export_stations(events: Sequence[Event]) -> tuple[str, list[str]]:
    """Metres east and north of the first mark. A station marked twice has its later place."""
    marks = [event.body for event in events if event.kind == "station"]
    if not marks:
        raise UsageError("No station has been marked in this session.")
    places = [(m["latitude_deg"], m["longitude_deg"], _ground_m(m)) for m in marks]
    origin = (*places[0][:2], next((z for _, _, z in places if not math.isnan(z)), 0.0))
    latest = {(m["kind"], m["name"]): (m, place) for m, place in zip(marks, places, strict=True)}
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow(["kind", "name", "x", "y", "z", *_KEPT])
    for (kind, name), (mark, place) in latest.items():
        metres = ["" if math.isnan(value) else f"{value:.3f}" for value in local_m(origin, place)]
        table.writerow([kind, as_text(name), *metres, *(mark[key] for key in _KEPT)])
    worst_m = max(mark["horizontal_m"] for mark, _ in latest.values())
    notes = [f"The least sure station is known to {worst_m:.2g} m."]
    if flat := sum(math.isnan(place[2]) for _, place in latest.values()):
        notes.append(f"The receiver gave no height for {counted(flat, 'station')}: z is empty.")
    return text.getvalue(), notes


def _ground_m(mark: Json) -> float:
    return math.nan if mark["height_m"] is None else mark["height_m"] - mark["antenna_m"]
