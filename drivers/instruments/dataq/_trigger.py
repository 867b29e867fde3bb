"""The hammer switch: which edge is a blow, and which is only bounce."""

from __future__ import annotations

import numpy as np

from drivers.instruments.dataq._codec import Recording
from qc import Flags

_SETTLED_S = 0.1
_STUCK_S = 5.0
_RESTLESS_S = 10.0


class Trigger:
    """A blow is the first edge after the switch has rested. Scans count from the stream's start.

    Either level may be the resting one. Any that lasts is taken for it until a blow has shown
    which it is, and again if the switch then stays at the other.
    """

    def __init__(self, recording: Recording) -> None:
        self._before = recording.scans_in(recording.pre_trigger_s)
        self._after = recording.scans_in(recording.length_s) - self._before
        self._settled, self._stuck = recording.scans_in(_SETTLED_S), recording.scans_in(_STUCK_S)
        self._restless = recording.scans_in(_RESTLESS_S)
        self._seen = 0
        self._level: bool | None = None
        self._since = 0  # the latest edge
        self._left: bool | None = None  # the level before the latest blow
        self._resting: bool | None = None
        self._recording_until = 0

    @property
    def ready(self) -> bool:
        return self._is_ready(self._seen)

    @property
    def restless(self) -> bool:
        """It still moves long after the last record, and would never be ready."""
        return self._since > self._recording_until + self._restless

    def blows_in(self, levels: Flags) -> list[int]:
        """The scans at which records are triggered, among these next ones."""
        if self._level is None:
            self._level = bool(levels[0])
        blows = []
        for edge in np.flatnonzero(np.diff(levels, prepend=self._level)) + self._seen:
            scan = int(edge)
            if self._is_ready(scan):
                blows.append(scan)
                if self._level == self._left and self._since < self._recording_until:
                    self._resting = self._level  # it came back during the last record
                self._recording_until, self._left = scan + self._after, self._level
            self._level, self._since = not self._level, scan
        self._seen += len(levels)
        return blows

    def _is_ready(self, scan: int) -> bool:
        needed = self._settled if self._resting in (None, self._level) else self._stuck
        return scan >= max(self._since + needed, self._recording_until, self._before)
