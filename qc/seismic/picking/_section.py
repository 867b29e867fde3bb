"""The live traces of a gather, filtered and sampled to suit the period of their first arrivals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from qc._arrays import Flags, Floats, distances
from qc._layout import step
from qc.seismic._gather import Gather
from qc.seismic.picking._windows import mean_between

BESIDE_SOURCE_STEPS = 2.5  # nearer, the first motion is the plate's and not yet a wave's
NEAR_SOURCE_STEPS = 3.5  # nearer, a trace is too unlike its neighbours to lean on them

_SAMPLES_PER_PERIOD = 24  # an onset can be read between such samples
_SHORTEST_PERIOD_SAMPLES = 8.0  # so that a fraction of a period is still a sample
_LOW_CUT_PERIODS = 1.5  # takes out the ground's sway, and leaves the first lobe
_QUIET_S = 0.012  # short enough to fit before most first breaks
_STILL_QUIET = 10.0  # times the rms of a trace's quietest stretch
_QUIETER_SHARE = 0.08  # of a trace's stretches: the ground rings through most of a short record
_LINE_BREAK_STEPS = 6  # between two channels; it is more than any skipped peg
_PILOT_SHARE = 0.25  # of the offset: over that distance a waveform stays much the same
_PILOT_STEPS = (0.3, 4.5)  # the narrowest and widest that this may be


@dataclass(frozen=True, eq=False)
class Spread:
    """The live channels in order: offsets in geophone steps, and where the cable jumps."""

    offset: Floats
    along: Floats
    is_break: Flags
    side: Floats  # a label shared by traces on one line and one side of the source

    @staticmethod
    def of(receivers: Floats, source: Floats) -> Spread:
        unit = step(receivers)
        offset = distances(receivers, source) / unit
        steps = np.r_[0, distances(receivers[1:], receivers[:-1])] / unit
        is_break = steps > _LINE_BREAK_STEPS
        rising = np.r_[False, np.diff(offset) > 0]
        turns = np.r_[False, rising[1:] & ~rising[:-1]]
        return Spread(offset, np.cumsum(steps), is_break, np.cumsum(is_break | turns) * 1.0)

    def neighbours(self, width: float = 1.0) -> Floats:
        """Weights of each trace's neighbours. Waveforms change fastest near the source."""
        return self._neighbours if width == 1 else self._neighbours ** (1 / width**2)

    @cached_property
    def _neighbours(self) -> Floats:
        reach = np.clip(_PILOT_SHARE * self.offset, *_PILOT_STEPS)
        apart = (self.along[:, None] - self.along) / np.minimum(reach[:, None], reach)
        return np.where(np.abs(apart) < 12, np.exp(-0.5 * np.minimum(apart**2, 144)), 0)


@dataclass(frozen=True, eq=False)
class Section:
    """`wide` has lost only its low frequencies, by a filter that smears nothing forward."""

    wide: Floats
    interval_s: float
    start_s: float
    period: float  # in samples
    noise: Floats  # rms of each trace

    @staticmethod
    def of(gather: Gather, first_s: float, last_s: float, period_s: float) -> Section:
        block = max(1, int(period_s / _SAMPLES_PER_PERIOD / gather.interval_s))
        first = max(0, int((first_s - gather.start_s) / gather.interval_s))
        last = min(gather.samples.shape[1], int((last_s - gather.start_s) / gather.interval_s))
        block = max(1, min(block, (last - first) // 16))
        raw = gather.samples[:, first : last - (last - first) % block]
        wide = np.asarray(sum(raw[:, k::block] for k in range(block))) / block
        interval_s = block * gather.interval_s
        period = max(_SHORTEST_PERIOD_SAMPLES, period_s / interval_s)
        wide = wide - mean_between(wide, -_LOW_CUT_PERIODS * period, 0)
        start_s = gather.start_s + (first + (block - 1) / 2) * gather.interval_s
        return Section(wide, interval_s, start_s, period, _noise(wide, period))

    @cached_property
    def smooth(self) -> Floats:
        return gaussian_filter1d(self.wide, self.period / _SAMPLES_PER_PERIOD, mode="nearest")

    def index(self, time_s: float) -> float:
        return (time_s - self.start_s) / self.interval_s

    def time_s(self, index: Floats) -> Floats:
        return self.start_s + self.interval_s * index


def with_quiet_lead(gather: Gather, start_s: float) -> Gather:
    """The gather extended back to `start_s` with a quiet stretch of each trace.

    An arrival is known by the quiet before it, which a record without pre-trigger may lack.
    """
    missing = round((gather.start_s - start_s) / gather.interval_s)
    if missing <= 0:
        return gather
    samples, rows = gather.samples, np.arange(len(gather.samples))
    length = max(2, min(round(_QUIET_S / gather.interval_s), samples.shape[1] // 4))
    blocks = samples[:, : samples.shape[1] // length * length].reshape(len(rows), -1, length)
    rms = blocks.std(axis=2)
    starts_quiet = rms[:, 0] <= _STILL_QUIET * rms.min(axis=1)
    quiet = np.where(starts_quiet[:, None], blocks[:, 0], 2 * blocks[rows, np.argmin(rms, axis=1)])
    quiet = quiet - quiet[:, :1] + samples[:, :1]
    lead = np.pad(quiet, ((0, 0), (missing, 0)), mode="reflect")[:, :missing]
    start_s = gather.start_s - missing * gather.interval_s
    return Gather(np.hstack([lead, samples]), gather.interval_s, start_s)


def _noise(traces: Floats, period: float) -> Floats:
    """The rms of the quieter stretches."""
    length = max(1, min(round(period), traces.shape[1] // 4))
    blocks = traces[:, : traces.shape[1] // length * length].reshape(len(traces), -1, length)
    rms = np.sqrt(np.mean(blocks**2, axis=2))
    return np.maximum(np.quantile(rms, _QUIETER_SHARE, axis=1), 1e-6 * rms.max(axis=1) + 1e-30)
