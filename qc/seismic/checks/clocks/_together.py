"""All the clocks, read in the order in which they need each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats
from qc.seismic._limits import Limits
from qc.seismic._shot import Shot
from qc.seismic.checks.clocks._air import AirTime, air_reading
from qc.seismic.checks.clocks._nearest import NearTimes, nearest_reading
from qc.seismic.checks.clocks._pairs import PairFit
from qc.seismic.checks.clocks._reading import Around, Reading, nearest_shots
from qc.seismic.checks.clocks._tally import Clock, Tally, TimingRule
from qc.seismic.checks.clocks._waveform import WaveLags, waveform_reading


@dataclass(frozen=True, eq=False)
class Measured:
    """What the clocks are read from, for each shot."""

    shots: Sequence[Shot]
    reciprocals: PairFit
    steps_s: Floats  # between the geophones either side of each source; NaN if it is at one
    blows: PairFit
    near: list[NearTimes]
    air: list[AirTime]
    waves: WaveLags


@dataclass(frozen=True, eq=False)
class Readings:
    """Errors are counted from `shared_s`, which every shot has."""

    by_clock: dict[Clock, Reading]
    undecided_s: Floats  # where a pair disagrees and either may be wrong; NaN elsewhere
    shared_s: float
    shared_by: tuple[Clock, ...]  # the clocks that show that


def read_clocks(measured: Measured, limits: Limits, rule: TimingRule) -> Readings:
    """Each clock's scatter is learnt again, less what the others put down to the triggers."""
    neighbours = nearest_shots(np.array([shot.source for shot in measured.shots]))
    readings = _read(measured, dict.fromkeys(Clock, Around(neighbours)), limits, rule)
    for _ in range(rule.relearnings * (len(neighbours) >= rule.fewest_to_relearn)):
        around = {k: Around(neighbours, _by_the_others(readings, k, rule)) for k in Clock}
        readings = _read(measured, around, limits, rule)
    return readings


def _read(
    measured: Measured, around: Mapping[Clock, Around], limits: Limits, rule: TimingRule
) -> Readings:
    """The air wave and the nearest geophones need no pairs, so they settle the pairs' constants."""
    shots = measured.shots
    period_s = float(np.median([shot.period_s for shot in shots]))
    near, near_shared_s = nearest_reading(measured.near, period_s, around[Clock.NEAREST])
    air, air_shared_s = air_reading(measured.air, around[Clock.AIR])
    readings, undecided_s = {Clock.NEAREST: near, Clock.AIR: air}, np.full(len(shots), np.nan)
    possible_s = (
        np.array([(n.least_s, n.most_s, n.likely_s) for n in measured.near]) - near_shared_s
    )
    # Picks that are few may all be a cycle out, and a step under the source is in every pair.
    allowance_s = np.maximum(np.abs(np.nan_to_num(measured.steps_s)) - rule.free_step_s, 0)
    allowance_s += [shot.period_s * shot.unpicked_share**2 for shot in shots]
    for clock, fit, allowed_s in (
        (Clock.RECIPROCITY, measured.reciprocals, allowance_s),
        (Clock.BLOWS, measured.blows, 0 * allowance_s),
    ):
        bounds_s = Tally.of(readings, rule).bounds_s(possible_s, rule)
        reading, undecided = fit.reading(bounds_s, allowed_s, around[clock], limits)
        hinted = np.isin(fit.group, fit.group[np.abs(air.error_s) > rule.hints * air.sigma_s])
        sigmas = np.where(hinted, limits.significance, rule.undecided)
        plain = undecided & (np.abs(reading.error_s) > sigmas * reading.sigma_s)
        plain = undecided & np.isin(fit.group, fit.group[plain])
        undecided_s[plain] = reading.error_s[plain]
        readings[clock] = Reading(np.where(undecided, np.nan, reading.error_s), reading.sigma_s)
    known = Tally.of(readings, rule).confirmed(limits.significance)
    waves = waveform_reading(measured.waves, known, period_s, around[Clock.WAVEFORM])
    shared = _shared_error(near_shared_s, air_shared_s, rule)
    return Readings(readings | {Clock.WAVEFORM: waves}, undecided_s, *shared)


def _by_the_others(readings: Readings, clock: Clock, rule: TimingRule) -> Floats:
    """Each shot's error by all clocks but one; zero where they hint at none."""
    others = Tally.of({k: one for k, one in readings.by_clock.items() if k != clock}, rule)
    return np.where(np.abs(others.error_s) > rule.hints * others.sigma_s, others.error_s, 0)


def _shared_error(near_s: float, air_s: float, rule: TimingRule) -> tuple[float, tuple[Clock, ...]]:
    if not near_s or abs(air_s) < min(rule.recorder_lag_s, abs(near_s) / 2):
        return 0.0, ()
    if abs(air_s - near_s) < max(rule.recorder_lag_s, abs(near_s) / 2):
        return air_s, (Clock.NEAREST, Clock.AIR)
    return near_s, (Clock.NEAREST,)
