"""A process of low priority, for slow work that must never take turns with a verdict."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from acquire._errors import UsageError

_T = TypeVar("_T")
_NICENESS = 3  # any more, and a busy machine starves it
_PATIENCE_S = 600


class Apart:
    """Started when first needed, and again if it has died. It ends when we do."""

    def __init__(self) -> None:
        self._process: Any = None
        self._pipe: Any = None
        self._turn = asyncio.Lock()

    async def __call__(self, work: Callable[[], _T]) -> _T:
        """`work` and its result are pickled."""
        async with self._turn:
            try:
                failed, outcome = await asyncio.to_thread(self._exchange, work)
            except (OSError, EOFError) as error:
                self._end()
                cause = str(error) or "it was stopped, perhaps for want of memory"
                raise UsageError(f"The work failed ({cause}). The session is unharmed.") from error
            except asyncio.CancelledError:
                self._end()
                raise
        if failed:
            raise outcome
        return outcome

    def _exchange(self, work: Callable[[], object]) -> tuple[bool, Any]:
        if self._process is None or not self._process.is_alive():
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=[theirs], daemon=True)
            with theirs:
                process.start()
            self._process = process
        self._pipe.send(work)
        if not self._pipe.poll(_PATIENCE_S):
            raise TimeoutError("it took too long")
        return self._pipe.recv()

    def _end(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join(1)
            self._process = None


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the daemon's to handle
    if sys.platform != "win32":
        os.nice(_NICENESS)
    with suppress(EOFError, OSError):
        while True:
            work = pipe.recv()
            try:
                outcome = False, work()
            except Exception as error:
                outcome = True, error
            pipe.send(outcome)
