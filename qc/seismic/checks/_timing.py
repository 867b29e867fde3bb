"""The verdict on each shot's timing, from how many independent clocks bear an error out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import compress

import numpy as np

from qc._arrays import Flags, Floats
from qc.seismic._limits import Limits
from qc.seismic.checks.clocks import (
    PICK_FREE,
    Clock,
    Measured,
    Readings,
    Tally,
    TimingRule,
    read_clocks,
)

RULE = TimingRule()


class Verdict(Enum):
    SOUND = auto()
    UNCHECKED = auto()
    MISTIMED = auto()  # by two clocks or more
    DOUBTED = auto()  # by one, or not quite significantly
    MISPICKED = auto()  # its picks are out, and its waves are not
    SUSPECT = auto()  # it disagrees with another shot, and either may be wrong
    RAGGED = auto()  # its mismatches are not one constant


@dataclass(frozen=True)
class Timing:
    verdict: Verdict
    error_s: float = 0.0  # positive where the times are too long
    sigma_s: float = np.nan
    clocks: tuple[Clock, ...] = ()  # those that show the error; of a sound shot, all that saw it
    mismatch_s: float = 0.0  # of its picks, where they are ragged or mispicked
    limit_s: float = np.nan  # the least error that would have been flagged
    air_s: tuple[float, float] = (np.nan, np.nan)  # the error by the air wave alone, and its sigma
    shared: bool = False  # every shot has this error

    @property
    def is_off(self) -> bool:
        return self.verdict in (Verdict.MISTIMED, Verdict.DOUBTED)


def judge_timing(measured: Measured, limits: Limits) -> list[Timing]:
    readings = read_clocks(measured, limits, RULE)
    tally = Tally.of(readings.by_clock, RULE)
    least_s = limits.trigger_s + RULE.beyond_limit * tally.sigma_s
    limit_s = np.maximum(least_s, limits.significance * tally.sigma_s)
    beyond = np.abs(tally.error_s) > limit_s
    nearly = np.abs(tally.error_s) > np.maximum(RULE.nearly * limit_s, 2 * limits.trigger_s)
    ground = _is_the_ground(tally, measured.steps_s)
    wrong, nearly = beyond & ~ground, nearly & ~ground
    tally, overran = _with_overruns(tally, measured, limit_s, limits)
    wrong |= overran

    period_s = np.array([shot.period_s for shot in measured.shots])
    loud = np.abs(tally.each_s) > np.maximum(RULE.alone * tally.each_sigma_s, 2 * limits.trigger_s)
    confirmed = _is_confirmed(tally, period_s)
    mistimed = wrong & confirmed
    doubted = wrong & ((loud & tally.shows).any(axis=0) | overran) & ~tally.denies.any(axis=0)
    doubted |= nearly & confirmed
    mispicked = loud[Clock.RECIPROCITY] & _only_the_picks_are_out(tally, period_s)
    mismatch_s, ragged = measured.reciprocals.ragged(limits)
    sees_past_soil = np.isfinite(tally.each_s[[Clock.RECIPROCITY, Clock.AIR]]).any(axis=0)
    checked = (limit_s < RULE.loosest * limits.trigger_s) & (sees_past_soil | ~beyond)
    cases = {
        Verdict.MISTIMED: mistimed,
        Verdict.MISPICKED: mispicked,
        Verdict.DOUBTED: doubted,
        Verdict.SUSPECT: np.isfinite(readings.undecided_s),
        Verdict.RAGGED: ragged,
        Verdict.SOUND: checked & ~wrong,
    }
    values = np.select([*cases.values()], [v.value for v in cases], Verdict.UNCHECKED.value)
    error_s = np.where(values == Verdict.SUSPECT.value, readings.undecided_s, tally.error_s)
    named = np.where(mistimed | doubted, tally.shows, np.isfinite(tally.each_s))
    air_s = np.c_[tally.each_s[Clock.AIR], tally.each_sigma_s[Clock.AIR]]
    timings = map(
        Timing,
        map(Verdict, values.tolist()),
        (np.nan_to_num(error_s) + readings.shared_s).tolist(),
        tally.sigma_s.tolist(),
        (tuple(compress(Clock, row)) for row in named.T.tolist()),
        np.where(mispicked, tally.each_s[Clock.RECIPROCITY], mismatch_s).tolist(),
        limit_s.tolist(),
        ((error, sigma) for error, sigma in air_s.tolist()),
    )
    return [_sharing(timing, readings) for timing in timings]


def _is_the_ground(tally: Tally, steps_s: Floats) -> Flags:
    """Slow soil under a source delays its waves as a trigger would, though not the air wave.

    Reciprocity cancels it only if a geophone stands there too. If not, it spares the direct wave.
    """
    plausible = (tally.error_s > RULE.ground_s[0]) & (tally.error_s < RULE.ground_s[1])
    spared = np.isfinite(steps_s) & tally.denies[Clock.NEAREST]
    unproven = spared | ~tally.shows[Clock.RECIPROCITY]
    return plausible & unproven & ~tally.shows[[Clock.AIR, Clock.BLOWS]].any(axis=0)


def _with_overruns(
    tally: Tally, measured: Measured, limit_s: Floats, limits: Limits
) -> tuple[Tally, Flags]:
    """A wave under way before the record began shows a late trigger, but not how late."""
    overrun_s, shows = np.array([shot.overrun_s for shot in measured.shots]), tally.shows.copy()
    overran = (overrun_s >= limits.trigger_s) & ~(np.abs(tally.error_s) + limit_s < overrun_s)
    shows[:, overran & (tally.error_s > 0)] = False
    shows[Clock.NEAREST] |= overran
    error_s = np.where(overran, np.fmin(tally.error_s, -overrun_s), tally.error_s)
    return replace(tally, error_s=error_s, shows=shows), overran


def _is_confirmed(tally: Tally, period_s: Floats) -> Flags:
    showing = tally.shows.sum(axis=0)
    # Two clocks that are both read from picks fail together, so the waves must not lean to zero.
    nearer_zero = np.abs(tally.each_s) < np.abs(tally.each_s - tally.error_s)
    waves_allow = tally.shows[PICK_FREE].any(axis=0) | ~nearer_zero[PICK_FREE].any(axis=0)
    air_allows = ~tally.denies[Clock.AIR] | (np.abs(tally.error_s) > RULE.ground_periods * period_s)
    return (showing >= 2) & (showing > tally.denies.sum(axis=0)) & waves_allow & air_allows


def _only_the_picks_are_out(tally: Tally, period_s: Floats) -> Flags:
    picks_s = np.abs(tally.each_s[Clock.RECIPROCITY])
    on_time = np.abs(tally.each_s) + RULE.differs * tally.each_sigma_s < picks_s
    waves_on_time = on_time[PICK_FREE].any(axis=0) & ~tally.shows[PICK_FREE].any(axis=0)
    return waves_on_time & (picks_s > RULE.mispicked_periods * period_s)


def _sharing(timing: Timing, readings: Readings) -> Timing:
    """A shot with no error of its own still has that of all."""
    if timing.is_off or not readings.shared_by:
        return timing
    verdict = Verdict.MISTIMED if len(readings.shared_by) > 1 else Verdict.DOUBTED
    return replace(timing, verdict=verdict, clocks=readings.shared_by, shared=True)
