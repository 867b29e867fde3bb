"""The count of a stream's bytes against the host's clock."""

from __future__ import annotations

import math
from collections import deque

_TOLERANCE_S = 0.006
_MOST_TOLERANCE_S = 0.1
_DRIFT = 3e-4  # between two crystals, in the cold
_PROMPT_S = 0.012  # an idle host reads at least this often
_PATIENCE_S = 3.0


class BrokenStreamError(Exception):
    """The samples can no longer be trusted. The message is a whole sentence, for the crew."""


class Pace:
    """A busy host makes bytes late, and then they catch up. After a loss they never do."""

    def __init__(self, bytes_per_s: float, started_s: float) -> None:
        self.vouched = 0  # bytes, among which no more than the tolerance was lost
        self._bytes_per_s, self._started_s = bytes_per_s, started_s
        self._count, self._last_s = 0, started_s
        self._least_lag_s, self._behind_s = math.inf, math.inf
        self._waited_s = 0.0
        self._gaps_s: deque[float] = deque(maxlen=8)
        self._lags_s: deque[float] = deque(maxlen=9)

    def note(self, count: int, now_s: float) -> None:
        gap_s, self._last_s = now_s - self._last_s, now_s
        self._count += count
        self._gaps_s.append(gap_s)
        elapsed_s = now_s - self._started_s
        lag_s = elapsed_s - self._count / self._bytes_per_s
        if lag_s < -_MOST_TOLERANCE_S - _DRIFT * elapsed_s:
            raise BrokenStreamError("The seismograph sent more samples than it was asked for.")
        self._lags_s.append(lag_s)
        self._least_lag_s = min(lag_s, self._least_lag_s + _DRIFT * gap_s)
        behind_s = lag_s - self._least_lag_s
        if behind_s <= self._tolerance_s():
            self.vouched, self._waited_s, self._behind_s = self._count, 0.0, math.inf
            return
        catching_up = self._lags_s[0] - lag_s > 0.2 * sum(self._gaps_s)
        if not catching_up:  # and only the time for which the host was listening counts
            self._waited_s += min(gap_s, 2 * _PROMPT_S)
        self._behind_s = min(self._behind_s, behind_s)
        if self._waited_s > _PATIENCE_S:
            raise BrokenStreamError(self._shortfall(elapsed_s))

    def _tolerance_s(self) -> float:
        """A host that stays busy never sees the stream quite on time."""
        slow_s = max(0.0, min(self._gaps_s) - _PROMPT_S)
        return min(_TOLERANCE_S + 4 * slow_s, _MOST_TOLERANCE_S)

    def _shortfall(self, elapsed_s: float) -> str:
        share = self._count / self._bytes_per_s / elapsed_s
        if share < 0.9 and self._behind_s < _MOST_TOLERANCE_S and elapsed_s < 5 * _PATIENCE_S:
            return f"The seismograph sends only {share:.0%} of its samples: try a lower rate."
        return f"{1e3 * self._behind_s:.0f} ms of samples were lost on the USB cable."
