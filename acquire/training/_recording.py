"""A recorded day, held apart from its folder so that nothing can write to it."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.analysis.intake import Entry, Inbox
from acquire.store import Event, Journal, read_stored
from drivers.folders import SESSION_MARK
from drivers.formats import Content

Spoiler = Callable[[Event, Content], Content]
_COPIES_TRIED = 5


@dataclass(frozen=True)
class Truth:
    """What is known of a shot or batch without asking the checks, since we made it so."""

    cause: str
    words: str
    times_s: tuple[float, ...] = ()  # the modelled first breaks, where the task is to pick them


@dataclass(frozen=True, eq=False)
class Recording:
    """`truths` go by the `seq` of the event that completes a shot or batch."""

    events: list[Event]
    read: Callable[[Event], bytes]
    note: str = ""  # for the page, if this is not simply a day as it was
    truths: Mapping[int, Truth] = field(default_factory=dict)
    spoilers: tuple[Spoiler, ...] = ()

    def arrivals(self) -> Iterator[Entry]:
        """Every readable file that was new; of one that grew, only the whole."""
        files = [event for event in self.events if event.kind == "file"]
        whole = {event.body.get("stored", event.seq): event for event in files}
        inbox = Playhead(self).inbox()
        for event in sorted(whole.values(), key=lambda event: event.seq):
            inbox.add(event)
            if inbox.entries and inbox.entries[-1].event is event:
                yield inbox.entries[-1]


class Playhead:
    """A store that holds the first `known` events of a recording, and takes no more."""

    def __init__(self, recording: Recording, known: int = 0) -> None:
        self.clock_error_s = 0.0
        self.recording, self.known = recording, known
        self._next = {event.seq: index for index, event in enumerate(recording.events, 1)}

    def events(self, after: int = 0) -> list[Event]:
        return self.recording.events[self._next.get(after, 0) : self.known]

    def append(
        self, kind: str, body: Json, data: bytes = b"", earlier: Event | None = None
    ) -> Event:
        raise RefusedError("This is a replay. The recording cannot be changed.")

    def read(self, event: Event) -> bytes:
        return self.recording.read(event)

    def inbox(self) -> Inbox:
        return _SpoiltInbox(self)


class _SpoiltInbox(Inbox):
    """Faults go in once a file has been read, so that they suit every format."""

    def __init__(self, playhead: Playhead) -> None:
        super().__init__(playhead)
        self._spoilers = playhead.recording.spoilers

    def _read(self, seq: int) -> Content:
        content = super()._read(seq)
        for spoil in self._spoilers:
            content = spoil(self._events[seq], content)
        return content


def open_recording(session: Path) -> Recording:
    """SQLite writes beside a journal that it only reads, so it is given a copy."""
    with TemporaryDirectory(prefix="spreadwatch-", ignore_cleanup_errors=True) as scratch:
        try:
            _copy_journal(session / SESSION_MARK, Path(scratch))
            with closing(Journal(Path(scratch), write=False)) as journal:
                events = journal.events()
        except OSError as error:
            raise UsageError(f"The session {session} cannot be read: {error.strerror}.") from error
        except UsageError as error:
            raise UsageError(str(error).replace(scratch, str(session))) from error
    if not events:
        raise UsageError(f"The session {session} is empty, so there is nothing to replay.")
    return Recording(events, partial(read_stored, session))


def _copy_journal(journal: Path, folder: Path) -> None:
    """With its log, which holds the last events of a day that is still running or was cut off."""
    if not journal.is_file():
        return
    log = journal.with_name(f"{journal.name}-wal")
    for _ in range(_COPIES_TRIED):
        written_ns = journal.stat().st_mtime_ns
        shutil.copyfile(journal, folder / journal.name)
        (folder / log.name).unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            shutil.copyfile(log, folder / log.name)
        if journal.stat().st_mtime_ns == written_ns:
            return
    raise UsageError(f"The session {journal.parent} is changing too fast to be read. Try again.")
