"""The second picker: what the network believes of a gather, and the paths that it would take."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from qc._arrays import Flags, Floats, Ints
from qc.seismic._gather import Gather
from qc.seismic.picking._network import (
    SAMPLE_MULTIPLE,
    TRACE_MULTIPLE,
    run_network,
    shipped_weights,
)
from qc.seismic.picking._network_input import network_input
from qc.seismic.picking._path import PathRule

_SAMPLES_PER_PERIOD = 22  # near the middle of the 10 to 42 that it was trained on
_FEWEST_PER_PERIOD = 14  # a coarser record is interpolated
_MOST_SAMPLES = 448  # bounds the time that a long spread takes
_LEAD_PERIODS, _TAIL_PERIODS = 1.5, 2.5  # of context, before the blow and after the last break
_SAME_BREAK = 0.17  # periods either side: the next lobe starts about half a period away
_OTHER_SIGN = 0.03  # the chance that one geophone is upside down
_NO_CHANCE = 2e-4  # the network is never trusted beyond this


@dataclass(frozen=True, eq=False)
class Belief:
    """`chance[trace, sample]` is that of an upward, and of a downward, first break there."""

    chance: Floats
    stands_out: Floats  # the chance that a break there shows above the noise
    start_s: float
    interval_s: float
    period: float  # in samples

    @staticmethod
    def of(
        gather: Gather, flipped: Flags, first_s: float, last_s: float, period_s: float
    ) -> Belief:
        """The first breaks are looked for between the two times. `flipped` traces are turned."""
        first_s = max(first_s, gather.start_s - period_s) - _LEAD_PERIODS * period_s
        last_s = max(min(last_s + _TAIL_PERIODS * period_s, gather.end_s), first_s + period_s)
        traces, held, start_s, interval_s = _resampled(gather, first_s, last_s, period_s)
        count = len(gather.samples)
        traces[:count][flipped] *= -1
        breaks, stands_out = run_network(network_input(traces, held), shipped_weights())
        top = np.maximum(breaks[:count].max(axis=(1, 2), keepdims=True), 0)
        odds = np.exp(np.maximum(breaks[:count] - top, -30))
        chance = odds / (odds.sum(axis=(1, 2), keepdims=True) + np.exp(-top))
        return Belief(chance, expit(stands_out[:count]), start_s, interval_s, period_s / interval_s)

    def paths(self, rule: PathRule) -> Iterator[tuple[Ints, int]]:
        """For upward (0) and for downward (1) first motion: the best path, and the best other."""
        reach = self._reach
        blurred = gaussian_filter1d(self.chance, reach / 2, axis=1, truncate=2.5) * 1.25 * reach
        samples = np.arange(blurred.shape[1])
        for sign in (0, 1):
            score = np.log(blurred[..., sign] + _OTHER_SIGN * blurred[..., 1 - sign] + _NO_CHANCE)
            best = rule.best(score, self.start_s, self.interval_s)
            yield best, sign
            score[np.abs(samples - best[:, None]) <= 2 * reach] = math.log(_NO_CHANCE) - 1
            yield rule.best(score, self.start_s, self.interval_s), sign

    def around(self, at: Ints, sign: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Of a break near each sample: its time, that time's sigma, its chance with this first
        motion, and its chance with the other."""
        rows, steps = np.arange(len(at))[:, None], np.arange(-self._reach, self._reach + 1)
        near = self.chance[rows, np.clip(at[:, None] + steps, 0, self.chance.shape[1] - 1)]
        weights = near[..., sign] + _OTHER_SIGN * near[..., 1 - sign] + 1e-12
        weights /= weights.sum(axis=1, keepdims=True)
        shift = weights @ steps
        spread = np.sqrt(np.maximum(weights @ steps**2 - shift**2, 0.1))
        own, other = near.sum(axis=1).T[[sign, 1 - sign]]
        return self.start_s + self.interval_s * (at + shift), self.interval_s * spread, own, other

    def index(self, time_s: Floats) -> Ints:
        at = np.rint((time_s - self.start_s) / self.interval_s)
        return np.clip(at, 0, self.chance.shape[1] - 1).astype(int)

    @property
    def _reach(self) -> int:
        return max(2, round(_SAME_BREAK * self.period))


def surprise(own: Floats, other: Floats) -> Floats:
    """Minus the log chance of a break, from its chances with the expected sign and the other."""
    return -np.log(own + _OTHER_SIGN * other + _NO_CHANCE)


def _resampled(
    gather: Gather, first_s: float, last_s: float, period_s: float
) -> tuple[Floats, Floats, float, float]:
    """The window in whole cells, which of its samples were recorded, its start and its interval."""
    samples, interval_s = gather.samples, gather.interval_s
    if period_s < _FEWEST_PER_PERIOD * interval_s:
        samples, interval_s = _doubled(samples), interval_s / 2
    span = (last_s - first_s) / interval_s
    block = max(round(period_s / _SAMPLES_PER_PERIOD / interval_s), math.ceil(span / _MOST_SAMPLES))
    length = SAMPLE_MULTIPLE * math.ceil(span / block / SAMPLE_MULTIPLE)
    origin = block * math.floor((first_s - gather.start_s) / interval_s / block)
    first = min(length, max(0, -origin // block))
    last = max(first, min(length, (samples.shape[1] - origin) // block))
    raw = samples[:, origin + first * block : origin + last * block]
    count = len(samples)
    traces = np.zeros((TRACE_MULTIPLE * math.ceil(count / TRACE_MULTIPLE), length))
    traces[:count, first:last] = sum(raw[:, k::block] for k in range(block))
    held = np.zeros(traces.shape, bool)
    held[:count, first:last] = True
    start_s = gather.start_s + (origin + (block - 1) / 2) * interval_s
    return traces, held, start_s, block * interval_s


def _doubled(samples: Floats) -> Floats:
    """With a cubic's value between each two samples."""
    wide = np.pad(samples, ((0, 0), (1, 2)), mode="edge")
    between = (9 * (wide[:, 1:-2] + wide[:, 2:-1]) - wide[:, :-3] - wide[:, 3:]) / 16
    return np.stack([samples, between], axis=2).reshape(len(samples), -1)
