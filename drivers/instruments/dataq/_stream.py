"""Bytes in, records out. The stream has no framing, so a record waits until it is proved whole."""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.typing import NDArray

from drivers.instruments.dataq._codec import Recording, Scans
from drivers.instruments.dataq._pace import BrokenStreamError, Pace
from drivers.instruments.dataq._trigger import Trigger
from qc import Flags
from qc.seismic import Gather

_BLOCK_S = 0.05
_SLIPPED = "Bytes from the seismograph were lost or garbled, or a spare digital input changed."


class Stream:
    """One run of the unit, from `start` on. It is of no more use after `BrokenStreamError`."""

    def __init__(self, recording: Recording, started_s: float) -> None:
        self._recording = recording
        self._pace, self._trigger = Pace(recording.bytes_per_s, started_s), Trigger(recording)
        self._size, self._block = 2 * recording.words, recording.scans_in(_BLOCK_S)
        self._before = recording.scans_in(recording.pre_trigger_s)
        self._length = recording.scans_in(recording.length_s)
        self._switch = 1 << recording.trigger_input
        self._kept = bytearray()
        self._first = self._examined = self._seen = 0  # scans; those before the first are let go
        self._word: tuple[int, int] | None = None  # the first digital word's two bytes
        self._waiting: deque[int] = deque()  # the first scan of each record not yet given

    @property
    def ready(self) -> bool:
        """A blow now would be recorded, and every earlier one has been given."""
        on_time = self._pace.vouched >= self._block * self._size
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
        self._forget_before(min(self._examined, self._seen - self._before, *self._waiting))
        return gathers

    def _watch(self, scans: Scans) -> None:
        """The spare digital inputs hold still. After a slip a geophone is in their place."""
        if not len(scans):
            return
        low, inputs = scans.view(np.uint8)[:, -2:].T
        self._word = self._word or (int(low[0]), int(inputs[0]))
        if not self._are_inputs(inputs).all():
            raise BrokenStreamError(_SLIPPED)
        blows = self._trigger.blows_in((inputs & self._switch) > 0)
        self._waiting.extend(scan - self._before for scan in blows)
        self._seen += len(scans)
        if self._trigger.restless:
            raise BrokenStreamError("The hammer switch keeps opening and closing: check its lead.")
        while self._examined + self._block <= self._seen:
            self._examine(self._scans(self._examined, self._examined + self._block))
            self._examined += self._block

    def _examine(self, block: Scans) -> None:
        """A quiet geophone, or the digital word's unused byte, can pass for inputs that hold still.
        The true word then stands elsewhere in the scan."""
        assert self._word is not None
        pairs = block.view(np.uint8).reshape(len(block), -1, 2)
        low, high = pairs[..., 0], pairs[..., 1]
        is_word = ((low == self._word[0]) & self._are_inputs(high)).all(axis=0)
        slipped_by_words = is_word.any() and not is_word[-1]
        # No signal moves its high byte and never its low one.
        slipped_by_a_byte = ((np.ptp(low, axis=0) == 0) & (np.ptp(high, axis=0) > 0))[:-1].any()
        if slipped_by_words or slipped_by_a_byte:
            raise BrokenStreamError(_SLIPPED)

    def _are_inputs(self, high: NDArray[np.uint8]) -> Flags:
        assert self._word is not None
        return (high | self._switch) == (self._word[1] | self._switch)

    def _is_proved(self, end: int) -> bool:
        """A whole block after it is in step, and it was all in time."""
        return self._examined - self._block >= end and self._pace.vouched >= end * self._size

    def _scans(self, first: int, end: int) -> Scans:
        data = self._kept[(first - self._first) * self._size : (end - self._first) * self._size]
        return np.frombuffer(data, "<i2").reshape(-1, self._recording.words)

    def _forget_before(self, scan: int) -> None:
        if scan > self._first:
            del self._kept[: (scan - self._first) * self._size]
            self._first = scan
