"""Files that do what no handler can catch: crash the process, hang it, or use up its memory."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from drivers import UnreadableError

_SUSPICIOUS = 2  # crashes in a row
_HUNG_S = 90  # less than systemd's watchdog waits


class CrashingFileError(UnreadableError):
    pass


class CrashGuard:
    """The event in hand is noted in the cache, unless the day has been through it before."""

    def __init__(self, cache: Path | None = None, *, write: bool = False) -> None:
        self._path, self._write = cache / "in-hand.json" if cache else None, write
        self._through = self._in_hand = self._crashes = 0
        self._crashing: list[int] = []
        if self._read():
            self._crashes += 1

    def _read(self) -> int:
        """Returns what was left in hand."""
        if self._path is not None:
            with suppress(OSError, ValueError, TypeError):
                *counts, crashing = json.loads(self._path.read_bytes())
                self._through, left, self._crashes = map(int, counts)
                self._crashing = [int(seq) for seq in crashing]
                return left
        return 0

    def check_last_crash(self, session: Path) -> None:
        """It may have been the battery. So a file is blamed only if it kills a process apart."""
        if self._crashes < _SUSPICIOUS:
            return
        self._note(0)
        while not self._survives(session) and (left := self._read()) and left not in self._crashing:
            self._crashing.append(left)
            self._note(0)
        self._crashes = 0
        self._note(0)

    def _survives(self, session: Path) -> bool:
        command, quiet = (
            [sys.executable, "-P", "-m", "acquire.analysis._crash_check"],
            subprocess.DEVNULL,
        )
        with subprocess.Popen([*command, session], stdout=quiet, stderr=quiet) as check:
            before = None
            while (in_hand := self._read()) != before:
                before = in_hand
                with suppress(subprocess.TimeoutExpired):
                    return check.wait(_HUNG_S / 2) == 0
            check.kill()
            return False

    def refusal(self, seq: int) -> CrashingFileError | None:
        words = "is set aside: checking it stops Spreadwatch dead"
        return CrashingFileError(words) if seq in self._crashing else None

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
            self._through, self._crashes = seq, 0
            self._note(0)

    def _note(self, in_hand: int) -> None:
        self._in_hand = in_hand
        if self._path is not None and self._write:
            with suppress(OSError):
                self._path.parent.mkdir(exist_ok=True)
                note = [self._through, in_hand, self._crashes, self._crashing]
                self._path.write_text(json.dumps(note))
