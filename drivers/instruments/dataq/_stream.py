"""Bytes in, records out. The stream has no framing, so a record waits until it is proved whole."""

from __future__ import annotations

from collections import deque

import numpy as np

from drivers.instruments.dataq._codec import Recording, Scans
from drivers.instruments.dataq._pace import BrokenStreamError, Pace
from drivers.instruments.dataq._trigger import Trigger
from qc.seismic._gather import Gather

_GUARD_S = 0.05  # watched after a record, since a slip may take some scans to show
_SLIPPED = "Bytes from the seismograph were lost or garbled, or a spare digital input changed."


class Stream:
    """One run of the unit, from `start` on. It is of no more use after `BrokenStreamError`."""

    def __init__(self, recording: Recording, started_s: float) -> None:
        self._recording = recording
        self._pace, self._trigger = Pace(recording.bytes_per_s, started_s), Trigger(recording)
        self._size, self._guard = 2 * recording.words, recording.scans_in(_GUARD_S)
        self._before = recording.scans_in(recording.pre_trigger_s)
        self._length = recording.scans_in(recording.length_s)
        self._switch = 1 << recording.trigger_input
        self._kept = bytearray()
        self._first = self._seen = 0  # scans: the first that is kept, and all so far
        self._word: tuple[int, int] | None = None  # the first digital word's two bytes
        self._usual_places: set[int] | None = None
        self._waiting: deque[int] = deque()  # the first scan of each record not yet given

    @property
    def ready(self) -> bool:
        """A blow now would be recorded, and every earlier one has been given."""
        on_time = self._pace.vouched >= self._guard * self._size
        return self._trigger.ready and on_time and not self._waiting

    def feed(self, data: bytes, now_s: float) -> list[Gather]:
        self._kept += data
        self._watch(self._scans(self._seen, self._first + len(self._kept) // self._size))
        self._pace.note(len(data), now_s)
        gathers = []
        while self._waiting and self._is_proved(self._waiting[0] + self._length):
            first = self._waiting.popleft()
            samples = self._recording.volts(self._scans(first, first + self._length))
            interval_s = self._recording.interval_s
            gathers.append(Gather(samples, interval_s, -self._before * interval_s))
        if self._usual_places is not None:
            self._forget_before(self._waiting[0] if self._waiting else self._seen - self._before)
        return gathers

    def _watch(self, scans: Scans) -> None:
        """The spare digital inputs hold still. After a slip a geophone is in their place."""
        if not len(scans):
            return
        low, inputs = scans.view(np.uint8)[:, -2:].T
        self._word = self._word or (int(low[0]), int(inputs[0]))
        if ((inputs | self._switch) != (self._word[1] | self._switch)).any():
            raise BrokenStreamError(_SLIPPED)
        blows = self._trigger.blows_in((inputs & self._switch) > 0)
        self._waiting.extend(scan - self._before for scan in blows)
        self._seen += len(scans)
        if self._usual_places is None and self._seen >= self._guard:
            self._usual_places = self._places_of_word(0)

    def _is_proved(self, end: int) -> bool:
        if self._pace.vouched < (end + self._guard) * self._size:
            return False
        # A quiet geophone can pass for inputs that are all low. The true word is then elsewhere.
        if self._places_of_word(end) - (self._usual_places or set()) - {self._size - 2}:
            raise BrokenStreamError(_SLIPPED)
        return True

    def _places_of_word(self, first: int) -> set[int]:
        """The bytes of a scan at which the digital word stands, all through a guard's length."""
        assert self._word is not None
        scans = self._scans(first, first + self._guard).view(np.uint8)
        low = (scans == self._word[0]).all(axis=0)
        high = ((scans | self._switch) == (self._word[1] | self._switch)).all(axis=0)
        return set(np.flatnonzero(low & np.roll(high, -1)).tolist())

    def _scans(self, first: int, end: int) -> Scans:
        data = self._kept[(first - self._first) * self._size : (end - self._first) * self._size]
        return np.frombuffer(data, "<i2").reshape(-1, self._recording.words)

    def _forget_before(self, scan: int) -> None:
        if scan > self._first:
            del self._kept[: (scan - self._first) * self._size]
            self._first = scan
