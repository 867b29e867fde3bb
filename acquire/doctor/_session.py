"""Whether a session is whole. Its journal is examined in a copy, since opening one can alter it."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from acquire._errors import UsageError
from acquire.doctor._results import Result
from acquire.doctor._stored import check_stored
from acquire.store import FORMAT_VERSION, Event, Journal
from drivers.folders import SESSION_MARK
from qc import counted

_SALVAGE = (
    "Keep the folder as it is, and go on from a second copy. Without one, the instruments' files "
    "make a new session: spreadwatch check SESSION/files --session NEW"
)


def is_in_use(session: Path) -> bool:
    try:
        with closing(_read_only(session / "lock", timeout_s=0)) as lock:
            lock.execute("SELECT 1 FROM sqlite_master")
    except sqlite3.Error as error:
        return "locked" in str(error)
    return False


class Examination:
    def __init__(self, session: Path) -> None:
        self._session, self._journal = session, session / SESSION_MARK
        self.in_use = False
        self.last_event_s: float | None = None

    def results(self) -> Iterator[Result]:
        # Before the journal is copied, or a running daemon's next files would seem to be lost.
        numbers = [path.name.partition("-")[0] for path in self._session.glob("files/*")]
        newest_file = max((int(number) for number in numbers if number.isdecimal()), default=0)
        if not self._journal.exists() or not self._journal.stat().st_size:
            if newest_file:
                yield Result("fix", f"{self._journal} is missing or empty.", _SALVAGE)
            else:
                yield Result("unchecked", f"{self._session} holds no session yet.")
            return
        self.in_use = is_in_use(self._session)
        if self.in_use:
            message = f"{self._session} is in use by a running Spreadwatch."
            yield Result("watch", message, "Stop that one before you start another on it.")
        with TemporaryDirectory(prefix="spreadwatch-", ignore_cleanup_errors=True) as scratch:
            events = self._events(Path(scratch))
        if isinstance(events, Result):
            yield events
            return
        times_s = [event.clock_s for event in events if event.clock_s is not None]
        self.last_event_s = times_s[-1] if times_s else None
        yield self._numbering(events, newest_file)
        yield from check_stored(self._session, events)

    def _events(self, scratch: Path) -> list[Event] | Result:
        try:
            self._copy_to(scratch / SESSION_MARK)
            with closing(sqlite3.connect(scratch / SESSION_MARK)) as db:
                (version,) = db.execute("PRAGMA user_version").fetchone()
                (verdict,) = db.execute("PRAGMA integrity_check(1)").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        except PermissionError:
            return Result("fix", f"{self._journal} may not be read.", "Run this as its owner.")
        except sqlite3.OperationalError as error:  # of the place or the moment, not of the file
            return Result("unchecked", f"{self._journal} cannot be examined now ({error}).")
        except sqlite3.Error as error:
            return Result("fix", f"{self._journal} is damaged ({error}).", _SALVAGE)
        try:
            with closing(Journal(scratch, write=False)) as journal:
                return journal.events()
        except UsageError as error:
            message = str(error).replace(str(scratch), str(self._session))
            newer = version > FORMAT_VERSION
            return Result("fix", message, "Install the newer Spreadwatch." if newer else _SALVAGE)

    def _copy_to(self, copy: Path) -> None:
        if self.in_use:
            with closing(_read_only(self._journal)) as live, closing(sqlite3.connect(copy)) as db:
                live.backup(db)
            return
        shutil.copyfile(self._journal, copy)
        for ending in ("-wal", "-journal"):  # after a power cut, the journal is not whole without
            if (log := Path(f"{self._journal}{ending}")).exists():
                shutil.copyfile(log, f"{copy}{ending}")

    def _numbering(self, events: Sequence[Event], newest_file: int) -> Result:
        seqs = [0, *(event.seq for event in events)]
        gaps = [(one + 1, other - 1) for one, other in pairwise(seqs) if other > one + 1]
        # A file is stored just before its event, so a power cut may leave it one ahead.
        if newest_file > seqs[-1] + 1:
            gaps.append((seqs[-1] + 1, newest_file))
        if not gaps:
            return Result("good", f"The journal is whole, with {counted(len(events), 'event')}.")
        lost = counted(sum(last - first + 1 for first, last in gaps), "event")
        return Result("fix", f"{self._journal} lacks {lost}, from number {gaps[0][0]}.", _SALVAGE)


def _read_only(path: Path, timeout_s: float = 5) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", timeout_s, uri=True)
