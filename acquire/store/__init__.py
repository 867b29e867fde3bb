"""Where a day is kept: its journal, the instruments' files, and the second copy."""

from acquire.store._copier import Report
from acquire.store._database import FORMAT_VERSION
from acquire.store._disk import LOW_BYTES, sync_folder, write_whole
from acquire.store._journal import Event, Journal, NoJournal, Store, about_file, read_stored

__all__ = [
    "FORMAT_VERSION", "LOW_BYTES", "Event", "Journal", "NoJournal", "Report", "Store", "about_file",
    "read_stored", "sync_folder", "write_whole",
]  # fmt: skip
