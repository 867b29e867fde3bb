"""Bytes to and from the outside: file formats, links and instrument protocols."""

from drivers._errors import ForeignFileError, TooLargeError, UnreadableError

__all__ = ["ForeignFileError", "TooLargeError", "UnreadableError"]
