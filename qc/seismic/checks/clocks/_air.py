"""The air wave as a clock: its line through time and offset meets the source at the blow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, cauchy_loss, cauchy_weights, distances
from qc.seismic._gather import SOUND_M_S
from qc.seismic._shot import Shot
from qc.seismic.checks.clocks._reading import Around, Reading, shared_part_s

_SPEED_DOUBT = 0.03  # relative: 17 C either way
_CLICK_SIGMA_S = 0.0005  # one step of the search
_WIND_DOUBT = 0.01  # of the travel time: 3 m/s
_PLATE_M = 0.2  # how far from its peg a plate may lie
_SOURCE_DOUBT_SPACINGS, _SOURCE_STEPS = 2.0, 3  # of a search for the source
_FEWEST_TRACES = 6  # for a time, a speed and a place
_USUAL_SCATTER_S = 0.0005  # of sound shots, until the survey shows its own
_RECORDER_LAG_S = 0.0015  # filters and switch add this to all shots alike, until three show it
_FEWEST_SHOTS = 3  # to tell the recorder's lag from one shot's error
_ALIKE_S = 0.002  # shots this close share one lag


@dataclass(frozen=True)
class AirTime:
    blow_s: float = np.nan
    sigma_s: float = np.nan

    @staticmethod
    def of(shot: Shot) -> AirTime:
        """The plate's place is free too, so a slightly wrong one does not pass for a time."""
        if (heard := _heard(shot, shot.source)) is None:
            return AirTime()
        late_s, travel_s, sigma_s, away = heard
        design = np.c_[np.ones(len(late_s)), travel_s, away / SOUND_M_S]
        terms, covariance, _ = _fit(design, late_s, sigma_s, [1.0, _SPEED_DOUBT, *[_PLATE_M] * 2])
        # Sides that disagree may not both be the sound.
        disagreement_s = max(float(np.hypot(*terms[2:])) - _PLATE_M, 0) / SOUND_M_S
        return AirTime(float(terms[0]), float(np.sqrt(covariance[0, 0] + disagreement_s**2 / 4)))


def air_source(shot: Shot) -> Floats | None:
    """Where the sound came from, as far as its times on different sides can tell."""
    source = shot.source
    for _ in range(_SOURCE_STEPS):
        if (heard := _heard(shot, source)) is None:
            return None
        late_s, travel_s, sigma_s, away = heard
        design = np.c_[np.ones(len(late_s)), travel_s, away / SOUND_M_S]
        doubts = [1.0, _SPEED_DOUBT, *[_SOURCE_DOUBT_SPACINGS * shot.spacing_m] * 2]
        step = _fit(design, late_s, sigma_s, doubts)[0][2:]
        source = source - np.r_[step, 0]
        if np.hypot(*step) < _PLATE_M:
            break
    return source


def air_misfit(shot: Shot, source: Floats) -> float:
    """Minus the log-likelihood of the air wave's times, were the source there."""
    if (heard := _heard(shot, source)) is None:
        return 0.0
    late_s, travel_s, sigma_s, _ = heard
    return _fit(np.c_[np.ones(len(late_s)), travel_s], late_s, sigma_s, [1.0, _SPEED_DOUBT])[2]


def air_reading(times: list[AirTime], around: Around) -> tuple[Reading, float]:
    """Against the time that most shots share; and that time, or NaN with too few to tell."""
    blow_s, formal_s = np.array([(time.blow_s, time.sigma_s) for time in times]).T
    if np.isfinite(blow_s).sum() < _FEWEST_SHOTS:
        return Reading(blow_s, np.hypot(formal_s, _RECORDER_LAG_S)), np.nan
    shared_s = shared_part_s(blow_s, _ALIKE_S)
    return Reading.learnt(blow_s - shared_s, formal_s, _USUAL_SCATTER_S, around), shared_s


def _heard(shot: Shot, source: Floats) -> tuple[Floats, Floats, Floats, Floats] | None:
    """Times after usual sound's, its travel times, sigmas, and directions from the source."""
    air_s = shot.air_s
    use = np.isfinite(air_s)
    if use.sum() < _FEWEST_TRACES:
        return None
    offset_m = np.maximum(distances(shot.receivers[use], source), 1e-3)
    travel_s, away = offset_m / SOUND_M_S, (shot.receivers[use] - source)[:, :2] / offset_m[:, None]
    sigma_s = np.hypot(_CLICK_SIGMA_S, _WIND_DOUBT * shot.offset_m[use] / SOUND_M_S)
    return air_s[use] - travel_s, travel_s, sigma_s, away


def _fit(
    design: Floats, late_s: Floats, sigma_s: Floats, doubts: list[float]
) -> tuple[Floats, Floats, float]:
    """Robust least squares with a prior: the terms, their covariance, and the misfit."""
    prior, weights = np.array(doubts) ** -2.0, sigma_s**-2.0
    for _ in range(4):
        covariance = np.linalg.inv((design.T * weights) @ design + np.diag(prior))
        terms = covariance @ (design.T @ (weights * late_s))
        left = (late_s - design @ terms) / sigma_s
        weights = cauchy_weights(left) / sigma_s**2
    return terms, covariance, cauchy_loss(left) + 0.5 * float(prior @ terms**2)
