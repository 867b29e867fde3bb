"""What each file that came in turned out to hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from acquire.analysis import State
from acquire.analysis.seismic import Picked
from acquire.store import Event
from qc import Floats, counted, metres


class Arrivals:
    def __init__(self, state: State, latest: Collection[int]) -> None:
        """`latest` are the events that brought each file's last version."""
        self._state, self._latest = state, latest
        self._records = defaultdict(list)
        for record in state.records:
            self._records[record.entry.event.seq].append(record)
        self._runs = {run.file: run for run in state.runs}
        self._unused = {
            f.file: f.message for f in state.findings if f.kind in ("unreadable", "duplicate")
        }

    def of(self, event: Event) -> list[tuple[str, str]]:
        """A kind and a sentence for each record, or one for the whole file."""
        name = event.body["name"]
        if records := self._records.get(event.seq):
            return [("record" if r.heading else "file", self._record(r)) for r in records]
        if event.seq not in self._latest:
            return [("file", f"{name} came in. It was saved again later.")]
        if run := self._runs.get(name):
            counts = (len(run.readings), "reading"), (len(run.contacts), "contact test")
            held = " and ".join(counted(*count) for count in counts if count[0])
            return [("readings", f"{name}: {held or 'no readings'}.")]
        if name in self._unused:
            return [("file", self._unused[name])]
        if event.body.get("role") == "geometry" or name == self._state.geometry_file:
            return [("geometry", f"Positions from {name}.")]
        return [("file", f"{name} came in.")]

    def _record(self, record: Picked) -> str:
        name, picks = record.entry.name, int(np.isfinite(record.time_s).sum())
        if record.heading is None:
            return f"{name}: {counted(picks, 'pick')} from {counted(len(record.checked), 'shot')}."
        source = record.placed.source if record.placed else None
        where = "with no position" if source is None else f"at {place(self._state, source)}"
        channels = f"{picks} of {counted(record.heading.channels, 'channel')} picked"
        held = f"{name}, {counted(record.heading.stack, 'blow')}, {channels}"
        return f"Shot {record.label} {where}: {held}.{' Rejected.' * record.rejected}"


def place(state: State, point: Floats) -> str:
    frame = state.seismic.frame
    return frame.place(point) if frame else f"x {metres(point[0])}, y {metres(point[1])}"
