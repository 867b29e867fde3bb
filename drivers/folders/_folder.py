"""The folder driver: how commercial seismographs hand over their records."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import re
import sys
from collections.abc import AsyncGenerator, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import chain, islice, pairwise
from pathlib import Path

from drivers._errors import UnreadableError
from drivers.formats import FILE_BYTES, Limit, is_of_a_known_kind
from drivers.formats.records import is_seg2, is_whole_seg2

_PASSING_NAMES = re.compile(
    r"^[.~]|~$|\.(tmp|temp|part|partial|filepart|crdownload|swp|lock)$|^(thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
_RECORD_NAME = re.compile(
    r"(?i)\.(dat|sg2|seg2|sgy|segy|su)$"
)  # only to give these their turn first
SESSION_MARK, JOB_FILE = "journal.sqlite", "spreadwatch-job.json"
# Python on Windows gives one error for both.
HELD_OPEN = "is still open in the program that writes it, or may not be read"
_UNMOUNTED = "it is empty, and no longer the same folder"
_EMPTIED = "all its files have gone at once"
# In one look. A flood of other files is taken in by turns, so that no record waits behind it.
_MOST_LOOKED_INTO, _MOST_FOREIGN = 30, 15
_HEAD_BYTES = 1 << 19  # two traces of the longest kind
Stamps = dict[str, list[int]]  # each file's size, and its time of change in ns
_log = logging.getLogger(__name__)


def natural_key(path: Path) -> list[list[str | int]]:
    """Orders 3.dat before 10.dat, whatever the letter case."""
    return [
        [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]{1,30})", part.lower()))]
        for part in path.parts
    ]


def files_under(folder: Path) -> list[Path]:
    """Files in natural order, without hidden or temporary ones, or Spreadwatch's own folders."""
    return sorted((Path(entry.path) for entry in _walk(folder)), key=natural_key)


def stamps_under(folder: Path) -> Stamps:
    found = ((entry.path, _stamp(entry.path)) for entry in _walk(folder))
    return {path: list(stamp[:2]) for path, stamp in found if stamp}


def is_still_landing(data: bytes) -> bool:
    return not any(data[:4096]) or (is_seg2(data) and not is_whole_seg2(data))


def _walk(folder: Path) -> Iterator[os.DirEntry[str]]:
    waiting = [_listed(folder)]
    while waiting:
        for entry in waiting.pop():
            with contextlib.suppress(OSError):  # such as a USB stick's system folder
                if entry.is_dir(follow_symlinks=False):
                    waiting.append(_listed(entry.path))
                elif entry.is_file():
                    yield entry


def _listed(folder: Path | str) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not _PASSING_NAMES.search(entry.name)]
    return [] if any(entry.name in (SESSION_MARK, JOB_FILE) for entry in entries) else entries


def read_file(path: Path, limit: Limit = FILE_BYTES) -> bytes:
    try:
        limit.check(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        if isinstance(error, PermissionError) and sys.platform == "win32" and path.is_file():
            raise UnreadableError(HELD_OPEN) from error
        raise UnreadableError(f"cannot be opened ({error.strerror})") from error


@dataclass(frozen=True)
class Delivered:
    """A file that has stopped changing: its bytes, or why they could not be had."""

    path: Path
    data: bytes
    problem: str = ""
    more_follow: bool = False  # it is of no known kind, and more such files follow it


@dataclass(frozen=True)
class Removed:
    path: Path
    more_follow: bool = False


@dataclass(frozen=True)
class Reachable:
    """The folder itself has gone, or come back, as a network share does."""

    problem: str
    is_sure: bool = True  # or else someone may only have emptied it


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
    is_foreign: bool | None = None  # None until it has been looked into


class Folder:
    """Notices new, changed and removed files. It is given the time, so tests can step it."""

    def __init__(
        self,
        path: Path,
        patience: Patience | None = None,
        *,
        had_files: bool = False,
        passed_over: Stamps | None = None,
    ) -> None:
        """Files that are `passed_over` are not even opened, until they change."""
        self._passed_over = passed_over or {}
        self.path = path
        self.patience = patience or Patience()
        self._files: dict[str, _Watched] = {}
        self._reach = Reachable("")
        self._identity: tuple[int, int] | None = None
        self._had_files = had_files

    def look(self, now_s: float) -> Iterator[Change]:
        """What is new. Files are read one at a time, as they are asked for."""
        try:
            present = (
                [str(self.path)] if self.path.is_file() else [e.path for e in _walk(self.path)]
            )
            reach = self._reach_of(present)
        except OSError as error:
            present, reach = [], Reachable(error.strerror or str(error))
        if reach != self._reach:
            self._reach = reach
            yield reach
        if reach.problem and reach.is_sure:
            return
        gone = [p for p in self._files.keys() - set(present) if self._files.pop(p).digest]
        for count, path in enumerate(gone, 1):
            yield Removed(Path(path), more_follow=count < len(gone))
        due = [path for path in present if self._is_due(path, now_s)]
        if len(due) > _MOST_FOREIGN and self._awaits_a_record(now_s):
            due = [path for path in due if _RECORD_NAME.search(path)]
        due, foreign = self._by_kind(due)
        for path in sorted(due, key=lambda path: natural_key(Path(path))):
            if delivered := self._read(path, now_s):
                yield delivered
        read = filter(None, (self._read(path, now_s) for path in foreign))
        for delivered, following in pairwise(chain(islice(read, _MOST_FOREIGN), [None])):
            assert delivered is not None
            yield replace(delivered, more_follow=following is not None)

    def has_handed_over(self, path: str, stamp: list[int]) -> bool:
        """As it is now, and long enough ago that a coarse clock cannot hide a change."""
        known = self._files.get(path)
        return known is not None and [*known.stamp[:2]] == stamp and known.due_s is None

    def next_look_s(self, now_s: float) -> float:
        due = [file.due_s - now_s for file in self._files.values() if file.due_s is not None]
        return max(0.01, min([self.patience.poll_s, *([] if self._reach.problem else due)]))

    def _reach_of(self, present: list[str]) -> Reachable:
        """A share that is no longer mounted looks like an empty folder, but is another one."""
        status = self.path.stat()
        identity = status.st_dev, status.st_ino
        if present or (self._identity is None and not self._had_files):
            self._identity, self._had_files = identity, len(present) > 1
            return Reachable("")
        if self._identity not in (None, identity):
            if self._files or self._identity[0] != status.st_dev == self.path.parent.stat().st_dev:
                return Reachable(_UNMOUNTED)
            self._identity = identity
        return Reachable(_EMPTIED, is_sure=False) if self._had_files else Reachable("")

    def _is_due(self, path: str, now_s: float) -> bool:
        stamp, known = _stamp(path), self._files.get(path)
        if stamp is None or (known is None and self._passed_over.get(path) == [*stamp[:2]]):
            return False
        if known is None or known.stamp != stamp:
            due_s = now_s + self.patience.whole_record_s
            last = (known.digest, known.size) if known else (None, 0)
            self._files[path] = _Watched(stamp, now_s, due_s, *last)
            return False
        return known.due_s is not None and now_s >= known.due_s

    def _awaits_a_record(self, now_s: float) -> bool:
        since_s = now_s - self.patience.whole_record_s
        return any(f.since_s > since_s and _RECORD_NAME.search(p) for p, f in self._files.items())

    def _by_kind(self, due: list[str]) -> tuple[list[str], list[str]]:
        """Survey data, and other files. The newest are looked into first, and the rest in time."""
        unknown = [path for path in due if self._files[path].is_foreign is None]
        unknown.sort(key=lambda path: (-self._files[path].since_s, not _RECORD_NAME.search(path)))
        looked_into = 0
        for path in unknown:
            self._files[path].is_foreign = is_foreign = len(due) > _MOST_FOREIGN and _is_foreign(
                path
            )
            if (looked_into := looked_into + is_foreign) == _MOST_LOOKED_INTO:
                break
        kinds = [(path, self._files[path].is_foreign) for path in due]
        return [p for p, foreign in kinds if foreign is False], [
            p for p, foreign in kinds if foreign
        ]

    def _read(self, name: str, now_s: float) -> Delivered | None:
        file, path = self._files[name], Path(name)
        try:
            delivered = Delivered(path, read_file(path))
        except UnreadableError as error:  # often only locked by the program that writes it
            delivered = Delivered(path, b"", str(error))
        if _stamp(name) != file.stamp:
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


def _is_foreign(path: str) -> bool:
    """One that cannot be opened may be a record that its program still holds."""
    try:
        with Path(path).open("rb") as file:
            return not is_of_a_known_kind(file.read(_HEAD_BYTES))
    except OSError:
        return False


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path would double the cost of polling)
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
