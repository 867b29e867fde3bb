"""Noticing that the last run was cut off, and telling the crew what is intact."""

from __future__ import annotations

import asyncio
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from acquire._errors import UsageError
from acquire.runtime import Broadcast
from acquire.store import Event, Journal, sync_folder
from drivers import UnreadableError
from qc import Finding, Severity, counted, listed

_MARK = "running"
_SHOWN_AT_LEAST_S = 120.0
_SHOWN_AT_MOST_S = 1800.0
_RETRY_S = 2.0


@contextmanager
def marked_as_running(session: Path) -> Iterator[bool]:
    """Gives whether the last run left its mark. A fault of our own leaves it too."""
    was_cut_off = os.path.lexists(session / _MARK)
    _mark(session)
    yield was_cut_off
    with suppress(OSError):
        (session / _MARK).unlink()
        sync_folder(session)


async def keep_marked(session: Path) -> None:
    """The disk may have taken nothing at the start."""
    while not (session / _MARK).exists():
        await asyncio.sleep(_RETRY_S)
        _mark(session)


def _mark(session: Path) -> None:
    with suppress(OSError):
        (session / _MARK).touch()
        sync_folder(session)


async def tell_of_cut(journal: Journal, broadcast: Broadcast) -> None:
    """It goes once the crew has had time to read it and has carried on."""
    try:
        events = await broadcast.events()
    except UsageError:  # the analysis meets this too, and says so
        return
    files = {event.body["stored"]: event for event in events if "stored" in event.body}
    damaged = [
        event.body["name"]
        for event in files.values()
        if not await asyncio.to_thread(_is_whole, journal, event)
    ]
    broadcast.trouble("last stop", _cut_off(events, damaged))
    with suppress(TimeoutError):
        async with asyncio.timeout(_SHOWN_AT_MOST_S):
            await asyncio.sleep(_SHOWN_AT_LEAST_S)
            seq = broadcast.state.seq
            while broadcast.state.seq == seq:
                await asyncio.sleep(_RETRY_S)
    broadcast.trouble("last stop", None)


def _is_whole(journal: Journal, event: Event) -> bool:
    try:
        journal.read(event)
    except UnreadableError:
        return False
    return True


def _cut_off(events: list[Event], damaged: list[str]) -> Finding:
    files = [event.body for event in events if event.kind == "file"]
    counts = Counter(event.kind for event in events)
    counts["file"] = len({body["origin"] for body in files})
    kinds = ("file", "blow", "reading", "station", "correction")
    held = [counted(counts[kind], kind) for kind in kinds if counts[kind]]
    message = "Spreadwatch was cut off last time, perhaps by a power cut. "
    action = "Check that the last thing you did before the cut is here."
    if damaged:
        message += f"All that it had stored is intact, except {listed(damaged)}."
        action = "Save what is damaged again, or take it from the second copy."
    elif held:
        message += f"All that it had stored is intact: {listed(held, len(kinds))}."
        message += f" The last file is {files[-1]['name']}." if files else ""
    else:
        message += "It had stored no data yet."
    return Finding("unclean-stop", Severity.WATCH, message, action, standing=True)
