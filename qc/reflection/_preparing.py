"""Shots made fit to stack: on one clock, filtered, balanced, and without their first breaks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from qc._arrays import Floats, Ints
from qc._layout import Frame
from qc.reflection._moveout import Traces, sampled
from qc.seismic import Gather, Shot, band_passed, finite, window
from qc.seismic import Traces as Recorded

_SAMPLES_A_PERIOD = 12
_MOST_SAMPLES = 700
_BAND = (0.5, 3.0)  # times the first arrivals' frequency; ground roll lies below
_GAIN_PERIODS = 6
_SHOTS_MEASURED = 3


@dataclass(frozen=True)
class Take:
    """A shot point's record, and the trigger error to take off it. Equal if both are the same."""

    shot: Shot
    recorded: Recorded
    trigger_s: float

    @property
    def live(self) -> Ints:
        return np.flatnonzero(~self.recorded.picks.health.dead)

    def midpoint_m(self, frame: Frame) -> Floats:
        return frame.along((self.shot.receivers[self.live] + self.shot.source) / 2)


@dataclass(frozen=True)
class Recipe:
    """`delay_s` is from a wavelet's onset to its heart. Left on, it makes velocities too low."""

    period_s: float
    interval_s: float
    count: int
    delay_s: float = 0.0

    @staticmethod
    def of(takes: Sequence[Take]) -> Recipe:
        period_s = float(np.median([take.recorded.picks.period_s for take in takes]))
        interval_s = period_s / _SAMPLES_A_PERIOD
        end_s = float(np.median([take.recorded.end_s - take.trigger_s for take in takes]))
        recipe = Recipe(period_s, interval_s, int(np.clip(end_s / interval_s, 16, _MOST_SAMPLES)))
        delays_s = np.concatenate([recipe._delays_s(take) for take in takes[:_SHOTS_MEASURED]])
        return replace(recipe, delay_s=float(np.median(delays_s)) if len(delays_s) else 0.0)

    @property
    def times_s(self) -> Floats:
        return self.interval_s * np.arange(self.count)

    def prepared(self, take: Take) -> Traces:
        """The live channels. A reversed geophone is turned over."""
        shot, live, gather = take.shot, take.live, self._filtered(take)
        recorded_s = self.times_s + take.trigger_s + self.delay_s
        at = (recorded_s - gather.start_s) / gather.interval_s
        samples = sampled(gather.samples, np.tile(at, (len(live), 1)))
        # Refractions would stack into a reflector that is not there.
        first_s = shot.curve.at(shot.offset_m[live]) if shot.curve else shot.time_s[live]
        samples[recorded_s < first_s[:, None] + 1.5 * self.period_s] = np.nan
        power, share = uniform_filter1d(
            np.array([np.nan_to_num(samples) ** 2, np.isfinite(samples)]),
            _GAIN_PERIODS * _SAMPLES_A_PERIOD,
        )
        power = np.maximum(power, 0) / np.maximum(share, 1e-3)
        samples /= np.sqrt(power + 1e-4 * power.max(axis=1, keepdims=True) + 1e-60)
        samples[take.recorded.picks.polarity[live] < 0] *= -1
        return Traces(samples, self.interval_s, shot.offset_m[live])

    def _filtered(self, take: Take) -> Gather:
        gather, margin_s = take.recorded.load(), 4 * self.period_s
        ends_s = take.trigger_s - margin_s, take.trigger_s + self.times_s[-1] + margin_s
        if (cut := window(gather, *ends_s)).samples.shape[1] > 1:
            gather = cut
        gather = finite(replace(gather, samples=gather.samples[take.live]))
        return band_passed(gather, *(edge / self.period_s for edge in _BAND))

    def _delays_s(self, take: Take) -> Floats:
        """The centre of each first arrival's energy, after its pick."""
        gather, after_s = self._filtered(take), np.linspace(0, 1.25 * self.period_s, 30)
        picks_s = take.shot.time_s[take.live]
        at = (picks_s[np.isfinite(picks_s), None] + after_s - gather.start_s) / gather.interval_s
        energy = np.nan_to_num(sampled(gather.samples[np.isfinite(picks_s)], at)) ** 2
        return energy @ after_s / (energy.sum(axis=1) + 1e-60)
