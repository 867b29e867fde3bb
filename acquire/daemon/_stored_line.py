"""A line that is only looked at, while another is worked on."""

from __future__ import annotations

import asyncio
from contextlib import closing
from pathlib import Path

from acquire._errors import UsageError
from acquire.analysis import Day, State
from acquire.analysis.intake import not_analysed
from acquire.runtime import Broadcast
from acquire.store import Event, Journal


class StoredLine(Broadcast):
    def __init__(self, session: Path) -> None:
        super().__init__(session)
        self._session = session
        self._events: list[Event] = []
        self.held.callback(lambda: self._events.clear())

    async def events(self) -> list[Event]:
        return self._events

    async def run(self) -> None:
        try:
            self.show(await asyncio.to_thread(self._state))
        except UsageError as error:
            self.show(State(findings=[not_analysed(None, error)]))

    def _state(self) -> State:
        """Samples are read from the session's files later, which needs no open journal."""
        with closing(Journal(self._session, write=False)) as journal:
            self._events = journal.events()
            return Day.of(journal, write=False).state()
