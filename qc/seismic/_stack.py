"""Blows at one point, judged and stacked as they are struck."""

from __future__ import annotations

import numpy as np

from qc.seismic._gather import Gather
from qc.seismic._shot import Shot, Traces
from qc.seismic.checks import _blows
from qc.seismic.picking import pick_first_breaks

_IN_TIME_S = 0.002


class Stack:
    """The largest set of blows that agree. A rejected one joins if later ones bear it out."""

    def __init__(self) -> None:
        self._blows: list[Shot] = []
        self._lags_s = np.zeros((0, 0))
        self._members: list[int] = []
        self._centre = 0

    @property
    def count(self) -> int:
        return len(self._members)

    @property
    def gather(self) -> Gather:
        if not self._members:
            raise ValueError("no blow has been stacked yet")
        members = sorted(self._members, key=lambda index: index != self._centre)
        lags_s = self._lags_s[members, self._centre].tolist()
        stacked = _blows.stack([self._blows[index] for index in members], lags_s)
        assert stacked.traces is not None
        return stacked.traces.load()

    def add(self, gather: Gather) -> str | None:
        picks = pick_first_breaks(gather)
        if not np.isfinite(picks.time_s).any():
            return "it shows no arrival"
        receivers = np.outer(np.arange(len(gather.samples), dtype=float), [4.0, 0, 0])
        source = receivers[np.nanargmin(picks.time_s)]
        traces = Traces(picks, lambda: gather, gather.end_s, 1, gather.start_s)
        blow = Shot("", "", source, receivers, picks.time_s, picks.sigma_s, traces)
        lags_s = np.array([_blows.lag_s(blow, other) for other in self._blows], float)
        self._blows.append(blow)
        self._lags_s = np.pad(self._lags_s, (0, 1))
        self._lags_s[-1, :-1], self._lags_s[:-1, -1] = lags_s, -lags_s
        agree = np.abs(self._lags_s) <= _IN_TIME_S
        self._centre = int(np.argmax(agree.sum(axis=0)))
        self._members = np.flatnonzero(agree[self._centre]).tolist()
        if agree[-1, self._centre]:
            return None
        lag_s = self._lags_s[-1, self._centre]
        if np.isnan(lag_s):
            return "it does not look like the other blows"
        return f"it triggered {1e3 * abs(lag_s):.0f} ms {'early' if lag_s > 0 else 'late'}"
