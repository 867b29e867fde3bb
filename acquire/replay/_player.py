"""A recorded day on the board."""

from __future__ import annotations

import asyncio
from dataclasses import replace

from acquire._board import Board
from acquire._journal import Event, Store
from acquire.pipeline._day import Day


class Player(Board):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store

    async def events(self) -> list[Event]:
        return await asyncio.to_thread(self._store.events)

    async def run(self) -> None:
        state = await asyncio.to_thread(lambda: Day(self._store).state())
        self.show(replace(state, replay={"seq": state.seq}))
        await asyncio.Event().wait()
