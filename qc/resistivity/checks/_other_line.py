"""Whether a run repeats earlier readings on other ground: another line, or a moved cable."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, Ints, scatter
from qc.resistivity._pairs import folded
from qc.resistivity._runs import Run, on_other_dates
from qc.resistivity.checks._between_runs import Known, turned_round

_FEWEST_REPEATS = 30  # a repeat list is short, and is made of the worst readings
_LEAST_SHARE = 0.5  # of a run that repeats earlier readings, and of those that must have changed
_CHANGED = 0.08  # above the noise of a repeat, and below the contrasts of usual ground
_SAME_PATTERN = 0.4  # a correlation: rain and thaw change the level far more than the pattern
_AGREE, _STANDS_OUT = 0.05, 0.3  # the best roll's misfit, and its share of the next best
_FEATURELESS = 0.03  # along a level: no more than the noise of a reading
_SAMPLE = 400


@dataclass(frozen=True)
class OtherGround:
    run: int
    rolled: int | None  # electrodes, if one shift makes it fit


def other_ground(runs: Sequence[Run], passes: Collection[int] = ()) -> OtherGround | None:
    """The first such run. `passes` are those that the crew has said begin afresh on this line."""
    known, each_way = Known(), (Known(), Known())
    for index, run in enumerate(runs if len(runs) > 1 else ()):
        if index in passes:
            known, each_way = Known(), (Known(), Known())
        abmn, ohm = run.valued()
        # Reciprocals are made on purpose, so only readings made the same way again count.
        swapped = folded(abmn)[2]
        before = np.where(swapped, each_way[1].before(abmn), each_way[0].before(abmn))
        if _differs(abmn, ohm, before):
            if turned_round(known, abmn, ohm, known.changes(abmn, ohm)):
                continue
            rolled, is_later = _rolled(known, abmn, ohm), on_other_dates(runs[index - 1], run)
            if rolled or not _shares_a_pattern(abmn, ohm, before, is_later):
                return OtherGround(index, rolled)
        known.add(abmn, ohm)
        for way, rows in zip(each_way, (~swapped, swapped), strict=True):
            way.add(abmn[rows], ohm[rows])
    return None


def _differs(abmn: Ints, ohm: Floats, before: Floats) -> bool:
    again = before * ohm > 0
    if again.sum() < max(_FEWEST_REPEATS, _LEAST_SHARE * len(abmn)):
        return False
    change = np.log(ohm[again] / before[again])
    return scatter(change - np.median(change)) > _CHANGED


def _shares_a_pattern(abmn: Ints, ohm: Floats, before: Floats, is_later: bool) -> bool:
    """Along each level of the pseudosection. By rank, so that a bad stake does not decide."""
    again = before * ohm > 0
    shapes = np.where(abmn > 0, abmn - abmn.max(axis=1)[:, None], 1)[again]
    level = np.unique(shapes, axis=0, return_inverse=True)[1].ravel()
    counts = np.bincount(level)
    if (in_a_row := counts[level] > 2).sum() < _FEWEST_REPEATS:
        return True  # there are no levels to compare along
    ranks = []
    for values in (ohm, before):
        logs = np.log(np.abs(values[again]))
        anomaly = (logs - (np.bincount(level, logs) / counts)[level])[in_a_row]
        if is_later and values is before and scatter(anomaly) < _FEATURELESS:
            return True  # there was no pattern to keep, and since then the ground may have changed
        ranks.append(anomaly.argsort().argsort())
    return bool(np.corrcoef(np.array(ranks, float))[0, 1] > _SAME_PATTERN)


def _rolled(known: Known, abmn: Ints, ohm: Floats) -> int | None:
    some, highest = slice(None, None, len(ohm) // _SAMPLE + 1), int(abmn.max())
    abmn, ohm, misfits = abmn[some], ohm[some], {}
    for shift in range(-highest, highest):
        kept = ((abmn + shift > 0) | (abmn == 0)).all(axis=1)
        changes = known.changes(np.where(abmn > 0, abmn + shift, 0)[kept], ohm[kept])
        if len(changes) >= _FEWEST_REPEATS / 3:
            misfits[shift] = float(np.median(np.abs(changes - np.median(changes))))
    best, *rest = sorted(misfits, key=lambda shift: misfits[shift]) or [0]
    return (
        best
        if best and rest and misfits[best] < min(_AGREE, _STANDS_OUT * misfits[rest[0]])
        else None
    )
