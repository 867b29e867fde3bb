"""Finding the file that breaks the analysis, so that the rest of the day goes on without it."""

from __future__ import annotations

import logging
from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

_Item = TypeVar("_Item", bound=Hashable)
_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class Quarantine(Generic[_Item]):
    """For work on many items at once, which one of them may make raise."""

    def __init__(self) -> None:
        self.caught: dict[_Item, Exception] = {}

    def through(self, work: Callable[[list[_Item]], _Result], items: Sequence[_Item]) -> _Result:
        """The work without the first item with which it fails, and so on."""
        self.caught = {item: self.caught[item] for item in items if item in self.caught}
        while True:
            kept = [item for item in items if item not in self.caught]
            try:
                return work(kept)
            except Exception as error:
                _log.debug("The checks failed", exc_info=True)
                count = _fewest_that_fail(work, kept)
                if not count:
                    raise
                self.caught[kept[count - 1]] = error.with_traceback(None)


def _fewest_that_fail(work: Callable[[list[_Item]], object], items: list[_Item]) -> int:
    def fails(count: int) -> bool:
        try:
            work(items[:count])
        except Exception:
            return True
        return False

    return bisect_left(range(len(items)), True, key=fails)
