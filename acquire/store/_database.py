"""The journal's SQLite file: its formats, its lock, and the ways to open it."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from acquire._errors import UsageError
from acquire.store._disk import sync_folder
from drivers.folders import SESSION_MARK

FORMAT_VERSION = 3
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
_WITHOUT_LOCKS = "unix-none" if os.name == "posix" else "win32-none"


@contextmanager
def _opening(path: Path, options: str = "", timeout_s: float = 5) -> Iterator[sqlite3.Connection]:
    """It stays open unless the block fails."""
    address = f"{path.resolve().as_uri()}?{options}"
    db = sqlite3.connect(
        address, timeout_s, isolation_level=None, check_same_thread=False, uri=True
    )
    try:
        yield db
    except BaseException:
        db.close()
        raise


def lock(folder: Path, kind: str = "session") -> sqlite3.Connection:
    """Held until it is closed. SQLite's lock works on every system, and dies with its process."""
    try:
        with _opening(folder / "lock", timeout_s=0) as db:
            db.execute("PRAGMA journal_mode = MEMORY")  # so that it needs no room
            db.execute("BEGIN EXCLUSIVE")
            return db
    except sqlite3.OperationalError as error:
        if "locked" not in str(error):
            raise
        raise UsageError(
            f"The {kind} {folder} is in use by another Spreadwatch. "
            "Stop that one, or choose another folder."
        ) from error


def open_to_write(folder: Path, *, write_ahead: bool = True) -> sqlite3.Connection:
    """Made if it is not there, and brought to the present format."""
    with _opening(folder / SESSION_MARK) as db:
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA fullfsync = ON")  # on macOS a plain sync stops at the drive's cache
        if _is_blank(db):
            db.executescript(_FIRST_FORMAT)
            sync_folder(folder)
        if checked_format(db, folder) == 1:
            db.executescript(_TO_FORMAT_2)
        if checked_format(db, folder) == 2:  # only new kinds of event, which 2 would ignore
            db.execute("PRAGMA user_version = 3")
        if write_ahead:
            db.execute("PRAGMA journal_mode = WAL")
        db.execute("SELECT 1 FROM events")  # makes the shared memory file now, or fails now
        return db


def open_to_read(folder: Path) -> sqlite3.Connection:
    path = folder / SESSION_MARK
    with suppress(sqlite3.OperationalError), _opening(path, "mode=rw") as db:
        checked_format(db, folder)
        return db
    # On a full or read-only disk there can be no shared memory file. The log must still count:
    # after a power cut it holds the latest events.
    logged = _beside(path, "wal")
    with _opening(path, f"mode=ro&vfs={_WITHOUT_LOCKS}" if logged else "immutable=1") as db:
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        checked_format(db, folder)
        return db


def open_to_look(folder: Path) -> sqlite3.Connection:
    """For a journal that may be another's: its log is not folded in, and none is begun."""
    path = folder / SESSION_MARK
    how = "mode=ro" if _beside(path, "wal") else "immutable=1"
    with _opening(path, "mode=rw" if _beside(path, "journal") else how) as db:  # to roll back
        return db


def refuse_unknown(folder: Path) -> None:
    """Before anything in the folder is touched. Other faults are met when it is opened."""
    if (folder / SESSION_MARK).is_file():
        with suppress(sqlite3.Error), closing(open_to_look(folder)) as db:
            if not _is_blank(db):
                checked_format(db, folder)


def checked_format(db: sqlite3.Connection, folder: Path) -> int:
    owner, version = (
        db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    if owner != _APPLICATION_ID:
        raise UsageError(f"{folder / SESSION_MARK} is not a Spreadwatch journal.")
    if version > FORMAT_VERSION:
        raise UsageError(
            f"The session {folder} has format {version}, from a newer Spreadwatch. "
            f"This one reads up to format {FORMAT_VERSION}: please upgrade."
        )
    return int(version)


def rows_after(db: sqlite3.Connection, seq: int) -> list[Any]:
    rows = db.execute("SELECT * FROM events WHERE seq > ? ORDER BY seq", (seq,))
    return [(*row, None)[:4] for row in rows]  # format 1 has no clock


def last_seq(db: sqlite3.Connection) -> int:
    return db.execute("SELECT coalesce(max(seq), 0) FROM events").fetchone()[0]


def _is_blank(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT 1 FROM sqlite_master").fetchone()


def _beside(path: Path, suffix: str) -> bool:
    with suppress(OSError):
        return path.with_name(f"{path.name}-{suffix}").stat().st_size > 0
    return False
