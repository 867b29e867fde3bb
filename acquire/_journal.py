"""A session folder: an append-only journal, and the instruments' files byte for byte."""

from __future__ import annotations

import json
import os
import re
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Protocol

from acquire._errors import UsageError
from drivers._errors import UnreadableError
from drivers._folder import SESSION_MARK, read_file

FORMAT_VERSION = 2
_APPLICATION_ID = 0x53505744
_FIRST_FORMAT = f"""
BEGIN;
CREATE TABLE events (seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, body TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = 1;
COMMIT;
"""
_TO_FORMAT_2 = """
BEGIN;
ALTER TABLE events ADD COLUMN clock_s REAL;
PRAGMA user_version = 2;
COMMIT;
"""

Json = dict[str, Any]


@dataclass(frozen=True)
class Event:
    seq: int
    kind: str
    body: Json
    clock_s: float | None = None  # Unix time, for people to read. It may be wrong, or jump


def about_file(name: str, data: bytes) -> Json:
    """What an event says of the file that comes with it."""
    return {"name": name, "size": len(data), "sha256": sha256(data).hexdigest()}


class Store(Protocol):
    clock_error_s: float

    def events(self, after: int = 0) -> list[Event]: ...

    def append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> Event:
        """Returns once the event, and the file that comes with it, are safe.

        `earlier` is the last version of that file.
        """

    def read(self, event: Event) -> bytes: ...


class NoJournal:
    """For a check that keeps nothing. Files are read again from where they are."""

    def __init__(self) -> None:
        self.clock_error_s = 0.0
        self._events: list[Event] = []

    def events(self, after: int = 0) -> list[Event]:
        return self._events[after:]

    def append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> Event:
        self._events.append(Event(len(self._events) + 1, kind, body))
        return self._events[-1]

    def read(self, event: Event) -> bytes:
        return read_file(Path(event.body["origin"]))


class Journal:
    """Safe to share between threads."""

    def __init__(self, folder: Path, *, write: bool) -> None:
        self.folder = folder
        self.clock_error_s = 0.0  # by how much this machine's clock is known to be ahead
        self._lock = threading.Lock()
        self._connections: list[sqlite3.Connection] = []
        try:
            with self._explained("opened"):
                self._db = self._open_to_write() if write else self._open_to_read()
                if self._checked_format() == 1 and write:
                    self._db.executescript(_TO_FORMAT_2)
        except UsageError:
            self.close()
            raise

    def events(self, after: int = 0) -> list[Event]:
        with self._explained("read"):
            with self._lock:
                query = "SELECT * FROM events WHERE seq > ? ORDER BY seq"
                rows = self._db.execute(query, (after,)).fetchall()
            return [Event(seq, kind, json.loads(body), *clock) for seq, kind, body, *clock in rows]

    def append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> Event:
        with self._lock, self._explained("written"):
            (seq,) = self._db.execute("SELECT coalesce(max(seq), 0) + 1 FROM events").fetchone()
            if data:
                stored = self._extend(earlier, data) or self._keep(seq, body["name"], data)
                body = body | {"stored": stored}
            event = Event(seq, kind, body, round(time.time() - self.clock_error_s, 3))
            row = seq, kind, json.dumps(body), event.clock_s
            self._db.execute("INSERT INTO events VALUES (?, ?, ?, ?)", row)
            return event

    def read(self, event: Event) -> bytes:
        return read_stored(self.folder, event)

    def close(self) -> None:
        for connection in reversed(self._connections):
            connection.close()

    def _connect(self, name: str, options: str = "", timeout_s: float = 5) -> sqlite3.Connection:
        address = f"{(self.folder / name).resolve().as_uri()}?{options}"
        self._connections.append(
            sqlite3.connect(
                address, timeout_s, isolation_level=None, check_same_thread=False, uri=True
            )
        )
        return self._connections[-1]

    def _open_to_write(self) -> sqlite3.Connection:
        (self.folder / "files").mkdir(parents=True, exist_ok=True)
        try:  # SQLite's lock works on every system, and dies with its process
            self._connect("lock", timeout_s=0).execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if "locked" not in str(error):
                raise
            raise UsageError(
                f"The session {self.folder} is in use by another Spreadwatch. "
                "Stop that one, or choose another folder."
            ) from error
        db = self._connect(SESSION_MARK)
        if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
            db.execute("PRAGMA journal_mode = WAL")
            db.executescript(_FIRST_FORMAT)
            _sync_folder(self.folder)
            _sync_folder(self.folder.resolve().parent)
        db.execute("PRAGMA synchronous = FULL")
        return db

    def _open_to_read(self) -> sqlite3.Connection:
        if not (self.folder / SESSION_MARK).is_file():
            raise UsageError(
                f"{self.folder} is not a session: it has no {SESSION_MARK}. "
                "Make one with `spreadwatch check FILES --session FOLDER`."
            )
        db = self._connect(SESSION_MARK, "mode=rw")
        try:
            db.execute("SELECT 1 FROM sqlite_master")
        except sqlite3.OperationalError:  # on a read-only disk there can be no shared memory file
            return self._connect(SESSION_MARK, "immutable=1")
        return db

    def _checked_format(self) -> int:
        owner, version = (
            self._db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if owner != _APPLICATION_ID:
            raise UsageError(f"{self.folder / SESSION_MARK} is not a Spreadwatch journal.")
        if version > FORMAT_VERSION:
            raise UsageError(
                f"The session {self.folder} has format {version}, from a newer Spreadwatch. "
                f"This one reads up to format {FORMAT_VERSION}: please upgrade."
            )
        return int(version)

    def _extend(self, earlier: Event | None, data: bytes) -> str | None:
        """A file that has only grown gets its new bytes added, or a day would fill the disk."""
        if earlier is None or "stored" not in earlier.body:
            return None
        size, path = earlier.body["size"], _path(self.folder, earlier)
        if sha256(data[:size]).hexdigest() != earlier.body["sha256"] or not path.is_file():
            return None
        with path.open("r+b") as file:
            if file.read(size) != data[:size]:
                return None
            file.seek(size)
            file.write(data[size:])
            file.truncate()
            file.flush()
            os.fsync(file.fileno())
        return path.name

    def _keep(self, seq: int, name: str, data: bytes) -> str:
        plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:]
        path = self.folder / "files" / f"{seq:06}-{plain}"
        unfinished = path.with_name(".unfinished")
        with unfinished.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
        _sync_folder(path.parent)
        return path.name

    @contextmanager
    def _explained(self, done: str) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, json.JSONDecodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise UsageError(f"The session {self.folder} cannot be {done}: {cause}.") from error


def read_stored(session: Path, event: Event) -> bytes:
    """The file that came with an event, as it was then."""
    if "stored" not in event.body:
        return b""
    data = read_file(_path(session, event))[: event.body["size"]]
    if sha256(data).hexdigest() != event.body["sha256"]:
        raise UnreadableError("has been changed or damaged inside the session folder")
    return data


def _path(session: Path, event: Event) -> Path:
    return session / "files" / Path(event.body["stored"]).name


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows has no such call, and needs none
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
