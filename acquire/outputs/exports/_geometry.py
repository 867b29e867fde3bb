"""The positions in use, with every correction, as a geometry file."""

from __future__ import annotations

import csv
import io

import numpy as np

from acquire._errors import UsageError
from acquire.analysis import State
from acquire.outputs._spreadsheet import as_text
from qc import Floats, position
from qc.seismic import Shot


def export_geometry(state: State) -> tuple[str, list[str]]:
    """Spreads that share a run of geophones share their numbers."""
    receivers: list[tuple[float, ...]] = []
    shots: dict[str, list[object]] = {}
    for record in state.records:
        for shot in (shot for shot in record.checked if isinstance(shot, Shot)):
            first = _first_of(shot.receivers, receivers)
            name = shot.file if shot.file not in shots else f"{shot.file} {shot.label}"
            shots[name] = [*position(shot.source), first]
    rows = [["receiver", number, *place, ""] for number, place in enumerate(receivers, 1)]
    rows += [["shot", as_text(name), *cells] for name, cells in shots.items()]
    places = measured.positions if (measured := state.resistivity.measured) else np.zeros((0, 3))
    known = np.flatnonzero(np.isfinite(places).all(axis=1))
    rows += [["electrode", row + 1, *position(places[row]), ""] for row in known]
    if not rows:
        raise UsageError("The session has no known positions to export.")
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows([["kind", "name", "x", "y", "z", "first_receiver"], *rows])
    return text.getvalue(), []


def _first_of(spread: Floats, receivers: list[tuple[float, ...]]) -> int:
    """The number of its first geophone. What is new of it is added to `receivers`."""
    own: list[tuple[float, ...]] = [position(place) for place in spread]
    starts = (start for start, place in enumerate(receivers) if place == own[0])
    fits = (at for at in starts if receivers[at : at + len(own)] == own[: len(receivers) - at])
    start = next(fits, len(receivers))
    receivers += own[len(receivers) - start :]
    return start + 1
