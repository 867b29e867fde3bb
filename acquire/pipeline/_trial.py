"""Checking a session in a process that can be spared, to see which file it dies of."""

import sys
from contextlib import closing
from pathlib import Path

from acquire._journal import Journal
from acquire.pipeline._day import Day
from acquire.pipeline._deaths import Deaths
from acquire.pipeline._pick_cache import StoredPicks

if __name__ == "__main__":
    with closing(Journal(Path(sys.argv[1]), write=False)) as journal:
        cache = journal.folder / "cache"
        Day(journal, StoredPicks(cache, write=True), deaths=Deaths(cache, write=True)).state()
