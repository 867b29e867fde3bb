"""Questions to one Keithley, each matched to its own reply."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Collection, Sequence
from itertools import cycle, product
from typing import TypeVar

from drivers.instruments._interfaces import InstrumentError
from drivers.instruments._link import Link, Port
from drivers.instruments._replies import Replies, deadline_in
from drivers.instruments.keithley import _codec

_T = TypeVar("_T")
Query = tuple[str, Callable[[str], object]]

_TRIES = 3
_FENCE_LENGTH = 6


class Box:
    """A reply does not say what it answers, so after any doubt a fence is put in the stream.

    A fence is a pattern of the two harmless `posts`, which changes each time, and then `*IDN?`.
    Replies keep their order: once that pattern has come back, nothing older can follow.
    """

    def __init__(self, role: str, port: Port, posts: Sequence[Query], patience_s: float) -> None:
        self._called = f"The {role} on {port.name}"
        self._port, self._patience_s = port, patience_s
        self._fences = cycle(product(posts, repeat=_FENCE_LENGTH))
        self._opened: tuple[Link, Replies] | None = None
        self._in_step = False

    async def open(self) -> None:
        link = await self._port.open()
        self._opened, self._in_step = (link, Replies(link)), False

    async def close(self) -> None:
        opened, self._opened = self._opened, None
        if opened:
            await opened[0].close()

    async def tell(self, *lines: str) -> None:
        await self._ends()[0].write(_codec.encode(*lines))

    async def break_off(self) -> None:
        await self._ends()[0].write(_codec.BREAK)

    async def identify(self, models: Collection[str]) -> _codec.Identity:
        stranger = None
        for _ in range(_TRIES):
            found = await self._identity()
            if found and found.maker.startswith("KEITHLEY") and found.model in models:
                return found
            stranger = found or stranger
        if stranger is None:
            raise self._silent()
        raise InstrumentError(
            f"{self._called} should be a Keithley {' or '.join(models)}, but is "
            f"{stranger.maker} {stranger.model}: check which port is which."
        )

    async def ask(
        self,
        query: str,
        parse: Callable[[str], _T],
        *,
        after: Sequence[str] = (),
        once: bool = False,
    ) -> _T:
        """Each try sends the commands in `after` again, since they may have been lost too."""
        replies, line = self._ends()[1], None
        for _ in range(1 if once else _TRIES):
            if not self._in_step and not await self._fence():
                continue
            self._in_step = False
            replies.discard()
            await self.tell(*after, query)
            if (line := await replies.next(deadline_in(self._patience_s))) is not None:
                with contextlib.suppress(ValueError):
                    answer, self._in_step = parse(line), True
                    return answer
        if line is None:
            raise self._silent()
        raise InstrumentError(
            f"{self._called} gave a reply that makes no sense ({line[:40]!a}): "
            "check its cable, and whether it has restarted."
        )

    async def _identity(self) -> _codec.Identity | None:
        await self.tell(_codec.IDENTIFY)
        deadline_s = deadline_in(self._patience_s)
        while (line := await self._ends()[1].next(deadline_s)) is not None:
            with contextlib.suppress(ValueError):
                return _codec.identity(line)
        return None

    async def _fence(self) -> bool:
        queries, parsers = zip(*next(self._fences), (_codec.IDENTIFY, _codec.identity), strict=True)
        replies = self._ends()[1]
        replies.discard()
        await self.tell(*queries)
        deadline_s = deadline_in(self._patience_s)
        latest: deque[str] = deque(maxlen=len(queries))
        while (line := await replies.next(deadline_s)) is not None:
            latest.append(line)
            with contextlib.suppress(ValueError):
                for parse, reply in zip(parsers, latest, strict=True):
                    parse(reply)
                return True
        return False

    def _ends(self) -> tuple[Link, Replies]:
        if self._opened is None:
            raise InstrumentError(f"{self._called} is not connected.")
        return self._opened

    def _silent(self) -> InstrumentError:
        return InstrumentError(
            f"{self._called} does not answer: check its power, its cable, "
            f"and that it is set to RS-232 at {self._port.baud} baud."
        )
