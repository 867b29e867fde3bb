"""A session as one zip file, whole and consistent although the daemon goes on writing."""

from __future__ import annotations

import json
import sqlite3
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from acquire._errors import UsageError
from drivers.folders import SESSION_MARK

_BLOCK = 1 << 18


def session_files(session: Path, scratch: Path) -> list[tuple[Path, str, int]]:
    """Each part of a whole session: where it is, its name there, and how much of it counts."""
    copy = scratch / SESSION_MARK
    sizes = _copy_journal(session, copy)
    parts = [(copy, SESSION_MARK, copy.stat().st_size)]
    parts += [(session / "files" / file, f"files/{file}", size) for file, size in sizes.items()]
    return [part for part in parts if part[0].is_file() and not part[0].is_symlink()]


class _Spout:
    """Holds what the zip file writes, until it is sent."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: bytes, /) -> int:
        self._held += data
        return len(data)

    def flush(self) -> None: ...

    def close(self) -> None: ...

    def drain(self) -> bytes:
        data, self._held = bytes(self._held), bytearray()
        return data


def zipped(session: Path, name: str) -> Generator[bytes, None, None]:
    """The journal as it is at the first block, which is empty, and the files that it names.

    Nothing else goes in: the folder may also hold the pairings, and whatever the user keeps there.
    """
    with TemporaryDirectory(prefix="spreadwatch-", ignore_cleanup_errors=True) as scratch:
        parts = session_files(session, Path(scratch))
        yield b""
        spout = _Spout()
        # Samples shrink little, and a Pi has better things to do than try harder.
        with zipfile.ZipFile(spout, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path, inside, size in parts:
                large = size > zipfile.ZIP64_LIMIT // 2
                with archive.open(f"{name}/{inside}", "w", force_zip64=large) as member:
                    for block in blocks_of(path, size):
                        member.write(block)
                        yield spout.drain()
        yield spout.drain()


def blocks_of(path: Path, size: int) -> Iterator[bytes]:
    """A stored file only ever grows, so its first `size` bytes are what the journal knew."""
    with path.open("rb") as file:
        while block := file.read(min(_BLOCK, size - file.tell())):
            yield block


def _copy_journal(session: Path, copy: Path) -> dict[str, int]:
    """Returns the size of each file that the copy names."""
    journal = (session / SESSION_MARK).resolve()
    # With no write-ahead log nobody has it open, and SQLite need not make one to read it.
    in_use = journal.with_name(f"{journal.name}-wal").exists()
    address = f"{journal.as_uri()}?{'mode=ro' if in_use else 'mode=ro&immutable=1'}"
    try:
        with (
            closing(sqlite3.connect(address, uri=True)) as source,
            closing(sqlite3.connect(copy)) as target,
        ):
            source.backup(target)
            rows = target.execute(
                "SELECT body FROM events WHERE body LIKE '%\"stored\"%' ORDER BY seq"
            )
            bodies = (json.loads(body) for (body,) in rows)
            return {Path(b["stored"]).name: b["size"] for b in bodies if "stored" in b}
    except sqlite3.Error as error:
        raise UsageError(f"The session {session} cannot be copied: {error}.") from error
