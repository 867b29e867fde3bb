"""Folders that instruments save files in."""

from drivers.folders._folder import (
    HELD_OPEN,
    SESSION_MARK,
    Delivered,
    Folder,
    Reachable,
    Removed,
    files_under,
    natural_key,
    read_file,
    watch,
)

__all__ = [
    "HELD_OPEN", "SESSION_MARK", "Delivered", "Folder", "Reachable", "Removed", "files_under",
    "natural_key", "read_file", "watch",
]  # fmt: skip
