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
from typing import Any, TypeVar

from acquire._errors import UsageError

_T = TypeVar("_T")
_NICENESS = 3  # any more, and a busy machine starves it
_PATIENCE_S = 600
# Out of the terminal's reach: Ctrl-C is the daemon's to handle.
if sys.platform == "win32":
    _FLAGS = subprocess.CREATE_NO_WINDOW | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    _DETACHED: dict[str, Any] = {"creationflags": _FLAGS}
else:
    _DETACHED: dict[str, Any] = {"process_group": 0}


class WorkerProcess:
    """Started when first needed, and again if it has died. It ends when we do."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._end: Callable[[], object] = lambda: None
        self._turn = asyncio.Lock()

    async def __call__(self, work: Callable[[], _T]) -> _T:
        """`work` and its result are pickled."""
        async with self._turn:
            try:
                async with asyncio.timeout(_PATIENCE_S):
                    failed, outcome = await asyncio.to_thread(_exchange, self._running(), work)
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
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                **_DETACHED,
            )
            self._end = weakref.finalize(self, _kill, self._process)
        return self._process


def _exchange(process: Any, work: Callable[[], object]) -> tuple[bool, Any]:
    process.stdin.write(pickle.dumps(work))
    process.stdin.flush()
    return pickle.load(process.stdout)


def _kill(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)


def _serve() -> None:
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # or a library's chatter would spoil them
    if sys.platform != "win32":
        os.nice(_NICENESS)
    while True:
        work = pickle.load(sys.stdin.buffer)  # which raises, and so ends this, once we have gone
        try:
            outcome = False, work()
        except Exception as error:
            outcome = True, error
        results.write(pickle.dumps(outcome))
        results.flush()
