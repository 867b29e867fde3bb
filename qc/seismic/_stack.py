"""Blows at one point, judged and stacked as they are struck."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from qc.seismic._gather import Gather
from qc.seismic._likeness import Likeness, Waves

_ALIKE = 0.45  # correlation; blows a station apart stay below it
_IN_TIME_S = 0.0025  # sound blows on a plate differ by up to 2 ms
_SOME_BURST = 3.0  # steady noise stays below this
_PLAIN_BURST = 5.0  # and gusts and traffic mostly below this
_SHIFTED_AS_ONE = 0.85  # of the correlation with each trace shifted alone


@dataclass(eq=False)
class _Blow:
    gather: Gather
    waves: Waves
    lags_s: dict[_Blow, float] = field(default_factory=dict)  # of those that agree, after this one

    def against(self, other: _Blow) -> Likeness:
        same = _settings(self.gather) == _settings(other.gather)
        return self.waves.against(other.waves) if same else Likeness()


class Stack:
    """The most blows that agree with one of them. A rejected one joins if later ones bear it out,
    and an accepted one leaves if they outvote it."""

    def __init__(self) -> None:
        self._blows: list[_Blow] = []
        self._leader: _Blow | None = None

    @property
    def count(self) -> int:
        return len(self._leader.lags_s) if self._leader else 0

    @property
    def gather(self) -> Gather:
        """The mean of the blows, on their median trigger. Whole samples keep a clipped top flat."""
        if self._leader is None:
            raise ValueError("no blow has been stacked yet")
        base, lags_s = self._leader.gather, self._leader.lags_s
        middle_s = float(np.median(list(lags_s.values())))
        total, places = np.zeros(base.samples.shape), np.arange(base.samples.shape[1])
        for blow, lag_s in lags_s.items():
            shift = int(np.floor((lag_s - middle_s) / base.interval_s + 0.501))
            total += blow.gather.samples.take(places + shift, axis=1, mode="clip")
        return replace(base, samples=total / len(lags_s))

    def add(self, gather: Gather) -> str | None:
        """None if the blow is now in the stack. Otherwise a clause that says why it is not."""
        blow = _Blow(gather, Waves.of(gather))
        blow.lags_s[blow] = 0.0
        for other in self._blows:
            likeness = blow.against(other)
            if likeness.together >= _ALIKE and abs(likeness.lag_s) <= _IN_TIME_S:
                other.lags_s[blow], blow.lags_s[other] = likeness.lag_s, -likeness.lag_s
        self._blows.append(blow)
        shown = (b for b in self._blows if len(b.lags_s) > 1 or b.waves.burst >= _SOME_BURST)
        self._leader = max(shown, key=self._standing, default=None)
        return None if self._leader and blow in self._leader.lags_s else self._fault(blow)

    def _standing(self, blow: _Blow) -> tuple[int, bool, bool]:
        return len(blow.lags_s), blow.waves.burst >= _PLAIN_BURST, blow is self._leader

    def _fault(self, blow: _Blow) -> str:
        if self._leader is None or blow.waves.burst < _SOME_BURST:
            return "it shows no arrival"
        if _settings(blow.gather) != _settings(self._leader.gather):
            return "it was recorded with other settings"
        likeness, alone = blow.against(self._leader), self.count == 1
        if likeness.together >= max(_ALIKE, _SHIFTED_AS_ONE * likeness.singly):
            ours, theirs = ("early", "late") if likeness.lag_s > 0 else ("late", "early")
            doubt = f", unless the blow before was {theirs}" if alone else ""
            return f"it triggered {1e3 * abs(likeness.lag_s):.0f} ms {ours}{doubt}"
        if blow.waves.burst < _PLAIN_BURST:
            return "it shows no arrival"
        return f"it does not look like the {'blow before' if alone else 'other blows'}"


def _settings(gather: Gather) -> tuple[tuple[int, ...], float, float]:
    return gather.samples.shape, gather.interval_s, gather.start_s
