"""What is wrong with single traces, and the gather with those faults taken out for picking."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.ndimage import median_filter

from qc._arrays import Flags, Floats
from qc.seismic._gather import Correlated, Gather

_MAINS_HZ = (50.0, 60.0)
_HARMONICS = np.array([1, 2, 3, 5])  # the even ones above the second are weak
_SAMPLES_PER_HARMONIC = 2.2  # to a cycle, or it would alias
_HUM_WINDOW_S = (-0.2, 0.4)  # short enough for the mains to keep their phase
_FEWEST_CYCLES, _FEWEST_PER_CYCLE = 4, 8  # of the mains; and samples
_HUM_AT_ENDS = 0.4  # of its power, in the first and last cycle: a ringing geophone dies away
_HUM_OVER_NOISE = 4.0  # in power

_MOST_BROKEN = 0.1  # of a trace's samples may be no numbers
_SILENT = 0.025  # of the neighbours' amplitude
_SILENT_ON_SPREAD = 1e-4  # of the amplitude that a third of the spread reaches
_STRETCH_S = 0.012  # about one cycle
_STILL = 3.0  # a trace's loudest stretch, over its usual one: steady noise stays below it
_PLAINLY = 15.0  # times louder, a trace beside still ones
_ARRIVED, _EARLY_SHARE = 0.15, 0.6  # of its peak, which it must reach in this part of the record
_SHORTEST_CABLE = 6  # so many still channels need a loud one on one side only

_FLAT_TOP, _HIGH = 0.97, 0.8  # of the peak
_FLAT_SHARE, _FEWEST_FLAT = 0.7, 8  # of the high samples (a sine has 0.4), and in number

_PADDED_TOGETHER = 0.7  # of the traces, which start to move at one sample
_RESTING = 0.15  # of the samples, equal to the one before
_DITHER = (1e-5, 0.002)  # of the trace's peak: the least and most that is added

_PULSE_S = (-0.002, 0.005, 0.009)  # the trigger's crosstalk; and the end of the quiet after it
_PULSE_SHARE = 0.35  # of the traces may lack it
_PULSE_OVER_NOISE, _SAME_PULSE = 4.0, 0.9  # the second is a correlation


@dataclass(frozen=True, eq=False)
class Health:
    dead: Flags
    clipped: Flags
    hum_hz: Floats  # zero where there is none
    hum_rms: Floats


def examine(gather: Gather) -> tuple[Health, Gather]:
    """The health of each channel, and the gather without mains hum or the trigger's crosstalk."""
    samples = gather.samples.astype(float)
    broken = ~(np.abs(samples) < 1e30)
    samples[broken] = 0
    padding = _padding(samples)
    samples = np.ascontiguousarray(samples[:, padding:])
    samples -= samples.mean(axis=1, keepdims=True)
    clipped, flat = _clipped(samples), ~np.ptp(samples, axis=1).astype(bool)
    _dither(samples)
    clean = Gather(samples, gather.interval_s, gather.start_s + padding * gather.interval_s)
    size = np.sqrt(np.einsum("ik,ik->i", samples, samples))
    dead = (broken.mean(axis=1) > _MOST_BROKEN) | _silent(size) | flat
    hum_hz, hum_rms = np.zeros((2, len(samples)))
    for mains_hz in _MAINS_HZ:
        rms = _remove_hum(clean, mains_hz)
        hum_hz[rms > hum_rms] = mains_hz
        hum_rms = np.maximum(hum_rms, rms)
    dead |= _deaf(clean, dead)
    if not isinstance(gather, Correlated):
        _remove_crosstalk(clean, ~dead)
    return Health(dead, clipped & ~dead & (hum_hz == 0), hum_hz, hum_rms), clean


def _padding(samples: Floats) -> int:
    """The count of samples that a program put in front, by holding every trace still."""
    if (samples[:, :4] != samples[:, :1]).any():
        return 0
    moves = samples[np.ptp(samples, axis=1) > 0]
    if len(moves) < 4:
        return 0
    still = np.argmax(moves != moves[:, :1], axis=1)
    count = int(still.min())
    together = np.quantile(still, _PADDED_TOGETHER) <= count + 1
    return count if together and 4 <= count <= samples.shape[1] - 16 else 0


def _dither(samples: Floats) -> None:
    """A trace that rests on one value has noise below its last digit. Every ratio needs some."""
    rests = np.count_nonzero(samples[:, 1:] == samples[:, :-1], axis=1)
    for row in np.flatnonzero(rests > _RESTING * (samples.shape[1] - 1)):
        steps = np.abs(np.diff(samples[row]))
        digit = steps[steps > 0].min(initial=np.inf)
        largest = np.abs(samples[row]).max()
        size = np.clip(0.5 * digit, *np.multiply(_DITHER, largest))
        samples[row] += size * np.random.default_rng(row).normal(size=samples.shape[1])


def _deaf(gather: Gather, dead: Flags) -> Flags:
    """Runs of channels that show no blow, right beside one that shows it plainly."""
    length = max(4, round(_STRETCH_S / gather.interval_s))
    count, deaf = gather.samples.shape[1] // length, np.zeros(len(dead), bool)
    if count < 6:
        return deaf
    level = gather.samples[:, : count * length].reshape(len(dead), count, length).std(axis=2)
    peak = level.max(axis=1)
    still = peak < _STILL * np.median(level, axis=1)
    # Beside the last arrival of a record that is too short, the next traces are still as well.
    shaken = np.pad(
        np.where(
            np.argmax(level > _ARRIVED * peak[:, None], axis=1) < _EARLY_SHARE * count, peak, 0
        ),
        1,
    )
    for first, last in np.flatnonzero(np.diff(np.pad(still | dead, 1))).reshape(-1, 2):
        sides = [shaken[k] for k in (first, last + 1) if 0 < k <= len(dead)]
        beside = (max if last - first >= _SHORTEST_CABLE else min)(sides, default=0)
        deaf[first:last] = beside > _PLAINLY * np.median(peak[first:last])
    return deaf & still


def _silent(size: Floats) -> Flags:
    """Far quieter than the traces on both sides, or than the quiet end of the whole spread."""
    padded = np.pad(size, 4, constant_values=np.inf)
    sides = np.lib.stride_tricks.sliding_window_view(padded, 4)
    left, right = np.median(sides[:-5], axis=1), np.median(sides[5:], axis=1)
    beside = np.minimum(np.minimum(left, right), median_filter(size, 9, mode="mirror"))
    return (size <= _SILENT * beside) | (size <= _SILENT_ON_SPREAD * np.quantile(size, 0.7))


@njit(cache=True, nogil=True, fastmath=True)
def _clipped(samples: Floats) -> Flags:
    """A wave spends little time at its crest, unless the recorder has cut the crest off."""
    clipped = np.zeros(len(samples), np.bool_)
    for row in range(len(samples)):
        for sign in (1.0, -1.0):
            top, flat, high = 0.0, 0, 0
            for value in samples[row]:
                top = max(top, sign * value)
            for value in samples[row]:
                flat += sign * value > _FLAT_TOP * top
                high += sign * value > _HIGH * top
            clipped[row] |= flat >= _FEWEST_FLAT and flat > _FLAT_SHARE * high
    return clipped


def _remove_hum(gather: Gather, mains_hz: float) -> Floats:
    """Subtract hum where it outweighs all other noise, and return its rms.

    The hum is fitted cycle by cycle, trusting the cycles that it explains best: those before the
    arrivals and long after them.
    """
    removed = np.zeros(len(gather.samples))
    times_s, length = gather.times_s, round(1 / mains_hz / gather.interval_s)
    first, last = np.searchsorted(times_s, _HUM_WINDOW_S)
    cycles = (last - first) // max(length, 1)
    if cycles < _FEWEST_CYCLES or length < _FEWEST_PER_CYCLE:
        return removed
    window = slice(first, first + cycles * length)
    phase = (
        2
        * np.pi
        * mains_hz
        * np.outer(times_s, _HARMONICS[length > _SAMPLES_PER_HARMONIC * _HARMONICS])
    )
    waves = np.c_[np.cos(phase), np.sin(phase)]
    blocks = gather.samples[:, window].reshape(-1, cycles, length).transpose(1, 0, 2)
    blocks = blocks - blocks.mean(axis=2, keepdims=True)
    each = blocks @ waves[window].reshape(cycles, length, -1) * (2 / length)
    energy = np.einsum("bik,bik->bi", blocks, blocks) / length
    unexplained = np.maximum(energy - (each**2).sum(axis=2) / 2, 0)
    steady = np.median(each, axis=0)
    for _ in range(3):
        rest = unexplained + ((each - steady) ** 2).sum(axis=2) / 2
        rest = np.maximum(rest, np.sort(rest, axis=0)[2]) + 1e-60
        weights = (rest.min(axis=0) / rest) ** 2
        steady = np.einsum("bi,bik->ik", weights, each) / weights.sum(axis=0)[:, None]
    power = (steady**2).sum(axis=1) / 2
    never_stops = energy[[0, -1]].min(axis=0) > _HUM_AT_ENDS * power
    hums = never_stops & (power > _HUM_OVER_NOISE * rest.min(axis=0))
    gather.samples[hums] -= steady[hums] @ waves.T
    removed[hums] = np.sqrt(power[hums])
    return removed


def _remove_crosstalk(gather: Gather, live: Flags) -> None:
    """The trigger's pulse reaches every channel at once, which no seismic wave can do."""
    first, split, last = np.searchsorted(gather.times_s, _PULSE_S)
    if split - first < 2 or last - split < 2 or live.sum() < 6:
        return
    around = gather.samples[live, first:last]
    level = np.median(around[:, split - first :], axis=1, keepdims=True)
    around = around - level
    common = np.quantile(np.abs(around), _PULSE_SHARE, axis=0)
    pulse = np.flatnonzero(
        common > _PULSE_OVER_NOISE * np.median(np.abs(around[:, split - first :]))
    )
    if not len(pulse) or pulse[-1] >= split - first:
        return
    during = around[:, : pulse[-1] + 2]
    unit = during / (np.linalg.norm(during, axis=1, keepdims=True) + 1e-30)
    shape = np.linalg.svd(unit, full_matrices=False)[2][0]
    if np.median(np.abs(unit @ shape)) > _SAME_PULSE:
        gather.samples[live, first : first + len(shape)] -= np.outer(during @ shape, shape)
