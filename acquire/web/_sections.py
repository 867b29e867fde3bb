"""Depth sections, worked out in a worker process."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fastapi import HTTPException

from acquire._json import Json
from acquire.analysis import State
from acquire.outputs.exports import in_words
from acquire.outputs.sections import TITLES, Interpreter, Result
from acquire.runtime import Broadcast, WorkerProcess
from qc import Floats
from qc.sections import Plot, Restart, UnsupportedError

_T = TypeVar("_T")


class Sections:
    """One at a time, of the newest state, and once however many tablets ask."""

    def __init__(self, broadcast: Broadcast) -> None:
        self._broadcast, self._worker, self._turn = broadcast, WorkerProcess(), asyncio.Lock()
        self._state: State | None = None
        self._answers: dict[Hashable, Any] = {}
        self._results: dict[str, Result] = {}
        self._restarts: dict[str, Restart] = {}
        self._reaching: asyncio.Task[Json] | None = None
        broadcast.held.callback(self._release)

    def _release(self) -> None:
        self._worker.close()
        self._state, self._answers, self._results, self._restarts = None, {}, {}, {}

    async def reach(self) -> Json:
        """The tablets are told too, so that their banner and their card say one thing."""
        state, found = self._broadcast.analysed, {}
        for kind, method in Interpreter.of(state).for_depth().items():
            with suppress(HTTPException):
                found[kind] = in_words(await self.result(method))["reach"]
        if self._broadcast.analysed.section == state.section:
            self._broadcast.note_reach(state, found)
        return found

    def keep_up_with_the_target(self) -> None:
        """Only while somebody is looking, and never in a verdict's way."""
        state = self._broadcast.state
        is_due = state.section.target_depth_m and not (state.reach_is_current or state.loading)
        if is_due and not (state.withheld or self._broadcast.has_stopped or self._reaching):
            self._reaching = asyncio.create_task(self.reach())
            self._reaching.add_done_callback(self._reached)

    def _reached(self, task: asyncio.Task[Json]) -> None:
        self._reaching = None
        if not task.cancelled() and task.exception() is None:  # else the next state tries again
            self.keep_up_with_the_target()

    async def result(self, method: str) -> Result:
        """One that has been recommended has the other methods' band on it."""
        if method not in TITLES:
            raise HTTPException(404, f"There is no such method. Choose from {', '.join(TITLES)}.")
        return await self._once(method, [method], partial(Interpreter.result, method=method))

    async def recommended(self) -> list[str]:
        methods = list(Interpreter.of(self._broadcast.analysed).for_depth().values())
        best = await self._once("recommended", methods, Interpreter.recommended)
        self._answers |= {result.method: result for result in best.values()}
        return [result.method for result in best.values()]

    def so_far(self, state: State) -> Interpreter:
        """With the sections that have been made of that state, if any."""
        made = dict(self._results) if state is self._state else {}
        return replace(Interpreter.of(state), made=made)

    async def layers(self) -> tuple[Floats, Plot]:
        return await self._once("layers", ["intercept"], Interpreter.crossovers)

    async def view(self, method: str, view: Callable[..., str], *arguments: str) -> str:
        result, answers = await self.result(method), self._answers
        if (key := (result, view, arguments)) not in answers:
            try:
                answers[key] = await asyncio.to_thread(view, result, *arguments)
            except UnsupportedError as error:
                raise HTTPException(404, str(error)) from error
        return answers[key]

    async def _once(self, key: str, methods: list[str], work: Callable[[Interpreter], _T]) -> _T:
        async with self._turn:
            if (state := self._broadcast.analysed) is not self._state:
                if self._state is None or _footing(state) != _footing(self._state):
                    self._restarts = {}
                self._state, self._answers, self._results = state, {}, {}
            if key not in (answers := self._answers):
                day = replace(
                    Interpreter.of(state), restarts=self._restarts, made=dict(self._results)
                )
                try:
                    if key == "convolution":  # the samples are here
                        answers[key] = await asyncio.to_thread(work, day)
                    else:
                        day = await asyncio.to_thread(day.portable, methods)
                        answers[key], self._results = await self._worker(
                            partial(day.with_results, work)
                        )
                except UnsupportedError as error:
                    raise HTTPException(404, str(error)) from error
                ended = {name: one.section.restart for name, one in self._results.items()}
                self._restarts = self._restarts | {name: at for name, at in ended.items() if at}
            return answers[key]


def _footing(state: State) -> object:
    """If this changes, the last section is no start for the next."""
    return state.section, state.geometry_file, state.layouts, len(state.resistivity.steps)
