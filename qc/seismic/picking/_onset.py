"""From the first lobe to the moment at which it starts, and how sure that is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.seismic.picking._align import local_line, noise_before, stacks, weights, worth
from qc.seismic.picking._section import BESIDE_SOURCE_STEPS, NEAR_SOURCE_STEPS, Section, Spread
from qc.seismic.picking._windows import cut

# People pick where the trace leaves the line, at a gain that shows the next cycles whole.
_LEVELS = (0.02, 0.4)  # the least and most of the first lobe that this may be
_LEVEL_BESIDE_SOURCE = 0.04  # of the first lobe, which ground roll dwarfs there
_CLEAN = 0.045  # noise, over the first lobe, at which a trace and its neighbours count equally
_STACK_WIDTH = 0.9  # of the usual neighbourhood: the onset's shape changes faster than the wave's

# In periods, from the start of the first lobe.
_WINDOW = 1.7  # either way: room for the quiet before it and the cycles after
_BASELINE = (-0.35, -0.1)
_CREST = (0.08, 0.5)
_QUIET_UNTIL = -0.3
_RIPPLE_WINDOW, _RIPPLE_LAG = (-1.2, -0.2), 0.08  # the eye sees past slower sway
_ROUGHNESS = 0.05  # by which a sound pick strays from its neighbours' line

# The parts of a pick's sigma.
_SIGMA_OF_RISE = 0.13  # of the time from onset to crest
_SIGMA_OF_NOISE_PERIODS = 0.4  # where the noise is as large as the lobe
_SIGMA_OF_SMOOTHING = 0.5  # of the move towards the neighbours
_LEAST_SIGMA_SAMPLES = 0.1  # how well a crossing is interpolated

# Beside the hammer, a high-amplitude start with no lobe before it.
_ABRUPT_SNR = 30.0  # peak over noise; less may be the air wave
_ABRUPT_RISE = (0.1, 0.4)  # of the peak: from still to moving
_ABRUPT_SIGMA_PERIODS = 0.03
_ABRUPT_LAG_SAMPLES = 0.3  # after the last still sample


@dataclass(frozen=True)
class OnsetRule:
    """How far from the line a trace must be for the eye to see that it has left it."""

    visible: float = 0.02  # of the largest swing in the next cycles
    above_ripple: float = 3.0  # times the rms of the ripple before it, the air wave's included


@dataclass(frozen=True, eq=False)
class Onsets:
    """In samples of the section."""

    time: Floats
    sigma: Floats
    stack_snr: Floats
    abrupt: Flags


def onsets(section: Section, spread: Spread, times: Floats, sign: float, rule: OnsetRule) -> Onsets:
    """Where the first lobe visibly leaves the line, on the scale of the swings that follow.

    The shape comes from each trace stacked with its neighbours. A clean trace keeps its own
    timing, and so its geophone's static; a noisy one leans on theirs.
    """
    period, rows = section.period, np.arange(len(times))
    reach = round(_WINDOW * period)
    stack = sign * stacks(section.smooth, section, spread, times, reach, _STACK_WIDTH)
    lobe, crest = _lobe(stack, reach, period)
    height = np.maximum(lobe[rows, crest], 1e-30)
    unit = weights(section, times)[0] * height
    noise = np.minimum(noise_before(section, times) / unit, 10)
    visible = rule.visible * np.abs(lobe[:, reach:]).max(axis=1) / height
    ripple = rule.above_ripple * _ripple(section, spread, times, unit)
    level = np.clip(np.hypot(visible, ripple), *_LEVELS)
    level = np.where(spread.offset < BESIDE_SOURCE_STEPS, _LEVEL_BESIDE_SOURCE, level)
    start = _crossing(lobe, crest, level * height)
    time = times - reach + start

    near = spread.offset < NEAR_SOURCE_STEPS
    doubt = np.where(near, 0, 1 - 1 / (1 + (noise / _CLEAN) ** 2))
    rough = time - local_line(time, spread, worth(noise), _ROUGHNESS * period)
    quiet = stack[:, : reach + round(_QUIET_UNTIL * period)].std(axis=1) + 1e-30
    noisy = _SIGMA_OF_NOISE_PERIODS * period * np.minimum(quiet / height, 1)
    blur = np.hypot(_SIGMA_OF_RISE * (crest - start), noisy)
    sigma = np.sqrt(blur**2 + (_SIGMA_OF_SMOOTHING * doubt * rough) ** 2 + _LEAST_SIGMA_SAMPLES**2)
    snr = stack[:, reach : reach + round(period)].std(axis=1) / quiet
    time -= doubt * rough
    abrupt = np.zeros(len(time), bool)
    for row in np.flatnonzero(near).tolist():
        if (sooner := _abrupt_start(section, row, time[row])) is not None:
            time[row], sigma[row], abrupt[row] = sooner, _ABRUPT_SIGMA_PERIODS * period, True
    return Onsets(time, sigma, snr, abrupt)


def _ripple(section: Section, spread: Spread, times: Floats, unit: Floats) -> Floats:
    """The high-frequency noise before the arrival, on each trace and its neighbours."""
    first, last = (round(periods * section.period) for periods in _RIPPLE_WINDOW)
    before, lag = cut(section.wide, times, first, last), max(1, round(_RIPPLE_LAG * section.period))
    bends = before[:, lag:-lag] - (before[:, 2 * lag :] + before[:, : -2 * lag]) / 2
    near = spread.neighbours()
    return np.exp(near @ np.log(bends.std(axis=1) / unit + 1e-4) / near.sum(axis=1))


def _abrupt_start(section: Section, row: int, picked: float) -> float | None:
    """Beside the hammer the ground may first move either way, and too fast to form a lobe."""
    first, last = (max(0, round(picked + k * section.period)) for k in (-2, 1))
    size = np.abs(section.wide[row, first:last])
    if len(size) < 4 or size.max() < _ABRUPT_SNR * section.noise[row]:
        return None
    loud = int(np.argmax(size > _ABRUPT_RISE[1] * size.max()))
    still = np.flatnonzero(size[:loud] < _ABRUPT_RISE[0] * size.max())
    return first + still[-1] + _ABRUPT_LAG_SAMPLES if first + loud < picked and len(still) else None


def _lobe(windows: Floats, centre: int, period: float) -> tuple[Floats, Ints]:
    """Windows less their level just before the centre, and the crest just after it."""
    first, last = (centre + round(periods * period) for periods in _BASELINE)
    lobes = windows - windows[:, first : last + 1].mean(axis=1, keepdims=True)
    first, last = (centre + round(periods * period) for periods in _CREST)
    return lobes, first + np.argmax(lobes[:, first : last + 1], axis=1)


def _crossing(lobes: Floats, peak: Ints, level: Floats) -> Floats:
    """The last time before the crest at which each lobe rises through its level."""
    rows, at = np.arange(len(lobes)), np.arange(lobes.shape[1])
    below = np.where((lobes < level[:, None]) & (at < peak[:, None]), at, 0).max(axis=1)
    low, high = lobes[rows, below], lobes[rows, below + 1]
    return below + np.clip((level - low) / np.maximum(high - low, 1e-30), 0, 1)
