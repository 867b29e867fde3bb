"""Folders that instruments save files in."""

from drivers.folders._folder import (
    HELD_OPEN,
    JOB_FILE,
    SESSION_MARK,
    Delivered,
    Folder,
    Reachable,
    Removed,
    Stamps,
    files_under,
    is_still_landing,
    natural_key,
    read_file,
    stamps_under,
    watch,
)

__all__ = [
    "HELD_OPEN", "JOB_FILE", "SESSION_MARK", "Delivered", "Folder", "Reachable", "Removed",
    "Stamps", "files_under", "is_still_landing", "natural_key", "read_file", "stamps_under",
    "watch",
]  # fmt: skip
