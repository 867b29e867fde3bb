"""Raw traffic, kept for a bug report."""

from __future__ import annotations

import logging
import time
from logging.handlers import RotatingFileHandler
from pathlib import Path

_MOST_BYTES = 20 << 20


class TrafficLog:
    """One line for each piece, either way. The oldest go, since a stream would fill the disk."""

    def __init__(self, path: Path) -> None:
        self._file = _Quiet(path, maxBytes=_MOST_BYTES, backupCount=1, encoding="utf-8")
        self._start_s = time.monotonic()

    def note(self, where: str, direction: str, data: bytes) -> None:
        line = f"{time.monotonic() - self._start_s:10.4f} {where} {direction} {data!r}"
        self._file.handle(logging.makeLogRecord({"msg": line}))

    def close(self) -> None:
        self._file.close()


class _Quiet(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written must not stop the instrument."""
