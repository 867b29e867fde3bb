"""Whether the date can be believed. No result depends on it, but the log and the report show it."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from acquire.doctor._results import Result
from acquire.doctor._tools import output_of

WRITTEN = datetime(2026, 12, 1, tzinfo=UTC)  # no true clock is earlier; raise it at a release
_SLACK_S = 60.0
_SET = (
    'Go online for a minute, or run `sudo date -u -s "YYYY-MM-DD hh:mm"`.'
    if sys.platform == "linux"
    else "Set the date and time in the system's settings."
)


def check_clock(now_s: float, last_event_s: float | None) -> Iterator[Result]:
    says = f"The clock says {_shown(now_s)}"
    if now_s < WRITTEN.timestamp():
        yield Result("fix", f"{says}, which is before this Spreadwatch was written.", _SET)
    elif last_event_s is not None and now_s < last_event_s - _SLACK_S:
        message = f"{says}, which is before the session's last event, at {_shown(last_event_s)}."
        yield Result("fix", message, f"{_SET} If it is right now, it was wrong then.")
    else:
        synchronised = output_of("timedatectl", "show", "--property=NTPSynchronized", "--value")
        compare = f"Compare it with a watch, and set it if it is wrong. {_SET}"
        if synchronised == "yes":
            yield Result("good", f"{says}, and is synchronised.")
        elif synchronised == "no":  # as on any day without a network, so it is no fault
            yield Result("watch", f"{says}, and is not synchronised.", compare)
        else:
            yield Result("unchecked", f"{says}. Whether it is synchronised is not known.", compare)


def _shown(unix_s: float) -> str:
    try:
        return f"{datetime(1970, 1, 1) + timedelta(seconds=unix_s):%Y-%m-%d %H:%M} UTC"
    except (OverflowError, ValueError):
        return "an impossible date"
