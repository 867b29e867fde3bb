"""Findings about files, rather than about what is in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from acquire._journal import Event
from acquire.pipeline._deaths import DeadlyFileError
from acquire.pipeline._inbox import Entry, Inbox
from acquire.pipeline._records import Picked
from drivers._errors import ForeignFileError, TooLargeError
from qc._findings import Advice, Finding, Severity, listed
from qc.seismic.checks._cables import SUPPLY_GEOMETRY


def unreadable(inbox: Inbox) -> Iterator[tuple[Finding, Advice | None]]:
    for entry in inbox.broken.values():
        name, severity, advice = entry.name, Severity.REDO, None
        earlier = next((old for old in inbox.entries if old.origin == entry.origin), None)
        if isinstance(entry.error, DeadlyFileError):
            action = "The file is kept. Shoot or measure it again, and report this fault."
        elif isinstance(entry.error, TooLargeError):
            action = "Split it into smaller files. If it is not survey data, move it elsewhere."
        elif entry.is_named_geometry or "mistake on line" in str(entry.error):
            action = "Correct the file, and save it again."
        elif isinstance(entry.error, ForeignFileError):
            severity, action = Severity.WATCH, "If it is not survey data, move it elsewhere."
        elif later := _shot_again(entry, inbox):
            severity, action = Severity.INFO, f"Nothing to do: {later.name} is from the same point."
        else:
            action = "Save or copy it again. If it is lost, shoot it again."
            advice = None if earlier else Advice(f"Save {name} again, or shoot it again.", name)
        if earlier:
            action += " Its earlier version is still in use."
        yield Finding("unreadable", severity, f"{name} {entry.error}.", action, name), advice


def _shot_again(broken: Entry, inbox: Inbox) -> Entry | None:
    source = getattr(broken.error, "source", None)
    if source is None:
        return None
    there = [
        entry
        for entry, heading in inbox.headings()
        if heading.source is not None and np.allclose(heading.source, source, rtol=0, atol=0.05)
    ]
    return next((entry for entry in there if entry.event.seq > broken.event.seq), None)


def unfinished(inbox: Inbox) -> Iterator[Finding]:
    action = "Its whole rows are in use. If the meter has finished, copy the file again."
    for entry in inbox.entries:
        if entry.meter is not None and entry.meter.cut_short:
            severity = Severity.INFO if entry.growing else Severity.WATCH
            message = f"{entry.name} {entry.meter.cut_short}."
            yield Finding("unreadable", severity, message, action, entry.name)


def duplicates(inbox: Inbox) -> Iterator[Finding]:
    for copy in inbox.copies.values():
        if (twin := inbox.twin(copy)) and twin.name != copy.name:
            message = f"{copy.name} is a copy of {twin.name}, and counts once."
            yield Finding("duplicate", Severity.INFO, message, "Nothing to do.", copy.name)


def without_positions(records: Sequence[Picked]) -> Iterator[Finding]:
    by_cause = defaultdict(list)
    for record in records:
        if record.placed is not None and record.placed.problem and not record.rejected:
            by_cause[record.placed.problem].append(record)
    for cause, group in by_cause.items():
        labels = listed([record.label for record in group])
        subject = f"Shots {labels} have" if len(group) > 1 else f"Shot {labels} has"
        message = f"{subject} no position, and cannot be checked: {cause}."
        yield Finding(
            "wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY, group[-1].entry.name
        )


def not_analysed(name: str | None, error: Exception) -> Finding:
    return Finding(
        "unreadable",
        Severity.REDO,
        f"{name or 'The survey'} could not be analysed ({error or type(error).__name__}).",
        "The data are kept, but unchecked. Look at them on the instrument, and report this fault.",
        name,
    )


def not_understood(event: Event, error: Exception) -> Finding:
    message = f"Entry {event.seq} of the journal ({event.kind}) is left out: {error!r}."
    return Finding("unreadable", Severity.WATCH, message, "It is kept. Report this fault.")
