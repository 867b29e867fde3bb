"""Where a day is kept: its journal, the instruments' files, and the second copy."""

from acquire.store._copier import Report
from acquire.store._database import FORMAT_VERSION
from acquire.store._disk import LOW_BYTES, sync_folder, write_whole
from acquire.store._header import HEADER_FILE, is_a_job, job_of, read_header, write_header
from acquire.store._job import Job, Line, Move, claim_job, finished_lines
from acquire.store._journal import Event, Journal, NoJournal, Store, about_file, read_stored
from acquire.store._moving import check_movable, move_files

__all__ = [
    "FORMAT_VERSION", "HEADER_FILE", "LOW_BYTES", "Event", "Job", "Journal", "Line", "Move",
    "NoJournal", "Report", "Store", "about_file", "check_movable", "claim_job", "finished_lines",
    "is_a_job", "job_of", "move_files", "read_header", "read_stored", "sync_folder", "write_header",
    "write_whole",
]  # fmt: skip
