"""Findings about files, rather than about what is in them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from acquire.analysis.intake._crash_guard import CrashingFileError
from acquire.analysis.intake._inbox import Entry, Inbox, listed_name
from acquire.store import Event
from drivers import ForeignFileError, TooLargeError
from drivers.folders import HELD_OPEN
from drivers.formats import FOOT_M
from drivers.formats.positions import Geometry
from qc import Advice, Elsewhere, Finding, Severity, listed, spacing

_MOST_ALIKE = 5  # files with one complaint; more than these are one finding
_FOOT_TOLERANCE = 0.012  # keeps clear of 10 m against 3 m, which are both common spacings


def unreadable(inbox: Inbox) -> Iterator[tuple[Finding, list[Advice]]]:
    alike = defaultdict(list)
    for entry in inbox.broken.values():
        alike[str(entry.error)].append(entry)
    for cause, entries in alike.items():
        if len(entries) <= _MOST_ALIKE:
            yield from _each_unreadable(entries, inbox)
            continue
        finding, advice = next(_each_unreadable(entries[-1:], inbox))
        names = listed([entry.name for entry in entries])
        yield replace(finding, message=f"Each of {names} {cause}."), advice


def _each_unreadable(entries: list[Entry], inbox: Inbox) -> Iterator[tuple[Finding, list[Advice]]]:
    for entry in entries:
        name, severity, advice = entry.name, Severity.REDO, []
        earlier = next((old for old in inbox.entries if old.origin == entry.origin), None)
        if isinstance(entry.error, CrashingFileError):
            action = "The file is kept. Shoot or measure it again, and report this fault."
        elif str(entry.error) == HELD_OPEN:
            severity, action = (
                Severity.WATCH,
                "Close it there. It is checked as soon as it is free.",
            )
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
            advice = [] if earlier else [Advice(f"Save {name} again, or shoot it again.", name)]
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


def _remarks(inbox: Inbox) -> Iterator[Finding]:
    """How the files in use were read, and what in them was not understood."""
    chosen = inbox.geometry()
    for entry in inbox.entries:
        content = entry.geometry if entry is chosen else entry.meter
        for remark in content.remarks if content else ():
            message = f"{entry.name} {remark.text}."
            if remark.is_doubt:
                action = "If that is wrong, correct the file and save it again."
                yield Finding("not-understood", Severity.WATCH, message, action, entry.name)
            else:
                yield Finding("as-read", Severity.INFO, message, "Nothing to do.", entry.name)


def _about_geometry(inbox: Inbox) -> Iterator[Finding]:
    chosen = inbox.geometry()
    for entry in inbox.entries:
        if not entry.geometry or entry is chosen or entry.origin not in inbox.seen:
            continue
        if chosen and entry.geometry == chosen.geometry:
            continue
        why = entry.geometry.is_point_list and inbox.misfit(entry)
        instead = f"{chosen.name} is" if chosen else why
        message = f"The positions in {entry.name} are not in use: {instead}."
        action = "If they are this line's, give the file as the geometry."
        is_rival = entry.geometry.is_point_list and not (
            chosen and (why or chosen.is_named_geometry)
        )
        severity = Severity.WATCH if is_rival else Severity.INFO
        yield Finding("not-used", severity, message, action, entry.name)
    if chosen and chosen.geometry and chosen.geometry.shots:
        yield from _rows_without_files(inbox, chosen.name, chosen.geometry)
    if chosen and chosen.geometry:
        yield from _perhaps_in_feet(inbox, chosen.name, chosen.geometry)


def _perhaps_in_feet(inbox: Inbox, name: str, geometry: Geometry) -> Iterator[Finding]:
    """A list in feet that does not say so gives velocities that are wrong, but possible."""
    stated = [heading.receivers for _, heading in inbox.headings()][-1:]
    placed = [entry.meter.positions for entry in inbox.entries if entry.meter][-1:]
    pairs = [(geometry.receivers, each) for each in stated if each is not None]
    pairs += [(geometry.electrodes, np.array(list(each.values()))) for each in placed]
    for listed_at, own in pairs:
        if min(len(listed_at), len(own)) < 3:
            continue
        listed_m, own_m = spacing(np.array([listed_at[n] for n in sorted(listed_at)])), spacing(own)
        if math.isclose(listed_m * FOOT_M, own_m, rel_tol=_FOOT_TOLERANCE):
            message = f"{name} has stations {listed_m:.3g} m apart; the instrument, {own_m:.3g} m."
            action = "If the file is in feet, say so in its titles, as in 'x (ft)'."
            yield Finding("not-understood", Severity.WATCH, message, action, name)


def _rows_without_files(inbox: Inbox, name: str, geometry: Geometry) -> Iterator[Finding]:
    """They may be shots still to come. Beside a record with no row, one may be misspelt."""
    files = [listed_name(entry, geometry) for entry in inbox.entries if entry.headings]
    taken = {geometry.shot_name(file) for file in files}
    if files and (rows := [row for row in geometry.shots if row not in taken]):
        message = f"No file matches the shot rows of {name} for {listed(rows)}."
        if unlisted := [file for file in files if not geometry.shot(file)]:
            message += f" It has no row for {listed(unlisted)}."
            action = "Name each shot's row as its file is named."
            yield Finding("not-used", Severity.WATCH, message, action, name)
        else:
            yield Finding(
                "not-used",
                Severity.INFO,
                message,
                "Nothing to do, if they are still to shoot.",
                name,
            )


def about_files(inbox: Inbox) -> Iterator[Finding]:
    """All that is to be said of the files that could be read."""
    yield from _duplicates(inbox)
    yield from _remarks(inbox)
    yield from _about_geometry(inbox)


def _duplicates(inbox: Inbox) -> Iterator[Finding]:
    for copy in inbox.copies.values():
        if (twin := inbox.twin(copy)) and twin.name != copy.name:
            message = f"{copy.name} is a copy of {twin.name}, and counts once."
            yield Finding("duplicate", Severity.INFO, message, "Nothing to do.", copy.name)


def new_line(entries: Sequence[Entry], why: str, rolls: Sequence[int]) -> Finding:
    names = list(dict.fromkeys(entry.name for entry in entries))
    subject = f"{names[0]} seems" if len(names) == 1 else f"Files from {names[0]} on seem"
    return Finding(
        "new-line",
        Severity.REDO,
        f"{subject} to be of another line, or a moved cable: {why}.",
        "Say which, or check each line alone. Until then they are only kept.",
        names[0],
        remedy=Elsewhere(tuple(entry.first_seq for entry in entries), tuple(dict.fromkeys(rolls))),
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
