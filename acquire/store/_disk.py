"""Making writes last, and telling a disk that takes nothing from a wrong call."""

from __future__ import annotations

import errno
import os
from contextlib import suppress
from pathlib import Path

LOW_BYTES = 500e6  # free space below which the crew is warned
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full",
    errno.EFBIG: "the disk is full",
    errno.EROFS: "the disk is read-only",
    errno.EIO: "the disk is failing",
}
_PROBE_BYTES = 1 << 18  # more than SQLite needs to open a journal


def write_synced(path: Path, data: bytes, start: int = 0) -> None:
    """The first `start` bytes are there already, and are left alone."""
    with path.open("r+b" if start else "wb") as file:
        file.seek(start)
        file.write(data[start:])
        file.truncate()
        file.flush()
        os.fsync(file.fileno())


def write_whole(path: Path, data: bytes, meanwhile: str = ".unfinished") -> None:
    """Under its name there is all of it or nothing, and a failure gives the room back."""
    unfinished = path.with_name(meanwhile)
    try:
        write_synced(unfinished, data)
        unfinished.replace(path)
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        raise
    sync_folder(path.parent)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        if not folder.parent.exists():
            make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows has no such call, and needs none
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # nor have some shares
                raise
        finally:
            os.close(descriptor)


def cause_of(error: BaseException) -> str:
    return disk_fault(error) or str(getattr(error, "strerror", None) or error)


def disk_fault(error: BaseException) -> str | None:
    if getattr(error, "sqlite_errorname", "") == "SQLITE_FULL":
        return _CAUSES[errno.ENOSPC]
    return _CAUSES.get(getattr(error, "errno", 0))


def probed_fault(folder: Path) -> str | None:
    """SQLite does not pass on why a write failed, so try one."""
    probe = folder / ".unfinished"
    try:
        write_synced(probe, bytes(_PROBE_BYTES))
    except OSError as error:
        return disk_fault(error)
    finally:
        with suppress(OSError):
            probe.unlink()
    return None
