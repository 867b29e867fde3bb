"""Line traces up with their neighbours, and find the first lobe of what they share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.ndimage import median_filter

from qc._arrays import Flags, Floats, Ints, cauchy_weights
from qc.seismic.picking._path import BREAK_COST, best_path
from qc.seismic.picking._section import BESIDE_SOURCE_STEPS, NEAR_SOURCE_STEPS, Section, Spread
from qc.seismic.picking._windows import cut, first_of_its_kind, max_between, mean_between, unit_rms

_CLEANEST = 0.1  # noise over signal; a cleaner trace counts no more in a stack
_NOISE_PERIODS = (-1.7, -0.3)  # before the arrival, and clear of its onset
_ROUGHNESS_PERIODS = 0.1  # by which a tracked time strays from its neighbours' line
_MOST_SMOOTHING_PERIODS = 0.15  # a larger step is in the ground

_REACH_PERIODS = 0.3  # of one alignment: further, it could skip a cycle
_COST_OF_REACH = 0.15  # in correlation, at the full reach: of two like peaks, the nearer wins
_LEAST_LIKENESS = 0.3  # correlation; below it a trace stays where it was
_LEAST_OFFSET_STEPS = 1.5  # a nearer trace is like no other

# The sign of the first motion.
_VOTE_PERIODS, _VOTE_WIDTH = 1.5, 2.0  # the window either way, and twice the usual neighbourhood
_STANDS_OUT = 2.5  # times the largest swing before
_FAINTEST_SWING = 0.02  # of the largest in the window
_SEAM_TRACES, _SHORTEST_CABLE = 8, 6  # those that vote on each side of a cable's end; channels
_UNANIMOUS = 0.7  # the mean of their votes


@dataclass(frozen=True)
class _LobeRule:
    """How the first lobe is told. Times are in periods."""

    window: float = 2.8
    search: float = 1.2  # either way: the track may be a whole cycle out
    crest: tuple[float, float] = (0.1, 0.35)  # after the lobe's start
    baseline: float = 0.25  # before it
    earlier: tuple[float, float] = (-1.4, -0.4)  # swings that it must outdo
    opposite: float = 1.5  # the weight of a swing the other way, just before it
    faintest: float = 0.027  # of the amplitude that follows
    floor: float = 0.01  # of the first cycle's rms, likewise
    dwarfed_within_steps: float = 3.0  # beside the source, ground roll follows at once
    most_dwarfed: float = 0.2  # of the usual faintest
    least_ratio: float = 0.3  # so that one bad trace cannot forbid a path
    gap: float = 0.5  # a swing this much earlier is another lobe, and counts against this one:
    free: float = 0.7  # in log ratio, above this,
    weight: float = 0.47  # and by this share
    stiffness: float = 12.0  # cost of a period's step between traces
    slack_near_source: float = 0.15  # of that
    jump: float = 6.0  # the most that a step costs


_LOBE = _LobeRule()


def local_line(times: Floats, spread: Spread, weights: Floats, tolerance: float) -> Floats:
    """At each trace, the robust straight line in offset through it and its neighbours."""
    near = spread.neighbours() * (spread.side[:, None] == spread.side) * weights
    x = spread.offset - spread.offset[:, None]
    fitted = median_filter(times, 3, mode="nearest")
    for _ in range(2):
        w = near * cauchy_weights((times - fitted) / tolerance) + 1e-9 * np.eye(len(times))
        s0, s1, s2 = w.sum(axis=1), (w * x).sum(axis=1), (w * x * x).sum(axis=1)
        s2 += 1e-3 * s0
        fitted = (s2 * (w @ times) - s1 * ((w * x) @ times)) / (s0 * s2 - s1**2)
    return fitted


def guide(times: Floats, spread: Spread, period: float) -> Floats:
    """Times smoothed along the spread, but not across a real step."""
    line = local_line(times, spread, np.ones(len(times)), _ROUGHNESS_PERIODS * period)
    middle = median_filter(times, 3, mode="nearest")
    most = _MOST_SMOOTHING_PERIODS * period
    smoothed = np.clip(line, middle - most, middle + most)
    return np.where(spread.offset < BESIDE_SOURCE_STEPS, times, smoothed)


def worth(noise_over_signal: Floats) -> Floats:
    return 1 / (_CLEANEST**2 + noise_over_signal**2)


def weights(section: Section, times: Floats) -> tuple[Floats, Floats]:
    """Each trace's amplitude just after `times`, and its worth in a stack."""
    period = section.period
    amplitude = cut(section.smooth, times, 0, round(period)).std(axis=1) + 1e-30
    return amplitude, worth(noise_before(section, times) / amplitude)


def noise_before(section: Section, times: Floats) -> Floats:
    first, last = (round(periods * section.period) for periods in _NOISE_PERIODS)
    seen = times[:, None] + np.arange(first, last + 1) >= 0
    power = (cut(section.smooth, times, first, last) ** 2 * seen).sum(axis=1)
    return np.sqrt(power / np.maximum(seen.sum(axis=1), 1))


def correlations(
    section: Section, spread: Spread, times: Floats, span: tuple[float, float], reach: int
) -> Floats:
    """Each trace against the stack of its neighbours, at lags from -reach to reach."""
    first, last = (round(periods * section.period) for periods in span)
    taper = np.hanning(last - first + 3)[1:-1] ** 0.5
    wide = cut(section.smooth, times, first - reach, last + reach)
    others = spread.neighbours() * weights(section, times)[1]
    np.fill_diagonal(others, 0)
    pilots = others @ unit_rms(wide[:, reach : wide.shape[1] - reach] * taper)
    lagged = np.lib.stride_tricks.sliding_window_view(wide, last - first + 1, axis=1)
    norms = np.sqrt(np.einsum("ilk,ilk,k->il", lagged, lagged, taper**2) * len(taper)) + 1e-30
    return np.einsum("ilk,ik->il", lagged, unit_rms(pilots) * taper) / norms


def aligned(section: Section, spread: Spread, times: Floats, span: tuple[float, float]) -> Floats:
    """Times smoothed, then moved to where each trace best matches its neighbours."""
    times = guide(times, spread, section.period)
    reach = max(2, round(_REACH_PERIODS * section.period))
    alike = correlations(section, spread, times, span, reach)
    alike = alike - _COST_OF_REACH * np.linspace(-1, 1, 2 * reach + 1) ** 2
    best = np.clip(np.argmax(alike, axis=1), 1, 2 * reach - 1)
    before, peak, after = (alike[np.arange(len(best)), best + k] for k in (-1, 0, 1))
    fraction = np.clip(0.5 * (after - before) / np.maximum(2 * peak - before - after, 1e-9), -1, 1)
    trusted = (peak > _LEAST_LIKENESS) & (spread.offset >= _LEAST_OFFSET_STEPS)
    return times + np.where(trusted, best + fraction - reach, 0)


def stacks(
    traces: Floats, section: Section, spread: Spread, times: Floats, reach: int, width: float = 1.0
) -> Floats:
    """For each trace, it and its neighbours stacked; column `reach` is at `times`."""
    amplitude, counts = weights(section, times)
    mix = spread.neighbours(width) * counts
    windows = cut(traces, times, -reach, reach) / amplitude[:, None]
    return mix @ windows / mix.sum(axis=1, keepdims=True)


def polarity(section: Section, spread: Spread, times: Floats) -> float:
    """The sign of the first motion, by a vote of wide stacks."""
    reach = round(_VOTE_PERIODS * section.period)
    votes = _first_motions(stacks(section.smooth, section, spread, times, reach, _VOTE_WIDTH)[::2])
    return 1.0 if votes.sum() >= 0 else -1.0


@njit(cache=True, nogil=True)
def _first_motions(windows: Floats) -> Floats:
    """For each window, the sign of the first swing that stands out; zero if none does."""
    votes = np.zeros(len(windows))
    turns, last = np.zeros(windows.shape[1], np.int64), windows.shape[1] - 1
    for row in range(len(windows)):
        trace, count, largest = windows[row], 0, 0.0
        for k in range(1, last + 1):
            if k == last or (trace[k] > trace[k - 1]) != (trace[k + 1] > trace[k]):
                count += 1
                turns[count] = k
                largest = max(largest, abs(trace[k] - trace[turns[count - 1]]))
        earlier = _FAINTEST_SWING * largest
        for k in range(1, count + 1):
            swing = trace[turns[k]] - trace[turns[k - 1]]
            if k > 1 and abs(swing) > _STANDS_OUT * earlier and turns[k] > last / 4:
                votes[row] = np.sign(swing)
                break
            earlier = max(earlier, abs(swing))
    return votes


def mirrored_cable(
    section: Section, spread: Spread, times: Floats, channels: Ints, count: int
) -> Flags:
    """The second half of the spread, if its first motions oppose the first half's where they meet.

    No trace of a whole reversed cable looks odd among its own neighbours.
    """
    second = channels >= count // 2
    seam, period = int(np.argmax(second)), section.period
    if min(second.sum(), (~second).sum()) < _SHORTEST_CABLE or spread.is_break[seam]:
        return np.zeros(len(second), bool)
    near = np.arange(max(seam - _SEAM_TRACES, 0), min(seam + _SEAM_TRACES, len(times)))
    reach = round(_VOTE_PERIODS * period)
    votes = _first_motions(cut(section.smooth[near], times[near], -reach, reach))
    one, other = votes[near < seam].mean(), votes[near >= seam].mean()
    return second & bool(one * other < 0 and min(abs(one), abs(other)) >= _UNANIMOUS)


def first_lobe(section: Section, spread: Spread, times: Floats, sign: float) -> Floats:
    """Times moved to the start of the first swing in the direction of `sign`."""
    period, rule = section.period, _LOBE
    reach, search = round(rule.window * period), round(rule.search * period)
    stack = sign * stacks(section.smooth, section, spread, times, reach)
    swing = mean_between(stack, rule.crest[0] * period, rule.crest[1] * period)
    swing -= mean_between(stack, -rule.baseline * period, 0)
    first, last = (periods * period for periods in rule.earlier)
    past = np.maximum(
        max_between(np.abs(swing), first, last), rule.opposite * max_between(-swing, last, 0)
    )
    faintest = np.hypot(rule.faintest * max_between(np.abs(stack), 0, period), rule.floor)
    faintest *= np.clip(spread.offset / rule.dwarfed_within_steps, rule.most_dwarfed, 1)[:, None]
    ratio = swing / np.hypot(past, faintest)
    score = np.log(np.maximum(ratio, rule.least_ratio))[:, reach - search : reach + search + 1]
    score = first_of_its_kind(score, rule.gap * period, rule.free, rule.weight)
    slack = np.where(spread.offset < NEAR_SOURCE_STEPS, rule.slack_near_source, 1.0)
    stiffness = np.minimum(slack, np.roll(slack, 1)) * rule.stiffness / period
    jump = np.where(spread.is_break, BREAK_COST, rule.jump)
    return times + best_path(score, np.ones(len(times)), 0.0, stiffness, jump)[0] - search
