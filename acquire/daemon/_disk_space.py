"""Warning of a disk that is filling up, before it stops the day."""

from __future__ import annotations

import asyncio
import shutil
from contextlib import suppress

from acquire._errors import UsageError
from acquire.runtime import RETRY_S, Broadcast, not_saving
from acquire.store import LOW_BYTES, Journal
from qc import Finding, Severity

_CLEAR_BYTES = 550e6  # or a disk at the limit would make the warning flicker


async def watch_disk_space(journal: Journal, broadcast: Broadcast) -> None:
    low = None
    while True:
        refusal = None
        try:
            await asyncio.to_thread(journal.stop_waiting)
        except UsageError as error:
            refusal = not_saving(error)
        with suppress(OSError):
            free = (await asyncio.to_thread(shutil.disk_usage, journal.folder)).free
            low = _low_disk(free) if free < (_CLEAR_BYTES if low else LOW_BYTES) else None
        broadcast.trouble("room", refusal or low)
        await asyncio.sleep(RETRY_S)


def _low_disk(free_bytes: int) -> Finding:
    """To one figure, so that the page does not change with every shot."""
    left = f"about {float(f'{free_bytes / 1e6:.1g}'):g} MB" if free_bytes >= 1e6 else "under 1 MB"
    message = f"The session's disk has {left} left."
    action = "Make room on the disk soon. When it is full, measuring stops."
    return Finding("low-disk", Severity.WATCH, message, action, standing=True)
