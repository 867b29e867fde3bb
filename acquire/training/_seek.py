"""The state of a recorded day at any point, through the one pipeline."""

from __future__ import annotations

from functools import lru_cache

from acquire.analysis import Day, State
from acquire.analysis.seismic import PickCache
from acquire.training._recording import Playhead, Recording

_KEPT = 8  # so that a few steps back cost nothing


class Seeker:
    """Not safe to share between threads. The states that it returns are."""

    def __init__(self, recording: Recording) -> None:
        self._playhead = Playhead(recording)
        self._picked: PickCache = {}
        self._day: Day | None = None
        self.state_after = lru_cache(_KEPT)(self._state_after)

    def _state_after(self, known: int) -> State:
        """A day cannot forget, so going back starts a new one. No record is picked twice."""
        back, self._playhead.known = known < self._playhead.known, known
        if back or self._day is None:
            self._day = Day(self._playhead, self._picked, self._playhead.inbox())
        self._day.catch_up()
        return self._day.state()
