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
from qc import Floats
from qc.seismic.checks import Miswiring


def _is_at(source: Floats | None, x_m: float) -> bool:
    return source is not None and abs(source[0] - x_m) < 0.05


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
            edits = corrections.on(record_id(entry, heading))
            if layout and to_shoot and _follows_the_plan(entry, placed, geometry, layout):
                placed = _moved(placed, (to_shoot[0], 0.0, 0.0))
            placed = _edited(placed, edits)
            taken = next((x for x in to_shoot if _is_at(placed.source, x)), None)
            if taken is not None and not edits.rejected:
                to_shoot.remove(taken)
            elif layout and layout.shots_m and placed.problem and placed.receivers is not None:
                placed = replace(placed, problem="every planned point has a record already")
            yield heading, placed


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
