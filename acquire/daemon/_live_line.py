"""One line while it is worked on: its journal, its daemon, and the watch on its disk and copy."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from acquire.daemon._daemon import Daemon
from acquire.daemon._disk_space import watch_disk_space
from acquire.daemon._last_stop import keep_marked, marked_as_running, tell_of_cut
from acquire.daemon._mirror import Mirror
from acquire.store import Journal


@dataclass(frozen=True)
class LiveLine:
    journal: Journal
    daemon: Daemon
    mirror: Mirror | None
    was_cut_off: bool

    def side_work(self) -> Iterator[Coroutine[None, None, None]]:
        """What runs beside the daemon."""
        yield watch_disk_space(self.journal, self.daemon)
        yield keep_marked(self.journal.folder)
        if self.was_cut_off:
            yield tell_of_cut(self.journal, self.daemon)
        if self.mirror:
            yield self.mirror.run(self.daemon)


@contextmanager
def live_line(
    session: Path, daemon_for: Callable[[Journal], Daemon], mirror: Path | None
) -> Iterator[LiveLine]:
    with (
        closing(Journal(session, write=True, patient=True)) as journal,
        marked_as_running(session) as was_cut_off,
    ):
        second = Mirror(session, mirror) if mirror else None
        yield LiveLine(journal, daemon_for(journal), second, was_cut_off)
