"""Results kept from one assessment to the next."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_T = TypeVar("_T")


class Memo:
    """What a whole round did not ask for is forgotten, so that memory follows the day's size."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._used: dict[Hashable, Any] = {}

    def next_round(self) -> None:
        self._kept, self._used = self._used, {}

    def __call__(self, work: Callable[..., _T], *arguments: Hashable) -> _T:
        key = (work, *arguments)
        if key not in self._used:
            self._used[key] = self._kept[key] if key in self._kept else work(*arguments)
        return self._used[key]
