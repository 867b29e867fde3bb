"""The first cycles of each trace, found without picks, and the lag between two shots' cycles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit

from qc._arrays import Flags, Floats, Ints, median
from qc.seismic.picking._section import Section

_SAMPLES = 56
_SAMPLES_PER_PERIOD = 16  # so 3.5 periods are kept
_LEAD = 16  # samples before the trace first stands out
_ABOVE_NOISE = 5.0  # what a swing must reach to count in full
_FAINTEST = 0.02  # of the trace's peak, likewise
_KEPT_ENERGY = 10.0  # in full swings' samples: the weight falls by e after about 1.3 periods
_LAG_STEP = 0.1  # samples
_REACH = 24  # samples either way: two traces' first swings may be a period and a half apart


@dataclass(frozen=True, eq=False)
class EarlyWaves:
    """Rows of unit length, each with its own start. A trace that never stands out has none."""

    samples: Floats
    start_s: Floats
    interval_s: float

    @staticmethod
    def of(section: Section, live: Flags) -> EarlyWaves:
        """The section holds the `live` channels."""
        stride = section.period / _SAMPLES_PER_PERIOD
        samples, starts = np.zeros((len(live), _SAMPLES), np.float32), np.full(len(live), np.nan)
        samples[live], starts[live] = _first_cycles(section.smooth, section.noise, stride)
        return EarlyWaves(samples, section.time_s(starts), stride * section.interval_s)

    def lag_behind(
        self, rows: Ints, other: EarlyWaves, other_rows: Ints, moveout_s: Floats
    ) -> tuple[float, float]:
        """The lag, beyond `moveout_s`, that suits the pairs of rows best; and their correlation."""
        ratio = self.interval_s / other.interval_s
        alike = _correlations(self.samples[rows], other.samples[other_rows], ratio)
        apart_s = self.start_s[rows] + _LEAD * self.interval_s - moveout_s
        apart_s -= other.start_s[other_rows] + _LEAD * other.interval_s
        middle_s = median(apart_s)
        lags = np.arange(-_REACH, _REACH, _LAG_STEP)
        mean = _mean_at(alike, (middle_s - apart_s) / self.interval_s + _REACH, lags)
        return middle_s + self.interval_s * float(lags[np.argmax(mean)]), float(mean.max())


@njit(cache=True, nogil=True)
def _mean_at(alike: Floats, centres: Floats, lags: Floats) -> Floats:
    """The mean of the rows, each read at its own centre plus each lag, along a parabola."""
    mean = np.zeros(len(lags))
    for row in range(len(alike)):
        for k in range(len(lags)):
            at = centres[row] + lags[k]
            if 1 <= at <= alike.shape[1] - 2:
                whole = round(at)
                before, here, after = alike[row, whole - 1 : whole + 2]
                part = at - whole
                mean[k] += here + part * (after - before + part * (after - 2 * here + before)) / 2
    return mean / len(alike)


@njit(cache=True, nogil=True)
def _first_cycles(traces: Floats, noise: Floats, stride: float) -> tuple[Floats, Floats]:
    """Each swing is scaled by the largest so far, and fades with the swings that came before."""
    count = int((traces.shape[1] - 1) / stride)
    cycles, starts = np.zeros((len(traces), _SAMPLES), np.float32), np.full(len(traces), np.nan)
    at, ahead = np.arange(count) * stride, _SAMPLES_PER_PERIOD // 3
    for row in range(len(traces)):
        trace = np.interp(at, np.arange(traces.shape[1]), traces[row])
        size = np.abs(trace)
        floor = max(_ABOVE_NOISE * noise[row], _FAINTEST * size.max()) if count else np.inf
        first = np.argmax(size > floor) - _LEAD if count else 0
        if count == 0 or size.max() <= 2 * floor:
            continue
        largest, passed = floor, 0.0
        for k in range(max(first, 0), min(first + _SAMPLES, count)):
            largest = max(largest, size[k : k + ahead].max())
            swing = trace[k] / largest
            cycles[row, k - first] = swing * np.exp(-passed / _KEPT_ENERGY)
            passed += swing**2
        cycles[row] /= np.sqrt((cycles[row] ** 2).sum()) + 1e-30
        starts[row] = first * stride
    return cycles, starts


@njit(cache=True, nogil=True, fastmath=True)
def _correlations(ours: Floats, theirs: Floats, ratio: float) -> Floats:
    """`ratio` is our sample interval over theirs."""
    alike = np.zeros((len(ours), 2 * _REACH + 1))
    padded = np.zeros(_SAMPLES + 2 * _REACH)
    for row in range(len(ours)):
        for k in range(len(padded)):
            at = _LEAD + (k - _REACH - _LEAD) * ratio
            whole = int(at)
            inside = 0 <= at < _SAMPLES - 1
            padded[k] = 0.0
            if inside:
                before = theirs[row, whole]
                padded[k] = before + (at - whole) * (theirs[row, whole + 1] - before)
        scale = np.sqrt((padded**2).sum()) + 1e-30
        for lag in range(2 * _REACH + 1):
            total = 0.0
            for k in range(_SAMPLES):
                total += ours[row, k] * padded[k + 2 * _REACH - lag]
            alike[row, lag] = total / scale
    return alike
