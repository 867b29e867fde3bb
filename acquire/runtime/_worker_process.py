"""A process of low priority, for slow work that must never take turns with a verdict."""

from __future__ import annotations

import asyncio
import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, BinaryIO, TypeVar

from acquire._errors import UsageError
from acquire._short_lived import tune_as_short_lived

_T = TypeVar("_T")
_NICENESS = 3  # any more, and a busy machine starves it
_PATIENCE_S = 600
Progress = Callable[[float, str], object]  # the share that is done, and what is being done


def unheeded(share: float, doing: str) -> None:
    """A `Progress` that nobody follows."""


def _detached(niceness: int) -> dict[str, Any]:
    """Out of the terminal's reach: Ctrl-C is the daemon's to handle."""
    if sys.platform == "win32":
        priority = subprocess.BELOW_NORMAL_PRIORITY_CLASS if niceness else 0
        return {"creationflags": subprocess.CREATE_NO_WINDOW | priority}
    return {"process_group": 0}


class WorkerProcess:
    """Started when first needed, and again if it has died. It ends when we do."""

    def __init__(self, *, is_awaited: bool = False) -> None:
        """Work that `is_awaited` by a person keeps the usual priority, so that it does arrive."""
        self._is_awaited = is_awaited
        self._process: subprocess.Popen[bytes] | None = None
        self._end: Callable[[], object] = lambda: None
        self._turn = asyncio.Lock()

    async def __call__(self, work: Callable[[], _T], progress: Progress = unheeded) -> _T:
        """`work` and its result are pickled. What it tells `to_parent` comes to `progress`."""
        async with self._turn:
            try:
                async with asyncio.timeout(_PATIENCE_S):
                    failed, outcome = await asyncio.to_thread(
                        _exchange, self._running(), work, progress
                    )
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                self.close()
                slow = isinstance(error, TimeoutError)
                cause = "it took too long" if slow else "it was stopped, perhaps for want of memory"
                raise UsageError(f"The work failed ({cause}). The session is unharmed.") from error
            except asyncio.CancelledError:
                self.close()
                raise
        if failed:
            raise outcome
        return outcome

    def close(self) -> None:
        self._end()

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            niceness = 0 if self._is_awaited else _NICENESS
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve({niceness})"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                **_detached(niceness),
            )
            self._end = weakref.finalize(self, _kill, self._process)
        return self._process


def _exchange(process: Any, work: Callable[[], object], progress: Progress) -> tuple[bool, Any]:
    process.stdin.write(pickle.dumps(work))
    process.stdin.flush()
    while (answer := pickle.load(process.stdout))[0] is None:
        progress(*answer[1])
    return answer


def _kill(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)


def _serve(niceness: int) -> None:
    _results()
    os.dup2(2, 1)  # or a library's chatter would spoil them
    if sys.platform != "win32":
        os.nice(niceness)
    if not niceness:
        tune_as_short_lived()
    while True:
        work = pickle.load(sys.stdin.buffer)  # which raises, and so ends this, once we have gone
        try:
            outcome = False, work()
        except Exception as error:
            outcome = True, error
        _send(outcome)


def to_parent(share: float, doing: str) -> None:
    """A `Progress` for work that is in the process."""
    _send((None, (share, doing)))


@cache
def _results() -> BinaryIO:
    return os.fdopen(os.dup(1), "wb")


def _send(message: object) -> None:
    _results().write(pickle.dumps(message))
    _results().flush()
