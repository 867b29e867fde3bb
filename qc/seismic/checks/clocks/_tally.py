"""The error that most clocks agree on, and which of them show it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic.checks.clocks._reading import Reading


class Clock(IntEnum):
    RECIPROCITY, NEAREST, AIR, BLOWS, WAVEFORM = range(5)

    @property
    def words(self) -> str:
        return _WORDS[self]


_WORDS = ("reciprocal times", "nearest geophones", "air wave", "other blows", "waveforms")
PICK_FREE = [Clock.AIR, Clock.BLOWS, Clock.WAVEFORM]


@dataclass(frozen=True)
class TimingRule:
    """Plain numbers count sigmas: of one clock, or of all together."""

    shows: float = 2.0  # a clock this far from zero is evidence, if all together are significant
    alone: float = 3.5  # one clock must be this far out, and twice the set limit, for a watch
    nearly: float = 0.8  # of a shot's limit: two clocks that agree on this much are a watch too
    undecided: float = 5.0  # likewise a pair that blames neither shot: it may be the only pair
    differs: float = 3.0  # from the error that the others give
    beyond_limit: float = 1.5  # by which an error must exceed the set limit
    hints: float = 1.5  # from zero: that much is no longer put down to another clock's scatter
    relearnings: int = 2  # of that scatter; a third changes little
    fewest_to_relearn: int = 12  # shots; fewer cannot show which part of it the clocks share
    size_doubt: float = 0.1  # relative: clocks that all see a gross error need not agree closely
    loosest: float = 6.0  # times the set limit: a check that would pass more is no check
    ground_s: tuple[float, float] = (-0.005, 0.008)  # what the soil under one station may add
    ground_periods: float = 0.5  # a smaller shift that spares the air wave is in ground or wavelet
    free_step_s: float = 0.0003  # between the geophones either side of a source
    recorder_lag_s: float = 0.005  # filters and a slow switch add up to this to every shot
    mispicked_periods: float = 0.25  # a smaller shift of all picks is a matter of habit


@dataclass(frozen=True, eq=False)
class Tally:
    """Tables are (clocks, shots). A shot that no clock saw has NaN."""

    each_s: Floats
    each_sigma_s: Floats
    error_s: Floats
    sigma_s: Floats
    shows: Flags
    denies: Flags

    @staticmethod
    def of(readings: Mapping[Clock, Reading], rule: TimingRule) -> Tally:
        count = len(next(iter(readings.values())).error_s)
        each_s, own_s = np.full((2, len(Clock), count), np.nan)
        for clock, reading in readings.items():
            each_s[clock], own_s[clock] = reading.error_s, reading.sigma_s
        trials_s = np.r_[np.zeros((1, count)), each_s][:, None]
        apart = (each_s - trials_s) / np.hypot(own_s, rule.size_doubt * np.abs(trials_s))
        cost = np.nansum(np.minimum(apart**2, rule.differs**2), axis=1)
        best = np.argmin(np.where(np.isnan(trials_s[:, 0]), np.inf, cost), axis=0)
        agrees = np.abs(apart[best, :, np.arange(count)].T) <= rule.differs
        weights = np.where(agrees, own_s**-2.0, 0)
        total = np.where(agrees.any(axis=0), weights.sum(axis=0), np.nan)
        error_s = np.nansum(weights * each_s, axis=0) / total
        shows = agrees & (each_s * np.sign(error_s) > rule.shows * own_s)
        denies = ~agrees & (np.abs(each_s) < np.abs(each_s - error_s))
        return Tally(each_s, own_s, error_s, total**-0.5, shows, denies)

    def confirmed(self, significance: float) -> Reading:
        """Zero for an error that may be chance, and NaN for one that a single clock shows."""
        plain = np.abs(self.error_s) > significance * self.sigma_s
        confirmed_s = np.where(self.shows.sum(axis=0) > 1, self.error_s, np.nan)
        return Reading(np.where(plain, confirmed_s, 0), self.sigma_s)

    def bounds_s(self, otherwise_s: Floats, rule: TimingRule) -> Floats:
        """Each shot's least, most and likely error."""
        reach_s = rule.differs * np.hypot(self.sigma_s, rule.size_doubt * self.error_s)
        bounds_s = self.error_s[:, None] + np.outer(reach_s, (-1, 1, 0))
        return np.where(np.isnan(bounds_s), otherwise_s, bounds_s)
