"""The folder driver: how commercial seismographs hand over their records."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import re
from collections.abc import AsyncGenerator, Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from drivers._errors import UnreadableError
from drivers.formats._limits import FILE_BYTES, Limit
from drivers.formats._seg2 import is_seg2, is_whole_seg2

_PASSING_NAMES = re.compile(
    r"^[.~]|~$|\.(tmp|temp|part|partial|filepart|crdownload|swp|lock)$|^(thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
SESSION_MARK = "journal.sqlite"
_log = logging.getLogger(__name__)


def natural_key(path: Path) -> list[list[str | int]]:
    """Orders 3.dat before 10.dat, whatever the letter case."""
    return [
        [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]{1,30})", part.lower()))]
        for part in path.parts
    ]


def files_under(folder: Path) -> list[Path]:
    """Files in natural order, without hidden or temporary ones, or Spreadwatch's own sessions."""
    return sorted(_walk(folder), key=natural_key)


def _walk(folder: Path) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not _PASSING_NAMES.search(entry.name)]
    if any(entry.name == SESSION_MARK for entry in entries):
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            with contextlib.suppress(OSError):  # such as a USB stick's system folder
                yield from _walk(Path(entry.path))
        elif entry.is_file():
            yield Path(entry.path)


def read_file(path: Path, limit: Limit = FILE_BYTES) -> bytes:
    try:
        limit.check(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"cannot be opened ({error.strerror})") from error


@dataclass(frozen=True)
class Delivered:
    """A file that has stopped changing: its bytes, or why they could not be had."""

    path: Path
    data: bytes
    problem: str = ""


@dataclass(frozen=True)
class Removed:
    path: Path


@dataclass(frozen=True)
class Reachable:
    """The folder itself has gone, or come back, as a network share does."""

    problem: str


Change = Delivered | Removed | Reachable


@dataclass(frozen=True)
class Patience:
    """Seconds for which a file must stand still before it is handed over."""

    whole_record_s: float = 0.08
    other_file_s: float = 1.0
    unfinished_s: float = 5.0
    poll_s: float = 0.2  # shares send no events, and nothing tells us reliably that this is one
    second_look_s: float = 2.5  # FAT and SMB times are too coarse to show a quick rewrite


@dataclass
class _Watched:
    stamp: tuple[int, int, int]
    since_s: float
    due_s: float | None
    digest: bytes | None = None
    size: int = 0  # of what was last handed over


class Folder:
    """Notices new, changed and removed files. It is given the time, so tests can step it."""

    def __init__(self, path: Path, patience: Patience | None = None) -> None:
        self.path = path
        self.patience = patience or Patience()
        self._files: dict[Path, _Watched] = {}
        self._problem = ""

    def look(self, now_s: float) -> Iterator[Change]:
        """What is new. Files are read one at a time, as they are asked for."""
        try:
            present = [self.path] if self.path.is_file() else list(_walk(self.path))
            problem = ""
        except OSError as error:
            present, problem = [], error.strerror or str(error)
        if problem != self._problem:
            self._problem = problem
            yield Reachable(problem)
        if problem:
            return
        for path in self._files.keys() - set(present):
            if self._files.pop(path).digest is not None:
                yield Removed(path)
        due = [path for path in present if self._is_due(path, now_s)]
        for path in sorted(due, key=natural_key):
            if delivered := self._read(path, now_s):
                yield delivered

    def next_look_s(self, now_s: float) -> float:
        due = [file.due_s - now_s for file in self._files.values() if file.due_s is not None]
        return max(0.01, min([self.patience.poll_s, *([] if self._problem else due)]))

    def _is_due(self, path: Path, now_s: float) -> bool:
        stamp, known = _stamp(path), self._files.get(path)
        if stamp is None:
            return False
        if known is None or known.stamp != stamp:
            due_s = now_s + self.patience.whole_record_s
            last = (known.digest, known.size) if known else (None, 0)
            self._files[path] = _Watched(stamp, now_s, due_s, *last)
            return False
        return known.due_s is not None and now_s >= known.due_s

    def _read(self, path: Path, now_s: float) -> Delivered | None:
        file = self._files[path]
        try:
            delivered = Delivered(path, read_file(path))
        except UnreadableError as error:  # often only locked by the program that writes it
            delivered = Delivered(path, b"", str(error))
        if _stamp(path) != file.stamp:
            return None
        ready_s = file.since_s + self._wait_s(delivered.data, file)
        if now_s < ready_s:
            file.due_s = ready_s
            return None
        again = delivered.problem or now_s < file.since_s + self.patience.second_look_s
        file.due_s = now_s + self.patience.second_look_s if again else None
        digest = sha256(delivered.data or delivered.problem.encode()).digest()
        if digest == file.digest:
            return None
        file.digest, file.size = digest, len(delivered.data)
        return delivered

    def _wait_s(self, data: bytes, file: _Watched) -> float:
        if not any(data[:4096]):
            return self.patience.unfinished_s
        if not is_seg2(data):
            grew = sha256(data[: file.size]).digest() == file.digest  # a meter adding its rows
            return self.patience.whole_record_s if grew else self.patience.other_file_s
        return self.patience.whole_record_s if is_whole_seg2(data) else self.patience.unfinished_s


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


async def watch(folder: Folder) -> AsyncGenerator[Change, None]:
    """Changes for ever, starting with the files that are already there."""
    loop, woken, stop = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()
    waker = asyncio.create_task(_wake_on_events(folder.path, woken, stop))
    try:
        while True:
            woken.clear()
            changes = folder.look(loop.time())
            while change := await asyncio.to_thread(next, changes, None):
                yield change
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(folder.next_look_s(loop.time())):
                    await woken.wait()
    finally:
        stop.set()
        await waker


async def _wake_on_events(path: Path, woken: asyncio.Event, stop: asyncio.Event) -> None:
    from watchfiles import awatch

    try:
        async for _ in awatch(path, watch_filter=None, debounce=20, step=10, stop_event=stop):
            woken.set()
    except (OSError, RuntimeError) as error:
        _log.info("No folder events for %s (%s); polling alone", path, error)
