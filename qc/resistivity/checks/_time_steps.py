"""Which runs measure the line again at another time, and so must be kept apart."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from qc._arrays import Ints
from qc.resistivity._pairs import folded
from qc.resistivity._runs import Run, on_other_dates
from qc.resistivity.checks._between_runs import Known, turned_round

_MOSTLY = 0.5  # of a run, made before
_MORE_THAN_A_LIST = 0.25, 100  # of the step before, or readings: fewer are yesterday's repeats
_ROUNDING = 1e-3  # of a reading, between two files of it
_ALL_AGAIN, _ITS_PART = 0.9, 0.4  # of the step before: by the runs from here on, and by this one


def step_starts(runs: Sequence[Run], declared: Collection[int] = ()) -> list[int]:
    """The first run of each time step. The crew has said that the `declared` ones begin one.

    A run does so if it repeats the step before on another date. Where dates cannot tell, it must
    begin a repeat of the whole, which would otherwise leave nothing of that step.
    """
    starts = [0]
    for index in range(1, len(runs)):
        if index in declared or _begins_a_step(runs[starts[-1] : index], runs[index:]):
            starts.append(index)
    return starts


def _begins_a_step(before: Sequence[Run], later: Sequence[Run]) -> bool:
    run, dated = later[0], [each for each in before if each.middle_s is not None]
    old, new = (np.unique(_ways(each)) for each in (before, [run]))
    if not (len(old) and len(new)):
        return False
    if not dated or run.middle_s is None:
        own, in_all = (np.isin(old, ways).mean() for ways in (new, _ways(later)))
        return bool(own >= _ITS_PART and in_all >= _ALL_AGAIN) and _is_fresh(before, run)
    again = np.isin(np.abs(new), np.abs(old))
    share, count = _MORE_THAN_A_LIST
    is_long = again.sum() >= min(share * len(np.unique(np.abs(old))), count)
    is_later = on_other_dates(dated[-1], run)
    return is_later and is_long and again.mean() >= _MOSTLY and _is_fresh(before, run)


def _ways(runs: Sequence[Run]) -> Ints:
    """A number for each set of two dipoles, which is negative for one way round."""
    key, _, swapped = folded(np.vstack([run.readings.abmn for run in runs]))
    return np.where(swapped, -key, key)


def _is_fresh(before: Sequence[Run], run: Run) -> bool:
    """Neither the same readings saved in another format, nor made with the cables turned round."""
    known = Known()
    for earlier in before:
        known.add(*earlier.valued())
    changes = known.changes(*run.valued())
    is_a_copy = len(changes) and (np.abs(changes) < _ROUNDING).all()
    return not (is_a_copy or turned_round(known, *run.valued(), changes))
