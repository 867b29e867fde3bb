"""How drivers refuse input."""

from __future__ import annotations

from qc import Position


class UnreadableError(ValueError):
    """The input cannot be used. The message gives the cause, and reads on from the file's name."""


class ForeignFileError(UnreadableError):
    """The file is of no kind that Spreadwatch reads."""


class TooLargeError(UnreadableError):
    """The file is past one of the stated limits, so saving it again will not help."""


class IncompleteError(UnreadableError):
    """The file stops short: it was cut, or is still being written."""

    source: Position | None = None  # where the record was shot, if enough of it is left to tell
