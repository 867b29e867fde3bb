"""A session folder: an append-only journal, and the instruments' files byte for byte."""

from __future__ import annotations

import json
import os
import re
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Protocol

from acquire._errors import UsageError
from acquire._json import Json
from acquire.store import _database
from acquire.store._database import last_seq, rows_after
from acquire.store._disk import (
    cause_of,
    disk_fault,
    make_folder,
    probed_fault,
    write_synced,
    write_whole,
)
from drivers import UnreadableError
from drivers.folders import SESSION_MARK, read_file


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


class DiskError(UsageError):
    """The disk is full, read-only or failing. That may pass."""


class Journal:
    """Safe to share between threads."""

    def __init__(self, folder: Path, *, write: bool, patient: bool = False) -> None:
        """If `patient`, a disk that takes nothing is only read, until it does."""
        self.folder = folder
        self.clock_error_s = 0.0  # by how much this machine's clock is known to be ahead
        self._lock = threading.Lock()
        self._db: sqlite3.Connection | None = None
        self._claim: sqlite3.Connection | None = None
        self._write = write
        self._waiting_at: int | None = None  # the last event, while it cannot be written
        try:
            self._open(patient)
        except UsageError:
            self.close()
            raise

    def events(self, after: int = 0) -> list[Event]:
        with self._explained("read"):
            with self._lock:
                rows = rows_after(self._db, after) if self._db else []
            return [Event(seq, kind, json.loads(body), *clock) for seq, kind, body, *clock in rows]

    def append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> Event:
        self.stop_waiting()
        with self._lock, self._explained("written"):
            if self._db is None:
                raise sqlite3.ProgrammingError("it is closed")
            seq = last_seq(self._db) + 1
            if data:
                stored = self._extend(earlier, data) or self._keep(seq, body["name"], data)
                body = body | {"stored": stored}
            event = Event(seq, kind, body, round(time.time() - self.clock_error_s, 3))
            row = seq, kind, json.dumps(body), event.clock_s
            self._db.execute("INSERT INTO events VALUES (?, ?, ?, ?)", row)
            return event

    def read(self, event: Event) -> bytes:
        return read_stored(self.folder, event)

    def stop_waiting(self) -> None:
        """Raises `UsageError` for as long as a patient journal cannot be opened for writing."""
        with self._lock, self._explained("written"):
            if self._waiting_at is None:
                return
            if fault := probed_fault(self.folder):
                raise self._refusal("written", fault)
            try:
                if last_seq(self._open_to_write()) != self._waiting_at:
                    raise UsageError(
                        f"Another Spreadwatch has added to the session {self.folder}. "
                        "Start this one again."
                    )
            except (OSError, sqlite3.Error, UsageError):
                self._read_meanwhile()
                raise
            self._waiting_at = None

    def close(self) -> None:
        with self._lock:
            for connection in filter(None, (self._db, self._claim)):
                connection.close()
            self._waiting_at = None

    def _open(self, patient: bool) -> None:
        try:
            with self._explained("opened"):
                _database.refuse_unknown(self.folder)
                if self._write:
                    self._open_to_write()
                elif (self.folder / SESSION_MARK).is_file():
                    self._db = _database.open_to_read(self.folder)
                else:
                    raise UsageError(
                        f"{self.folder} is not a session: it has no {SESSION_MARK}. "
                        "Make one with `spreadwatch check FILES --session FOLDER`."
                    )
        except DiskError:
            if not patient:
                raise
            with self._explained("opened"):
                self._read_meanwhile()
                self._waiting_at = last_seq(self._db) if self._db else 0

    def _open_to_write(self) -> sqlite3.Connection:
        make_folder(self.folder / "files")
        if not os.access(self.folder, os.W_OK):  # SQLite would open it to read, and not say so
            (self.folder / "lock").touch()
        self._claim = self._claim or _database.lock(self.folder)
        self._let_go()
        self._db = _database.open_to_write(self.folder)
        return self._db

    def _read_meanwhile(self) -> None:
        self._let_go()
        if (self.folder / SESSION_MARK).is_file():
            with suppress(UsageError):  # it was begun, and got no further
                self._db = _database.open_to_read(self.folder)

    def _let_go(self) -> None:
        if self._db is not None:
            self._db.close()
            self._db = None

    def _extend(self, earlier: Event | None, data: bytes) -> str | None:
        """A file that has only grown gets its new bytes added, or a day would fill the disk."""
        if earlier is None or "stored" not in earlier.body:
            return None
        size, path = earlier.body["size"], stored_path(self.folder, earlier)
        if sha256(data[:size]).hexdigest() != earlier.body["sha256"] or not path.is_file():
            return None
        with path.open("rb") as file:
            if file.read(size) != data[:size]:
                return None
        write_synced(path, data, size)
        return path.name

    def _keep(self, seq: int, name: str, data: bytes) -> str:
        plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:]
        write_whole(path := self.folder / "files" / f"{seq:06}-{plain}", data)
        return path.name

    @contextmanager
    def _explained(self, done: str) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, json.JSONDecodeError) as error:
            fault = disk_fault(error)
            if self._write and not fault and isinstance(error, sqlite3.OperationalError):
                fault = probed_fault(self.folder)
            if fault:
                raise self._refusal(done, fault) from error
            message = f"The session {self.folder} cannot be {done}: {cause_of(error)}."
            raise UsageError(message) from error

    def _refusal(self, done: str, fault: str) -> DiskError:
        return DiskError(f"The session {self.folder} cannot be {done}: {fault}.")


def read_stored(session: Path, event: Event) -> bytes:
    """The file that came with an event, as it was then."""
    if "stored" not in event.body:
        return b""
    data = read_file(stored_path(session, event))[: event.body["size"]]
    if sha256(data).hexdigest() != event.body["sha256"]:
        raise UnreadableError("has been changed or damaged inside the session folder")
    return data


def stored_path(session: Path, event: Event) -> Path:
    return session / "files" / Path(event.body["stored"]).name
