"""Which electrodes account for a set of bad readings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from qc._arrays import Flags, Ints

_SEGMENT = 4  # electrodes in a row that make it a cable's fault
_FEWEST = 4
_LEAST_SHARE = 0.3
_BY_CHANCE = 1e-4  # for the whole survey
_LOOSE_SHARE = 0.6  # a loose stake scatters its readings, so some still fall near the truth
_FEWEST_UNSTEADY = 3  # a late part of a sequence can fail the field too, but it repeats


@dataclass(frozen=True, eq=False)
class Blamed:
    electrode: int
    rows: Ints  # its bad readings
    used: int


def blamed_electrodes(
    abmn: Ints, judged: Flags, bad: Flags, by_chance: float = _BY_CHANCE
) -> Iterator[Blamed]:
    """Worst first. Each takes its readings with it, so its neighbours are not blamed for them."""
    left, width = judged.copy(), int(abmn.max(initial=0)) + 1
    while (left & bad).sum() >= _FEWEST:
        used, spoilt = (np.bincount(abmn[r].ravel(), minlength=width) for r in (left, left & bad))
        elsewhere = ((left & bad).sum() - spoilt + 1) / (left.sum() - used + 2).clip(1)
        chance = bdtrc(np.maximum(spoilt - 1, 0), np.maximum(used, 1), elsewhere.clip(1e-9, 1))
        possible = (spoilt >= _FEWEST) & (spoilt >= _LEAST_SHARE * used) & (np.arange(width) > 0)
        worst = int(np.lexsort((-spoilt, np.where(possible, chance, np.inf)))[0])
        if not possible[worst] or chance[worst] * width > by_chance:
            return
        mine = left & (abmn == worst).any(axis=1)
        worst = _least_vouched_for(worst, abmn, mine, bad, used)
        yield Blamed(worst, np.flatnonzero(mine & bad), int(used[worst]))
        left &= ~mine


def come_loose(abmn: Ints, judged: Flags, bad: Flags, unsteady: Flags) -> Iterator[Blamed]:
    """Electrodes that have mostly failed since some row. Rows are in the order measured.

    The `unsteady` ones have been measured again, and came out otherwise.
    """
    left = judged.copy()
    counts = np.bincount(abmn[judged & bad & unsteady].ravel(), minlength=1)
    suspects = np.flatnonzero(counts[1:] >= _FEWEST_UNSTEADY) + 1
    for electrode in suspects[np.argsort(-counts[suspects], kind="stable")]:
        mine = np.flatnonzero(left & (abmn == electrode).any(axis=1))
        # From each of its readings on: by how many the failures exceed that share.
        excess = np.cumsum(bad[mine][::-1] - _LOOSE_SHARE)[::-1]
        if not len(mine) or excess.max() <= 0:
            continue
        since = left & (np.arange(len(abmn)) >= mine[np.argmax(excess)])
        blamed = next(blamed_electrodes(abmn, since, bad), None)
        if blamed and blamed.electrode == electrode:
            yield blamed
            left[mine] = False


def _least_vouched_for(electrode: int, abmn: Ints, mine: Flags, bad: Flags, used: Ints) -> int:
    """The two stakes of a dipole may share every judged reading. Then later ones tell."""
    shared = np.bincount(abmn[mine].ravel(), minlength=len(used))
    alike = np.flatnonzero((shared == mine.sum()) & (used == used[electrode]))
    later = abmn[~bad & (np.arange(len(abmn)) > np.argmax(mine & bad))]
    return min(alike[alike > 0].tolist(), key=lambda one: int((later == one).sum()))


def cables(electrodes: Iterable[int]) -> list[list[int]]:
    """
    >>> cables([9, 1, 2, 3, 4, 7, 8])
    [[1, 2, 3, 4]]
    """
    numbers = np.array(sorted(set(electrodes)), int)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return [run.tolist() for run in runs if len(run) >= _SEGMENT]


def cables_around(blamed: set[int], abmn: Ints, good: Flags) -> list[list[int]]:
    """Runs of blamed electrodes, with those among them that no reading of their own vouches for."""
    own = ~np.isin(abmn, list(blamed)).any(axis=1)
    width = int(abmn.max(initial=0)) + 1
    passed, failed = (np.bincount(abmn[own & g].ravel(), minlength=width) for g in (good, ~good))
    doubtful = set(np.intersect1d(np.flatnonzero(passed <= 2 * failed), abmn).tolist()) - {0}
    return [
        run
        for run in cables(blamed | doubtful)
        if len(blamed.intersection(run)) >= max(3, len(run) / 4)
    ]
