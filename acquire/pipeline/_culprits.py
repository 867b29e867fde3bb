"""Finding the file that breaks the analysis, so that the rest of the day goes on without it."""

from __future__ import annotations

import json
import logging
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Generic, TypeVar

from drivers._errors import UnreadableError

_MOST_DEATHS = 3  # one or two may well be the battery
_Item = TypeVar("_Item", bound=Hashable)
_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class DeadlyFileError(UnreadableError):
    pass


class Sieve(Generic[_Item]):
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


class Deaths:
    """For what no handler can catch: a crash, a hang, or the end of memory.

    The file in hand is noted in the cache. A note that is found at the next start counts
    against that file, unless the day has been through it before.
    """

    def __init__(self, cache: Path | None = None, *, write: bool = False) -> None:
        self._path, self._write = cache / "in-hand.json" if cache else None, write
        self._through, self._in_hand, self._deaths = 0, 0, Counter[int]()
        if self._path is not None:
            with suppress(OSError, ValueError, TypeError):
                through, in_hand, deaths = json.loads(self._path.read_bytes())
                deaths = Counter(map(int, [*deaths, in_hand] if in_hand else deaths))
                self._through, self._deaths = int(through), deaths

    def refusal(self, seq: int) -> DeadlyFileError | None:
        words = f"is set aside: Spreadwatch stopped dead {_MOST_DEATHS} times while checking it"
        return DeadlyFileError(words) if self._deaths[seq] >= _MOST_DEATHS else None

    @contextmanager
    def blamed_on(self, seq: int) -> Iterator[None]:
        if seq <= self._through:
            yield
            return
        outer = self._in_hand
        self._note(seq)
        try:
            yield
        finally:
            self._note(outer)

    def got_through(self, seq: int) -> None:
        if seq > self._through:
            self._through = seq
            self._note(0)

    def _note(self, in_hand: int) -> None:
        self._in_hand = in_hand
        if self._path is not None and self._write:
            with suppress(OSError):
                self._path.parent.mkdir(exist_ok=True)
                self._path.write_text(
                    json.dumps([self._through, in_hand, [*self._deaths.elements()]])
                )
