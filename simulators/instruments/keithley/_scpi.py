"""The grammar that both boxes share."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from threading import Lock
from typing import Any

Handler = Callable[[str], str | None]

_BREAK = b"\x03"
_MOST_ERRORS, _LONGEST_LINE = 10, 1024


class Refusal(Exception):
    """With its number and its words, as they go in the error queue."""


def out_of_range() -> Refusal:
    return Refusal(-222, "Parameter data out of range")


class ScpiDevice(ABC):
    """Headers are written as in the manuals: capitals are the short form, brackets optional."""

    def __init__(self, identity: str, turn: Lock) -> None:
        self.identity, self._turn = identity, turn
        self.ending = b"\r\n"  # a panel setting; the factory's is unknown
        self.now_s = 0.0
        self._commands: list[tuple[re.Pattern[str], Handler]] = []
        self._errors: deque[str] = deque()
        self._tail = b""
        self.on("*IDN?", lambda _: self.identity)
        self.on("*OPC?", lambda _: "1")
        self.on("*CLS", lambda _: self._errors.clear())
        self.on(":SYSTem:ERRor?", lambda _: (self._errors or deque(['0,"No error"'])).popleft())

    def on(self, header: str, handler: Handler) -> None:
        pattern = re.sub(r"[a-z]+", lambda rest: f"({rest[0].upper()})?", header.removesuffix("?"))
        pattern = pattern.replace("[", "(").replace("]", ")?").replace("*", r"\*")
        self._commands.append((re.compile(pattern + r"\?" * header.endswith("?")), handler))

    def setting(
        self, header: str, owner: Callable[[], object], name: str, parse: Callable[[str], Any]
    ) -> None:
        self.on(header, lambda text: setattr(owner(), name, parse(text)))
        self.on(f"{header}?", lambda _: shown(getattr(owner(), name)))

    def receive(self, data: bytes, now_s: float) -> bytes:
        self.now_s = now_s
        *lines, tail = (self._tail + data).split(b"\r")
        self._tail = tail.rpartition(_BREAK)[2][-_LONGEST_LINE:]
        with self._turn:
            replies = [self._run(line.rpartition(_BREAK)[2].decode("latin-1")) for line in lines]
        return b"".join(reply.encode() + self.ending for reply in replies if reply)

    def reboot(self) -> None:
        with self._turn:
            self._errors.clear()
            self._tail = b""
            self.power_on()

    @abstractmethod
    def power_on(self) -> None:
        """Put the settings back to their defaults."""

    def _run(self, line: str) -> str:
        """A bad command cancels the rest of its line. That it gets no reply is our own choice."""
        replies, path = [], ""
        try:
            for command in filter(None, map(str.strip, line.upper().split(";"))):
                header, _, argument = command.partition(" ")
                if not header.startswith("*"):
                    header = header if header.startswith(":") else f"{path}:{header}"
                    path = header.rpartition(":")[0]
                replies.append(self._handler(header)(argument.strip()))
        except Refusal as refusal:
            if len(self._errors) < _MOST_ERRORS:
                self._errors.append('{:+d},"{}"'.format(*refusal.args))
        return ";".join(filter(None, replies))

    def _handler(self, header: str) -> Handler:
        for pattern, handler in self._commands:
            if pattern.fullmatch(header):
                return handler
        raise Refusal(-113, "Undefined header")


def shown(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, tuple):
        return ",".join(value)
    return f"{value:+.6E}" if isinstance(value, float) else str(value)


def on_or_off(text: str) -> bool:
    return one_of("ON", "OFF", "1", "0")(text) in ("ON", "1")


def one_of(*words: str) -> Callable[[str], str]:
    """Gives the short form of the word."""

    def parse(text: str) -> str:
        for word in words:
            short = re.sub("[a-z]", "", word)
            if text.strip(" '\"").removesuffix(":DC") in (short, word.upper()):
                return short
        raise Refusal(-224, "Illegal parameter value")

    return parse


def some_of(*words: str) -> Callable[[str], tuple[str, ...]]:
    """In the order of `words`, however they were asked for."""

    def parse(text: str) -> tuple[str, ...]:
        asked = set(map(one_of(*words), text.split(",")))
        return tuple(short for word in words if (short := re.sub("[a-z]", "", word)) in asked)

    return parse


def between(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise Refusal(-104, "Data type error") from None
        if not least <= value <= most:
            raise out_of_range()
        return value

    return parse
