"""Each record's place, with the layout and the corrections that the crew gave on the page."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from acquire.analysis.intake import (
    Corrections,
    Entry,
    Heading,
    Inbox,
    Layout,
    RecordEdits,
    listed_name,
)
from acquire.analysis.seismic._positions import Placed, place
from acquire.analysis.seismic._records import record_id
from drivers.formats.positions import Geometry
from qc import rolled_on
from qc.seismic.checks import Miswiring


class Places:
    def __init__(self) -> None:
        self._known: dict[Hashable, Placed] = {}

    def of(self, inbox: Inbox, corrections: Corrections) -> Iterator[tuple[Heading, Placed]]:
        chosen, layout = inbox.geometry(), corrections.layouts.get("geophones")
        geometry = chosen.geometry if chosen else None
        if layout:
            geometry = replace(geometry or Geometry(), receivers=layout.stations())
        known, self._known = self._known, {}
        to_shoot = list(layout.shots_m) if layout else []
        for entry, heading in inbox.headings():
            key = heading, chosen, layout
            self._known[key] = placed = known.get(key) or place(
                listed_name(entry, geometry), heading, geometry
            )
            if not (geometry and geometry.shot(listed_name(entry, geometry))):
                placed = _rolled(placed, corrections.rolled("geophones", entry.first_seq))
            edits = corrections.on(record_id(entry, heading))
            if layout and to_shoot and _follows_the_plan(entry, placed, geometry, layout):
                placed = _moved(placed, layout.at(to_shoot[0]))
            placed = _edited(placed, edits)
            taken = _planned_point(placed, to_shoot, layout) if layout else None
            if taken is not None and not edits.rejected:
                to_shoot.remove(taken)
            elif layout and layout.shots_m and placed.problem and placed.receivers is not None:
                placed = replace(placed, problem="every planned point has a record already")
            yield heading, placed


def _planned_point(placed: Placed, to_shoot: list[float], layout: Layout) -> float | None:
    if placed.source is None or not to_shoot:
        return None
    x_m = float(placed.source[0])
    nearest_m = min(to_shoot, key=lambda planned_m: abs(planned_m - x_m))
    return nearest_m if layout.is_at(x_m, nearest_m) else None


def _rolled(placed: Placed, stations: int) -> Placed:
    """The headers still give the first spread, so the source has moved on with the geophones."""
    if not stations or placed.receivers is None:
        return placed
    source = None if placed.source is None else rolled_on(placed.source, placed.receivers, stations)
    receivers = rolled_on(placed.receivers, placed.receivers, stations)
    return replace(placed, source=source, receivers=receivers)


def _follows_the_plan(
    entry: Entry, placed: Placed, geometry: Geometry | None, layout: Layout
) -> bool:
    listed = geometry is not None and geometry.shot(listed_name(entry, geometry)) is not None
    return not listed and (layout.in_order or placed.source is None)


def _moved(placed: Placed, source: tuple[float, ...]) -> Placed:
    return placed if placed.receivers is None else Placed(np.array(source), placed.receivers)


def _edited(placed: Placed, edits: RecordEdits) -> Placed:
    if edits.source is not None:
        placed = _moved(placed, edits.source)
    for way in edits.rewirings:
        if (receivers := placed.receivers) is not None:
            placed = replace(placed, receivers=receivers[Miswiring(*way).order(len(receivers))])
    return placed
