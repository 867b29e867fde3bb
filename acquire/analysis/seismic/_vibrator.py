"""Records with a pilot sweep on one channel, which is no geophone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from acquire.analysis.intake import Entry, Heading, Inbox
from acquire.analysis.seismic._positions import Placed
from qc import Finding, Severity
from qc.reflection import LEAD_S, NoSweepError, Pilot, correlated
from qc.seismic import Gather


class Geophones(Inbox):
    """An inbox as it is to be placed: without the pilot, which the geometry does not list."""

    def __init__(self, inbox: Inbox, pilot: Pilot) -> None:
        self.entries, self._row = inbox.entries, pilot.channel - 1

    def headings(self) -> Iterator[tuple[Entry, Heading]]:
        for entry in self.entries:
            for index, heading in enumerate(entry.headings):
                bare = _without(heading, self._row)
                # The earlier ones stay whole, since a record's id counts their channels.
                yield replace(entry, headings=[*entry.headings[:index], bare]), bare

    def with_the_pilot(self, heading: Heading, placed: Placed) -> Placed:
        """Channels keep their numbers, so the pilot's silent row stands at its neighbour."""
        receivers, row = placed.receivers, self._row
        if receivers is None or len(receivers) == heading.channels:
            return placed
        return replace(placed, receivers=np.insert(receivers, row, receivers[max(row - 1, 0)], 0))


@lru_cache(2048)  # places are remembered by heading
def _without(heading: Heading, row: int) -> Heading:
    if row >= heading.channels or heading.channels == 1:
        return heading
    receivers = None if heading.receivers is None else np.delete(heading.receivers, row, axis=0)
    return replace(heading, receivers=receivers, channels=heading.channels - 1)


@lru_cache(4)
def _correlated(heading: Heading, pilot: Pilot) -> Gather:
    return correlated(heading.load(), pilot)


def as_a_blow(heading: Heading, pilot: Pilot) -> Heading:
    end_s = min(pilot.listen_s, heading.end_s - heading.start_s)
    return replace(heading, start_s=-LEAD_S, end_s=end_s, load=lambda: _correlated(heading, pilot))


def no_sweep(name: str, pilot: Pilot, error: NoSweepError) -> Finding:
    return Finding(
        "unreadable",
        Severity.REDO,
        f"{name} cannot be correlated: channel {pilot.channel}, the pilot, {error}.",
        "Check the pilot's lead, and that the pilot channel is set right. Then sweep again.",
        name,
    )
