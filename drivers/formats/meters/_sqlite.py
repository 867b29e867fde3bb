"""An SQLite database that is held as bytes."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._limits import ROWS

_MARK = b"SQLite format 3\0"
_HEADER_BYTES = 100
_ROLLBACK_MODE = b"\1\1"
_CUT = "is a database that stops short. Copy it again once the meter has finished"


def is_sqlite(data: bytes) -> bool:
    return data.startswith(_MARK)


@contextmanager
def opened(data: bytes) -> Iterator[sqlite3.Connection]:
    """Whatever SQLite finds wrong inside the block becomes an `UnreadableError`."""
    if len(data) < _HEADER_BYTES:
        raise IncompleteError(_CUT)
    page_bytes, changes, pages, pages_as_of = struct.unpack_from(">16xH6xII60xI", data)
    page_bytes = 65_536 if page_bytes == 1 else page_bytes
    if changes == pages_as_of and len(data) < pages * page_bytes:
        raise IncompleteError(_CUT)
    with closing(sqlite3.connect(":memory:")) as database:
        database.text_factory = lambda text: text.decode(errors="replace")
        try:
            # In memory there can be no write-ahead log, and SQLite refuses a header that names one.
            database.deserialize(data[:18] + _ROLLBACK_MODE + data[20:])
            yield database
        # Its message may quote the damage, and a damaged row may claim to be gigabytes long.
        except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
            cause = f" ({error})" if isinstance(error, sqlite3.Error) else ""
            raise UnreadableError(
                f"is a database that cannot be read{cause}. Copy it from the meter again"
            ) from None


def fetched(database: sqlite3.Connection, query: str) -> list[tuple[Any, ...]]:
    rows = database.execute(query).fetchmany(ROWS.most + 1)
    ROWS.check(len(rows))
    return rows


def tables(database: sqlite3.Connection) -> set[str]:
    """In lower case."""
    names = database.execute("SELECT lower(name) FROM sqlite_master WHERE type = 'table'")
    return {name for (name,) in names}
