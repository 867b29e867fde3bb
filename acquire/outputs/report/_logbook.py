"""The log and the history of findings, kept up as the journal grows."""

from __future__ import annotations

from collections.abc import Iterable

from acquire.analysis import State
from acquire.outputs.report._history import Found, History
from acquire.outputs.report._log import Line, Log
from acquire.store import Event


class Logbook:
    """Not safe to share between threads. What it returns is."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.seq = 0
        self._log, self._history = Log(), History()
        self.add(events)

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            self._log.add(event)
            self._history.add(event)
            self.seq = event.seq

    def lines(self, state: State) -> list[Line]:
        return list(self._log.lines(state))

    def found(self, state: State) -> list[Found]:
        return self._history.found(state)
