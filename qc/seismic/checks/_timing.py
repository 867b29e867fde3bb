"""Each shot's trigger error, and how many independent clocks bear it out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic._limits import Limits
from qc.seismic._shot import Shot
from qc.seismic.checks import clocks
from qc.seismic.checks.clocks import AirTime, Around, NearTimes, PairFit, Pairs, Reading, WaveLags


@dataclass(frozen=True)
class TimingRule:
    """Counts of sigmas are of one clock's own."""

    shows: float = 2.0  # a clock this far from zero is evidence, if all together are significant
    beyond_limit: float = 1.5  # by which an error must exceed the set limit
    hints: float = 1.5  # from zero: that much is no longer put down to another clock's scatter
    relearnings: int = 2  # of that scatter; a third changes little
    fewest_to_relearn: int = 12  # shots; fewer cannot show which part of it the clocks share
    alone: float = 3.5  # one clock must be this far out, and twice the set limit, for a watch
    undecided: float = 5.0  # likewise a pair that blames neither shot: it may be the only one
    differs: float = 3.0  # from the error that the others give
    size_doubt: float = 0.1  # relative: clocks that all see a gross error need not agree closely
    loosest: float = 6.0  # times the set limit: a check that would pass more is no check
    ground_s: tuple[float, float] = (-0.005, 0.008)  # what the soil under one station may add
    ground_periods: float = 0.5  # a smaller shift that spares the air wave is in ground or wavelet
    free_step_s: float = 0.0003  # between the geophones either side of a source
    recorder_lag_s: float = 0.005  # filters and a slow switch add up to this to every shot
    mispicked_periods: float = 0.25  # a smaller shift of all picks is a matter of habit


RULE = TimingRule()


class Verdict(Enum):
    SOUND = auto()
    UNCHECKED = auto()
    MISTIMED = auto()  # by two clocks or more
    DOUBTED = auto()  # by one
    MISPICKED = auto()  # its picks are out, and its waves are not
    SUSPECT = auto()  # it disagrees with another shot, and either may be wrong
    RAGGED = auto()  # its mismatches are not one constant


class Clock(Enum):
    """The values are the crew's words."""

    RECIPROCITY = "reciprocal times"
    NEAREST = "nearest geophones"
    AIR = "air wave"
    BLOWS = "other blows"
    WAVEFORM = "waveforms"


_RECIPROCITY, _NEAREST, _AIR, _BLOWS, _WAVEFORM = range(len(Clock))
_PICK_FREE = [_AIR, _BLOWS, _WAVEFORM]


@dataclass(frozen=True)
class Timing:
    verdict: Verdict
    error_s: float = 0.0  # positive where the times are too long
    sigma_s: float = np.nan
    clocks: tuple[Clock, ...] = ()  # those that show the error; of a sound shot, all that saw it
    mismatch_s: float = 0.0  # of its picks, where they are ragged or mispicked
    limit_s: float = np.nan  # the least error that would have been flagged
    shared: bool = False  # every shot has this error
    air_s: tuple[float, float] = (np.nan, np.nan)  # the error by the air wave alone, and its sigma

    @property
    def is_off(self) -> bool:
        return self.verdict in (Verdict.MISTIMED, Verdict.DOUBTED)


@dataclass(frozen=True, eq=False)
class Measured:
    """What the clocks are read from, for each shot."""

    shots: Sequence[Shot]
    reciprocals: Pairs
    steps_s: Floats  # between the geophones either side of each source; NaN if it is at one
    blows: Pairs
    near: list[NearTimes]
    air: list[AirTime]
    waves: WaveLags


@dataclass(frozen=True, eq=False)
class _Tally:
    """The error that most clocks agree on. Tables are (clocks, shots)."""

    each_s: Floats
    each_sigma_s: Floats
    error_s: Floats
    sigma_s: Floats
    shows: Flags
    denies: Flags

    @staticmethod
    def of(readings: Mapping[int, Reading], rule: TimingRule) -> _Tally:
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
        return _Tally(each_s, own_s, error_s, total**-0.5, shows, denies)

    def sure(self, limits: Limits) -> Reading:
        """Zero for an error that may be chance, and NaN for one that a single clock shows."""
        plain = np.abs(self.error_s) > limits.significance * self.sigma_s
        confirmed_s = np.where(self.shows.sum(axis=0) > 1, self.error_s, np.nan)
        return Reading(np.where(plain, confirmed_s, 0), self.sigma_s)

    def bounds_s(self, near: Sequence[NearTimes], shared_s: float, rule: TimingRule) -> Floats:
        """Each shot's least, most and likely error."""
        physical_s = np.array([(n.least_s, n.most_s, n.likely_s) for n in near]) - shared_s
        reach_s = np.outer(
            rule.differs * np.hypot(self.sigma_s, rule.size_doubt * self.error_s), (-1, 1, 0)
        )
        return np.where(np.isnan(reach_s), physical_s, self.error_s[:, None] + reach_s)


def judge_timing(measured: Measured, limits: Limits) -> list[Timing]:
    rule = RULE
    shots, reciprocals = measured.shots, PairFit.of(measured.reciprocals)
    fits = reciprocals, PairFit.of(measured.blows)
    neighbours = clocks.nearest_shots(np.array([shot.source for shot in shots]))
    around = [Around(neighbours)] * len(Clock)
    readings, undecided, shared = _read_clocks(measured, fits, around, limits, rule)
    for _ in range(rule.relearnings * (len(shots) >= rule.fewest_to_relearn)):
        around = [Around(neighbours, _by_the_others(readings, k, rule)) for k in range(len(Clock))]
        readings, undecided, shared = _read_clocks(measured, fits, around, limits, rule)
    shared_s, shared_by = shared
    tally = _Tally.of(readings, rule)
    error_s, shows, denies = np.nan_to_num(tally.error_s), tally.shows.copy(), tally.denies
    least_s = limits.trigger_s + rule.beyond_limit * tally.sigma_s
    limit_s = np.maximum(least_s, limits.significance * tally.sigma_s)
    wrong = (np.abs(error_s) > limit_s) & ~_is_the_ground(tally, measured.steps_s, rule)

    # A wave under way before the record began shows a late trigger, but not how late.
    overrun_s = np.array([shot.overrun_s for shot in shots])
    overrun_s[(np.abs(error_s) + limit_s < overrun_s) | (overrun_s < limits.trigger_s)] = 0
    shows[:, (overrun_s > 0) & (error_s > 0)] = False
    shows[_NEAREST] |= overrun_s > 0
    error_s = np.where(overrun_s > 0, np.minimum(error_s, -overrun_s), error_s)
    wrong |= overrun_s > 0

    showing, denying = shows.sum(axis=0), denies.sum(axis=0)
    loudly = np.abs(tally.each_s) > np.maximum(
        rule.alone * tally.each_sigma_s, 2 * limits.trigger_s
    )
    period_s = np.array([shot.period_s for shot in shots])
    picks_s = np.nan_to_num(tally.each_s[_RECIPROCITY])
    on_time = (np.abs(tally.each_s) + rule.differs * tally.each_sigma_s < np.abs(picks_s))[
        _PICK_FREE
    ]
    mispicked = loudly[_RECIPROCITY] & on_time.any(axis=0) & ~shows[_PICK_FREE].any(axis=0)
    mispicked &= np.abs(picks_s) > rule.mispicked_periods * period_s
    mistimed = wrong & (showing >= 2) & (showing > denying)
    # Two clocks that are both read from picks fail together, so the waves must not lean to zero.
    nearer_zero = np.abs(tally.each_s) < np.abs(tally.each_s - error_s)
    mistimed &= shows[_PICK_FREE].any(axis=0) | ~nearer_zero[_PICK_FREE].any(axis=0)
    mistimed &= ~denies[_AIR] | (np.abs(error_s) > rule.ground_periods * period_s)
    doubted = wrong & ((loudly & shows).any(axis=0) | (overrun_s > 0)) & (denying == 0)
    mismatch_s, ragged = reciprocals.ragged(limits)
    clear = (np.abs(error_s) <= limit_s) | np.isfinite(tally.each_s[[_RECIPROCITY, _AIR]]).any(
        axis=0
    )
    cases = {
        Verdict.MISTIMED: mistimed,
        Verdict.MISPICKED: mispicked,
        Verdict.DOUBTED: doubted,
        Verdict.SUSPECT: np.isfinite(undecided),
        Verdict.RAGGED: ragged,
        Verdict.SOUND: ~wrong & clear & (limit_s < rule.loosest * limits.trigger_s),
    }
    values = np.select([*cases.values()], [v.value for v in cases], Verdict.UNCHECKED.value)
    error_s = np.where(values == Verdict.SUSPECT.value, undecided, error_s)
    mismatch_s = np.where(mispicked, picks_s, mismatch_s)
    named = np.where(mistimed | doubted, shows, np.isfinite(tally.each_s)).T.tolist()
    columns = values, error_s, tally.sigma_s, mismatch_s, limit_s
    timings = []
    for k, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        verdict, said = (
            Verdict(row[0]),
            tuple(c for c, on in zip(Clock, named[k], strict=True) if on),
        )
        common = bool(shared_by) and verdict not in (Verdict.MISTIMED, Verdict.DOUBTED)
        if common:
            verdict, said = Verdict.MISTIMED if len(shared_by) > 1 else Verdict.DOUBTED, shared_by
        air_s = float(tally.each_s[_AIR, k]), float(tally.each_sigma_s[_AIR, k])
        timing = Timing(verdict, row[1] + shared_s, row[2], said, row[3], row[4], common, air_s)
        timings.append(timing)
    return timings


def _read_clocks(
    measured: Measured,
    fits: tuple[PairFit, PairFit],
    around: Sequence[Around],
    limits: Limits,
    rule: TimingRule,
) -> tuple[dict[int, Reading], Floats, tuple[float, tuple[Clock, ...]]]:
    """The readings; the error of each shot that a pair leaves undecided; and that of all shots.

    The air wave and the nearest geophones need no other shot, so they settle the others' constants.
    """
    shots = measured.shots
    period_s = float(np.median([shot.period_s for shot in shots]))
    near, near_shared_s = clocks.nearest_reading(measured.near, period_s, around[_NEAREST])
    air, air_shared_s = clocks.air_reading(measured.air, around[_AIR])
    readings, undecided_s = {_NEAREST: near, _AIR: air}, np.full(len(shots), np.nan)
    # Picks that are few may all be a cycle out, and a step under the source is in every pair.
    allowance_s = np.maximum(np.abs(np.nan_to_num(measured.steps_s)) - rule.free_step_s, 0)
    allowance_s += [shot.period_s * shot.unpicked_share**2 for shot in shots]
    for clock, fit, allowed_s in (
        (_RECIPROCITY, fits[0], allowance_s),
        (_BLOWS, fits[1], 0 * allowance_s),
    ):
        bounds_s = _Tally.of(readings, rule).bounds_s(measured.near, near_shared_s, rule)
        reading, undecided = fit.reading(bounds_s, allowed_s, around[clock], limits)
        hinted = np.isin(fit.group, fit.group[np.abs(air.error_s) > rule.hints * air.sigma_s])
        sigmas = np.where(hinted, limits.significance, rule.undecided)
        plain = undecided & (np.abs(reading.error_s) > sigmas * reading.sigma_s)
        plain = undecided & np.isin(fit.group, fit.group[plain])
        undecided_s[plain] = reading.error_s[plain]
        readings[clock] = Reading(np.where(undecided, np.nan, reading.error_s), reading.sigma_s)
    known = _Tally.of(readings, rule).sure(limits)
    readings[_WAVEFORM] = clocks.waveform_reading(
        measured.waves, known, period_s, around[_WAVEFORM]
    )
    return readings, undecided_s, _shared_error(near_shared_s, air_shared_s, rule)


def _by_the_others(readings: Mapping[int, Reading], clock: int, rule: TimingRule) -> Floats:
    """Each shot's error by all clocks but one; zero where they hint at none."""
    others = _Tally.of({k: reading for k, reading in readings.items() if k != clock}, rule)
    return np.where(np.abs(others.error_s) > rule.hints * others.sigma_s, others.error_s, 0)


def _shared_error(near_s: float, air_s: float, rule: TimingRule) -> tuple[float, tuple[Clock, ...]]:
    """The error of every shot, and the clocks that show it."""
    if not near_s or abs(air_s) < min(rule.recorder_lag_s, abs(near_s) / 2):
        return 0.0, ()
    if abs(air_s - near_s) < max(rule.recorder_lag_s, abs(near_s) / 2):
        return air_s, (Clock.NEAREST, Clock.AIR)
    return near_s, (Clock.NEAREST,)


def _is_the_ground(tally: _Tally, steps_s: Floats, rule: TimingRule) -> Flags:
    """Slow soil under a source delays its waves as a trigger would, though not the air wave.

    Reciprocity cancels it only if a geophone stands there too. If not, it spares the direct wave.
    """
    plausible = (tally.error_s > rule.ground_s[0]) & (tally.error_s < rule.ground_s[1])
    spared = np.isfinite(steps_s) & tally.denies[_NEAREST]
    unproven = spared | ~tally.shows[_RECIPROCITY]
    return plausible & unproven & ~tally.shows[[_AIR, _BLOWS]].any(axis=0)
