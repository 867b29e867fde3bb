"""Checking a session in a process that can be spared, to see which file it dies of."""

import sys
from contextlib import closing
from pathlib import Path

from acquire.analysis._day import Day
from acquire.analysis.intake import CrashGuard
from acquire.analysis.seismic import StoredPicks
from acquire.store import Journal

if __name__ == "__main__":
    with closing(Journal(Path(sys.argv[1]), write=False)) as journal:
        cache = journal.folder / "cache"
        Day(journal, StoredPicks(cache, write=True), guard=CrashGuard(cache, write=True)).state()
