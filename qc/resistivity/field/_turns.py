"""How a long fit shares the computer: two cores if it is awaited, and pauses if it is not."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")
_THREADS = 2  # more would mostly wait for the interpreter
_PAUSE: ContextVar[Callable[[], object] | None] = ContextVar("pause", default=None)


def with_pauses(fit: Callable[[], object], wait: Callable[[], object]) -> None:
    """`wait` is called between the steps of `fit`, so that more urgent work can go first."""
    token = _PAUSE.set(wait)
    try:
        fit()
    finally:
        _PAUSE.reset(token)


def each_of(work: Callable[[_T], _R], parts: Sequence[_T]) -> list[_R]:
    """The parts must not depend on each other."""
    if (wait := _PAUSE.get()) is None and len(parts) > 1:
        with ThreadPoolExecutor(_THREADS, "field") as pool:
            return list(pool.map(work, parts))
    results = []
    for part in parts:
        if wait:
            wait()
        results.append(work(part))
    return results
