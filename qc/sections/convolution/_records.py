"""The start of each record, on one clock and one sampling, read a few at a time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from qc._arrays import Flags, Floats, Ints
from qc.sections._arrivals import Arrivals
from qc.sections._section import UnsupportedError
from qc.seismic import Gather, examine
from qc.seismic.picking import cut, mean_between, with_quiet_lead

PERIOD = 32  # samples in one period of the first arrivals
_LEAD_PERIODS, _TAIL_PERIODS = 4, 5
_LOW_CUT_PERIODS = 1.5
_KEPT = 32


@dataclass(frozen=True, eq=False)
class Record:
    """Its gather's times have the trigger error taken off."""

    gather: Gather
    swings: Floats  # its samples through a low cut that smears nothing forward
    live: Flags
    offset_m: Floats
    expected_s: Floats  # the first arrival on every trace, by the travel-time field
    noise: Floats  # rms before it

    def index(self, time_s: Floats) -> Floats:
        return (time_s - self.gather.start_s) / self.gather.interval_s

    def around(self, rows: Ints, time_s: Floats, first: float, last: float) -> Floats:
        """Those traces from `first` to `last` periods after their own times."""
        ends = round(first * PERIOD), round(last * PERIOD)
        return cut(self.swings[rows], self.index(time_s), *ends)


class Records:
    """`records.of(shot)`, for each of `recorded`."""

    def __init__(self, arrivals: Arrivals) -> None:
        periods_s = {i: s.traces.picks.period_s for i, s in enumerate(arrivals.shots) if s.traces}
        if not periods_s:
            raise UnsupportedError(
                "It needs the records, and these are only picks. Add the records."
            )
        self.arrivals, self.recorded = arrivals, np.array(list(periods_s))
        self.period_s = float(np.median(list(periods_s.values())))
        self.interval_s = self.period_s / PERIOD
        self.of = lru_cache(_KEPT)(self._read)

    def in_order(self) -> list[int]:
        """Along the survey, so that a shot's neighbours are still at hand."""
        along_m = [self.arrivals.frame.along(self.arrivals.shots[i].source) for i in self.recorded]
        return [int(number) for number in self.recorded[np.argsort(along_m, kind="stable")]]

    def _read(self, number: int) -> Record:
        shot, trigger_s = self.arrivals.shots[number], self.arrivals.trigger_s[number]
        assert shot.traces is not None
        sources = np.broadcast_to(shot.source, shot.receivers.shape)
        expected_s = self.arrivals.field.predict(sources, shot.receivers)[0]
        if not self.arrivals.timed[number]:  # it may be on a clock of its own
            expected_s += np.nanmedian(shot.time_s - trigger_s - expected_s)
        first_s = expected_s.min() - _LEAD_PERIODS * self.period_s
        count = round(np.ptp(expected_s) / self.interval_s)
        count += (_LEAD_PERIODS + _TAIL_PERIODS) * PERIOD
        whole = with_quiet_lead(examine(shot.traces.load())[1], first_s + trigger_s)
        samples = _resampled(whole, first_s + trigger_s, self.interval_s, count)
        swings = samples - mean_between(samples, -_LOW_CUT_PERIODS * PERIOD, 0)
        at = (expected_s - first_s) / self.interval_s
        noise = cut(swings, at, -round(3.5 * PERIOD), -PERIOD).std(axis=1)
        live = ~shot.traces.picks.health.dead & (expected_s + trigger_s < whole.end_s)
        noise = np.maximum(noise, 1e-6 * np.abs(samples).max(axis=1) + 1e-30)
        gather = Gather(samples, self.interval_s, first_s)
        return Record(gather, swings, live, shot.offset_m, expected_s, noise)


def _resampled(gather: Gather, start_s: float, interval_s: float, count: int) -> Floats:
    step = interval_s / gather.interval_s
    at = (start_s - gather.start_s) / gather.interval_s + step * np.arange(count)
    smooth = gaussian_filter1d(gather.samples[:, : max(2, int(at[-1] + 4 * step))], step / 2)
    return np.array([np.interp(at, np.arange(len(trace)), trace) for trace in smooth])


def mute(count: int, rise: int, fall: int) -> Floats:
    """One, with a half cosine at each end.

    >>> mute(6, 1, 2).round(2).tolist()
    [0.5, 1.0, 1.0, 1.0, 0.75, 0.25]
    """
    at = np.arange(1.0, count + 1)
    edge = np.minimum(np.minimum(at / (rise + 1), at[::-1] / (fall + 1)), 1)
    return np.sin(np.pi / 2 * edge) ** 2
