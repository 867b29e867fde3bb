"""The process that touches the stick. For each line that it reads, it copies and answers.

A pulled or hung stick can block a call for good. Here that cannot hold up the day.
"""

from __future__ import annotations

import json
import os
import signal
import sqlite3
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from acquire._errors import UsageError
from acquire.store._copy import Copy
from acquire.store._disk import cause_of

_MOUNT_FOLDERS = tuple(map(Path, ("/media", "/mnt", "/run/media", "/Volumes")))


@dataclass(frozen=True)
class Report:
    problem: str = ""
    absent: bool = False
    same_disk: bool = False
    behind: int = 0  # events
    folder: str = ""


def attempt(copy: Copy, session: Path, place: Path, was_apart: bool) -> Report:
    """`was_apart`: the place has been on a disk of its own, so it is a mount point."""
    try:
        same_disk = place.is_dir() and place.stat().st_dev == session.stat().st_dev
        if not place.is_dir() or (same_disk and was_apart) or _awaits_a_stick(place.resolve()):
            copy.folder = None
            return Report(absent=True)
        behind = copy.advance()
    except (OSError, sqlite3.Error, UsageError, ValueError) as error:
        return Report(problem=cause_of(error).rstrip("."))
    return Report(same_disk=same_disk, behind=behind, folder=str(copy.folder or ""))


def _awaits_a_stick(place: Path) -> bool:
    """It is where the system mounts sticks, and nothing is mounted on the way to it."""
    for root in _MOUNT_FOLDERS:
        if place.is_relative_to(root):
            way = [p for p in (place, *place.parents) if root in p.parents or p == Path("/mnt")]
            return not any(map(os.path.ismount, way))
    return False


def main() -> None:
    session, place = map(Path, sys.argv[1:])
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK", "SIGTSTP"):
        if hasattr(signal, name):  # they reach the whole group, and the last copy is still to make
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    copy = Copy(session, place)
    for line in sys.stdin:
        print(json.dumps(asdict(attempt(copy, session, place, json.loads(line)))), flush=True)
