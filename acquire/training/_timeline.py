"""The moments of a recording, and the pace at which they follow each other."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from acquire.store import Event

_LONGEST_S = 10.0  # nobody wants to sit through lunch
_TO_READ_S = 2.0
_UNTIMED_S = 0.2
_BATCH = 25
_OF_THE_METER = ("reading", "contact")
_UNSEEN = ("blow", "station", "settings", "removed")


class Timeline:
    """Position n is just after the nth thing that happened; 0 is before the first.

    What the crew was shown follows from what happened, so it has no position of its own.
    """

    def __init__(self, events: Sequence[Event]) -> None:
        self._events = events
        places = [index for index, event in enumerate(events) if event.kind != "shown"]
        self.happened = [events[index] for index in places]
        self.end = len(places)
        self._known = [*places, len(events)]
        self.stops = _stops(self.happened)
        stops = set(self.stops)
        gaps_s = (
            _gap_s(*pair, _is_long(pair[0]) and position in stops)
            for position, pair in enumerate(pairwise(self.happened), 1)
        )
        self._at_s = [0.0, *accumulate(gaps_s, initial=0.0)][: self.end + 1]

    def known(self, position: int) -> int:
        """How many of the journal's events there were by then."""
        return self._known[position]

    def latest(self, position: int) -> Event | None:
        return self.happened[position - 1] if position else None

    def shown(self, position: int) -> Sequence[Event]:
        """What the crew was shown between this position and the next."""
        return (
            self._events[self._known[position - 1] + 1 : self._known[position]] if position else ()
        )

    def wait_s(self, position: int) -> float:
        return self._at_s[position + 1] - self._at_s[position]

    def reached(self, position: int, played_s: float) -> int:
        """At least the next position, after playing for so long."""
        return max(position + 1, bisect_right(self._at_s, self._at_s[position] + played_s) - 1)


def _is_long(event: Event) -> bool:
    return event.kind in ("file", "correction")


def _stops(happened: Sequence[Event]) -> list[int]:
    """Where a step ends: at each file, correction or command, and each batch of readings."""
    stops, run = [], 0
    for position, (event, following) in enumerate(pairwise(happened), 1):
        run += 1
        if event.kind in _OF_THE_METER or event.body.get("action") == "retest":
            is_stop = following.kind not in _OF_THE_METER or run >= _BATCH
        elif "stored" in event.body and event.body["stored"] == following.body.get("stored"):
            is_stop = run >= _BATCH  # a file that is growing
        else:
            is_stop = event.kind not in _UNSEEN
        if is_stop:
            stops.append(position)
            run = 0
    return [*stops, len(happened)]


def _gap_s(event: Event, following: Event, to_be_read: bool) -> float:
    """The clock is heeded only as far as it is believable."""
    gap_s = _UNTIMED_S
    if event.clock_s is not None and following.clock_s is not None:
        gap_s = following.clock_s - event.clock_s
    return max(min(gap_s, _LONGEST_S) if gap_s >= 0 else _UNTIMED_S, _TO_READ_S * to_be_read)
