"""Find the first arrival across the whole gather, to within a fraction of its period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from scipy.ndimage import median_filter

from qc._arrays import Floats, Ints
from qc.seismic.picking._path import LEAST_OFFSET_STEPS, PathRule
from qc.seismic.picking._section import Section, Spread
from qc.seismic.picking._windows import cut, first_of_its_kind, max_between, mean_between, unit_rms

# A rise is the log of the amplitude after a sample over that before it. Costs are in rises.
_AFTER_PERIODS, _BEFORE_PERIODS = 0.5, 1.5  # the first lobe, and the quiet before it
_HIGH_FREQUENCY_WEIGHT = 3.6  # of energy that the smoothing removes, such as the air wave's
_NOISE_WEIGHT, _UNSEEN_WEIGHT = 0.5, 3.0  # always; and more where the record has only just begun
_FAINTEST = 0.02  # of the amplitude that follows: anything less is a precursor, or crosstalk
_DEEPEST_FALL = 0.1  # in energy, so that one bad trace cannot forbid a path
_ENOUGH = 2.5  # beyond this a break is no more convincing
_EARLIER_PERIODS, _EARLIER_FREE, _EARLIER_WEIGHT = 0.6, 0.7, 0.7  # see `first_of_its_kind`
_LATE_SHARE, _LATE_COST = 0.3, 0.3  # what is left of a rise long after the sound, and its cost
_BEFORE_BLOW_PERIODS = 0.4  # a rise leads the onset by up to this
_ORIGIN_PERIODS = 0.1  # and usually by this
_STIFFNESS_PER_PERIOD, _JUMP_COST = 3.0, 5.0  # a jump must win on two or three traces
_LOYALTY = 0.7  # what an earlier path must score on each trace to replace the one found
_EARLIER_PATH_PERIODS = 1.1  # nearer, it is the same arrival
_CLEAR_RISE, _CLEAR_TRACES = 1.0, 9  # a run that shows how far the wave has gone

_PERIOD_WINDOW = (-0.25, 1.25)  # periods about the arrival
_NOISY = 6.0  # amplitude over noise below which a trace cannot show its period alone
_PERIOD_PER_ZERO_LAG = 4.6  # 4 for a sine; the slope of a short pulse turns sooner


@dataclass(frozen=True, eq=False)
class Track:
    """The sample of each trace at which energy first rises, and by how much (log amplitude)."""

    section: Section
    path: Floats
    rise: Floats
    fit: float

    @property
    def time_s(self) -> Floats:
        return self.section.time_s(self.path)


def track(section: Section, spread: Spread, origin_s: float, latest_s: Floats) -> Track:
    """A rise after a trace's `latest_s` counts for less."""
    score, period = _rise(section), section.period
    samples, rows = np.arange(score.shape[1]), np.arange(len(score))
    late = samples > (latest_s[:, None] - section.start_s) / section.interval_s
    score = np.where(late, np.minimum(score, _LATE_SHARE * score) - _LATE_COST, score)
    score[:, : max(0, int(section.index(origin_s) - _BEFORE_BLOW_PERIODS * period))] = -_ENOUGH
    period_s, axis = period * section.interval_s, (section.start_s, section.interval_s)
    origin_s -= _ORIGIN_PERIODS * period_s
    rule = PathRule.of(spread, origin_s, _STIFFNESS_PER_PERIOD / period_s, _JUMP_COST)
    path, total = rule.scored(score, *axis)
    if spread.is_break.any():
        score = score - _overtaken(score, path, spread, section.index(origin_s), period)
        path, total = rule.scored(score, *axis)
    # Far from the source the first arrival is fainter than later ones, but it is still first.
    stiffer = replace(rule, stiffness_per_s=2 * rule.stiffness_per_s)
    for _ in range(2):
        earlier = np.where(samples <= path[:, None] - _EARLIER_PATH_PERIODS * period, score, -1.0)
        earlier[rows, path] = _LOYALTY
        path, before = stiffer.best(earlier[:, : path.max() + 1], *axis), path
        if (path == before).all():
            break
    return Track(section, path.astype(float), score[rows, path], total)


def _overtaken(score: Floats, path: Ints, spread: Spread, origin: float, period: float) -> Floats:
    """Marks times by which the wave has clearly gone further, on another part of the spread."""
    offset, rise = np.maximum(spread.offset, LEAST_OFFSET_STEPS), score[np.arange(len(path)), path]
    clear = median_filter(rise, _CLEAR_TRACES, mode="mirror") > _CLEAR_RISE
    elapsed = np.where(clear, median_filter(path, _CLEAR_TRACES, mode="mirror") - origin, np.inf)
    soonest = (elapsed * np.maximum(1, offset[:, None] / offset)).min(axis=1)
    return _ENOUGH * (np.arange(score.shape[1]) > origin + 2 * soonest[:, None] + 2 * period)


def _rise(section: Section) -> Floats:
    period, energy = section.period, section.smooth**2
    ahead, behind = _AFTER_PERIODS * period, _BEFORE_PERIODS * period
    ratio = _energy_ratio(
        mean_between(energy, 0, ahead),
        mean_between(np.pad(energy, ((0, 0), (1, 0))), -behind, 0)[:, 1:],
        mean_between((section.wide - section.smooth) ** 2, 0, ahead),
        max_between(energy, 0, behind),
        section.noise**2,
        period,
    )
    rise = 0.5 * np.log(ratio)
    rise = np.where(rise > 0, _ENOUGH * np.tanh(rise / _ENOUGH), rise)
    return first_of_its_kind(rise, _EARLIER_PERIODS * period, _EARLIER_FREE, _EARLIER_WEIGHT)


@njit(cache=True, nogil=True, error_model="numpy")
def _energy_ratio(
    after: Floats, before: Floats, high: Floats, peak: Floats, noise: Floats, period: float
) -> Floats:
    ratio = np.empty_like(after)
    for row in range(len(ratio)):
        for k in range(ratio.shape[1]):
            seen = min(max(k / (_BEFORE_PERIODS * period), 0.05), 1.0)
            unseen = max(1 - k / (_AFTER_PERIODS * period), 0.0)
            against = abs(before[row, k]) / seen + _HIGH_FREQUENCY_WEIGHT * abs(high[row, k])
            against += noise[row] * (_NOISE_WEIGHT + _UNSEEN_WEIGHT * unseen)
            against += _FAINTEST**2 * peak[row, k]
            ratio[row, k] = max(after[row, k], 0.0) / against + _DEEPEST_FALL
    return ratio


def period_s(section: Section, spread: Spread, path: Floats) -> float:
    """The dominant period of what arrives along the path."""
    first, last = (round(periods * section.period) for periods in _PERIOD_WINDOW)
    windows = cut(section.smooth, path, first, last)
    # Noise is of higher frequency than the arrival, so a noisy trace leans on its neighbours.
    noise = section.noise / (windows.std(axis=1) + 1e-30)
    doubt = np.clip(_NOISY * noise, 0, 1)[:, None] ** 2
    mix = np.maximum(doubt * spread.neighbours(), np.eye(len(path)))
    slopes = unit_rms(np.diff(mix @ unit_rms(windows), axis=1))
    spectra = np.abs(np.fft.rfft(slopes, 2 * slopes.shape[1])) ** 2
    clear = noise * np.sqrt(1 / mix.sum(axis=1)) <= max(1 / _NOISY, np.sort(noise)[:3].max())
    alike = np.median(np.fft.irfft(spectra[clear])[:, : slopes.shape[1]], axis=0)
    lag = int(np.argmax(alike <= 0))
    if lag == 0:
        return section.period * section.interval_s
    zero = lag - alike[lag] / (alike[lag] - alike[lag - 1])
    return float(_PERIOD_PER_ZERO_LAG * zero * section.interval_s)
