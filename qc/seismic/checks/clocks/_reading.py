"""What one clock says of every shot, with a sigma learnt from the survey."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import MAD_TO_SIGMA, Floats, Ints, distances, median, row_medians, scatter

_LOCAL_SHOTS = 10  # enough for a median, and few enough to share their ground and their noise
_FEWEST_LOCAL = 8  # of those, with a reading
_LEAST_OF_WHOLE = 0.7  # so few can agree this much better than the whole line by chance
_PRIOR_SHOTS = 4  # the weight of the usual scatter, against the survey's own
_FAULT_SIGMAS = 3.0  # a shot further out is no part of the scatter


@dataclass(frozen=True, eq=False)
class Around:
    """What a clock's scatter is learnt with."""

    neighbours: Ints  # see `nearest_shots`
    explained_s: Floats | float = 0.0  # each shot's error by the other clocks


@dataclass(frozen=True, eq=False)
class Reading:
    """Errors are positive where the times are too long, and NaN where the clock is silent."""

    error_s: Floats
    sigma_s: Floats

    @staticmethod
    def learnt(error_s: Floats, formal_s: Floats, usual_s: float, around: Around) -> Reading:
        """Sound shots differ by more than their formal sigmas: by as much as those nearby do, but
        never by much less than those of the whole survey. `usual_s` stands in for a few."""
        known = np.isfinite(error_s)
        if not known.any():
            return Reading(error_s, error_s)
        # An unsteady trigger is no fault of the clock, and must not pass for its scatter.
        size_s = np.fmin(np.abs(error_s), np.abs(error_s - around.explained_s))
        floor_s2 = median(formal_s[known]) ** 2
        sound_s = size_s[size_s <= _FAULT_SIGMAS * max(scatter(size_s), 1e-5)]
        shots = len(sound_s) - 1 if known.sum() > 3 else 0
        beyond_s2 = max(0.0, float(np.mean(sound_s**2)) - floor_s2)
        whole_s2 = (shots * beyond_s2 + _PRIOR_SHOTS * usual_s**2) / (shots + _PRIOR_SHOTS)
        nearby_s = size_s[around.neighbours]
        local_s2 = (MAD_TO_SIGMA * row_medians(nearby_s)) ** 2 - floor_s2
        local = np.isfinite(nearby_s).sum(axis=1) >= _FEWEST_LOCAL
        added_s2 = np.where(local, np.fmax(local_s2, _LEAST_OF_WHOLE**2 * whole_s2), whole_s2)
        return Reading(error_s, np.where(known, np.sqrt(formal_s**2 + added_s2), np.nan))


def nearest_shots(sources: Floats) -> Ints:
    """For each shot, the others that were fired nearest to it."""
    apart_m = distances(sources[:, None, :2], sources[:, :2])
    np.fill_diagonal(apart_m, np.inf)
    return np.argsort(apart_m, axis=1, kind="stable")[:, : min(_LOCAL_SHOTS, len(sources) - 1)]


def shared_part_s(error_s: Floats, within_s: float) -> float:
    """The error that most shots share. Of two such, it is the smaller."""
    known_s = error_s[np.isfinite(error_s)]
    known_s = known_s[np.argsort(np.abs(known_s))]
    alike = np.abs(known_s - known_s[:, None]) <= within_s
    return median(known_s[alike[np.argmax(alike.sum(axis=1))]])
