"""Bringing a session's second copy up to date, a little at a time. Any call may block or fail."""

from __future__ import annotations

import json
import re
import shutil
import sqlite3
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

from acquire._errors import UsageError
from acquire.store import _database
from acquire.store._database import last_seq, rows_after
from acquire.store._disk import sync_folder, write_synced, write_whole
from acquire.store._header import HEADER_FILE, header_path
from acquire.store._journal import Event, read_stored, stored_path
from drivers import UnreadableError
from drivers.folders import SESSION_MARK

_SLICE_S = 1.0
_SLICE_BYTES = 4 << 20
_SLICE_FILES = 16


class Copy:
    """The stick may be another at each call, so what is known of it is always checked first."""

    def __init__(self, session: Path, place: Path) -> None:
        self._session, self._place = session, place
        self.folder: Path | None = None
        self._seq = 0
        self._unchecked: list[Event] = []

    def advance(self) -> int:
        """Returns how many events the copy still lacks."""
        known, self.folder = self.folder, None  # after a failure, nothing is taken on trust
        with closing(_database.open_to_read(self._session)) as source:
            if not last_seq(source):
                return 0
            folder = known if known and self._is_as_left(known, source) else self._find(source)
            rows = rows_after(source, self._seq)
        if batch := _first_slice(rows):
            (self._add if self._seq else self._begin)(folder, batch)
            self._seq = batch[-1][0]
        else:
            self._mend(folder)
        self._copy_header(folder)
        self.folder = folder
        return len(rows) - len(batch)

    def _is_as_left(self, folder: Path, source: sqlite3.Connection) -> bool:
        theirs = _rows_in(folder, self._seq - 1)
        return len(theirs) == 1 and theirs == rows_after(source, self._seq - 1)[:1]

    def _find(self, source: sqlite3.Connection) -> Path:
        """A folder is ours only if all that it holds is how this session begins."""
        ours = rows_after(source, 0)
        name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", self._session.name).strip(". ") or "session"
        self._seq, self._unchecked = 0, []
        for number in count(1):
            folder = self._place / (name if number == 1 else f"{name}-{number}")
            if not folder.exists():
                break
            theirs = [] if folder.samefile(self._session) else _rows_in(folder, 0)
            if theirs and theirs == ours[: len(theirs)]:
                self._seq, self._unchecked = theirs[-1][0], _latest_files(theirs)
                break
        return folder

    def _begin(self, folder: Path, rows: list[Any]) -> None:
        """Under another name, so that there is never half a session to be seen."""
        unfinished = folder.with_name(f".{folder.name}.unfinished")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir()  # never with its parents: they are the stick
        self._add(unfinished, rows)
        unfinished.rename(folder)
        sync_folder(self._place)

    def _add(self, folder: Path, rows: list[Any]) -> None:
        # Without a write-ahead log the journal is one file, which suits FAT and being pulled.
        with (
            closing(_database.lock(folder)),
            closing(_database.open_to_write(folder, write_ahead=False)) as db,
        ):
            (folder / "files").mkdir(exist_ok=True)
            for event in _latest_files(rows):
                self._copy_file(folder, event)
            sync_folder(folder / "files")
            db.execute("BEGIN")
            db.executemany("INSERT INTO events VALUES (?, ?, ?, ?)", rows)
            db.execute("COMMIT")
            sync_folder(folder)

    def _copy_file(self, folder: Path, event: Event) -> None:
        target = stored_path(folder, event)
        try:
            data = read_stored(self._session, event)
        except UnreadableError:  # damage must neither spoil a good copy nor hold up the rest
            if not target.exists() and (damaged := stored_path(self._session, event)).is_file():
                write_whole(target, damaged.read_bytes())
            return
        there = target.read_bytes() if target.exists() else b""
        if there and data.startswith(there):
            write_synced(target, data, len(there))
        elif not there.startswith(data):
            write_whole(target, data)

    def _copy_header(self, folder: Path) -> None:
        """Into each line's copy, since on the stick a line stands alone."""
        if (source := header_path(self._session)) is None:
            return
        target, data = folder / HEADER_FILE, source.read_bytes()
        if not target.exists() or target.read_bytes() != data:
            write_whole(target, data, ".header")

    def _mend(self, folder: Path) -> None:
        """FAT has no journal of its own, so a pulled stick may have lost what it had taken."""
        until_s = time.monotonic() + _SLICE_S
        while self._unchecked and time.monotonic() < until_s:
            event = self._unchecked.pop()
            try:
                read_stored(folder, event)
            except UnreadableError:
                (folder / "files").mkdir(exist_ok=True)
                self._copy_file(folder, event)


def _rows_in(folder: Path, after: int) -> list[Any]:
    """None, if it is no session of ours that can be read. A stick that fails still raises."""
    if (folder / SESSION_MARK).is_file():
        try:
            with suppress(UsageError), closing(_database.open_to_look(folder)) as db:
                _database.checked_format(db, folder)
                return rows_after(db, after)
        except sqlite3.DatabaseError as error:
            if not error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
                raise
    return []


def _latest_files(rows: Iterable[Any]) -> list[Event]:
    events = (Event(row[0], row[1], json.loads(row[2])) for row in rows if '"stored"' in row[2])
    return list({e.body["stored"]: e for e in events if "stored" in e.body}.values())


def _first_slice(rows: list[Any]) -> list[Any]:
    """A slow stick must still be seen to move, and keep what it has if it is pulled."""
    sizes: dict[str, int] = {}
    for index, row in enumerate(rows, 1):
        sizes |= {event.body["stored"]: event.body["size"] for event in _latest_files([row])}
        if sum(sizes.values()) > _SLICE_BYTES or len(sizes) >= _SLICE_FILES:
            return rows[:index]
    return rows
