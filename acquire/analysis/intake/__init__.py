"""Which files count, what the crew has corrected, and what must be set aside."""

from acquire.analysis.intake._corrections import (
    Corrections,
    Layout,
    RecordEdits,
    finding_id,
    in_force,
)
from acquire.analysis.intake._crash_guard import CrashGuard
from acquire.analysis.intake._file_findings import (
    about_files,
    new_line,
    not_analysed,
    not_understood,
    unfinished,
    unreadable,
)
from acquire.analysis.intake._inbox import Entry, Heading, Inbox, listed_name
from acquire.analysis.intake._quarantine import Quarantine

__all__ = [
    "Corrections", "CrashGuard", "Entry", "Heading", "Inbox", "Layout", "Quarantine", "RecordEdits",
    "about_files", "finding_id", "in_force", "listed_name", "new_line", "not_analysed",
    "not_understood", "unfinished", "unreadable",
]  # fmt: skip
