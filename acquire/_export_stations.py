"""The stations marked by GNSS, as a geometry file."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from acquire._errors import UsageError
from acquire._journal import Event
from acquire._spreadsheet import as_text
from qc._geodesy import local_m

_KEPT = ("latitude_deg", "longitude_deg", "horizontal_m", "vertical_m", "quality")


def export_stations(events: Sequence[Event]) -> tuple[str, list[str]]:
    """Metres east and north of the first mark. A station marked twice has its later place."""
    marks = [event.body for event in events if event.kind == "station"]
    if not marks:
        raise UsageError("No station has been marked in this session.")
    places = [
        (m["latitude_deg"], m["longitude_deg"], m["height_m"] - m["antenna_m"]) for m in marks
    ]
    latest = {(m["kind"], m["name"]): (m, place) for m, place in zip(marks, places, strict=True)}
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow(["kind", "name", "x", "y", "z", *_KEPT])
    for (kind, name), (mark, place) in latest.items():
        metres = [f"{value:.3f}" for value in local_m(places[0], place)]
        table.writerow([kind, as_text(name), *metres, *(mark[key] for key in _KEPT)])
    worst_m = max(mark["horizontal_m"] for mark, _ in latest.values())
    return text.getvalue(), [f"The least sure station is known to {worst_m:.2g} m."]
