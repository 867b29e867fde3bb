"""The readings of the usual arrays, and the sequence that a meter is given."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import Literal

import numpy as np

from qc._arrays import Flags, Ints
from qc.resistivity._pairs import folded
from qc.resistivity._sequence import against_polarisation

PlanName = Literal[
    "wenner", "schlumberger", "dipole-dipole", "gradient", "pole-dipole", "pole-pole"
]
_Steps = tuple[int, int, int, int]  # A, B, M and N, in spacings from the first stake

USUAL_LEVELS: dict[PlanName, int] = {
    "wenner": 16,
    "schlumberger": 14,
    "dipole-dipole": 10,
    "gradient": 4,
    "pole-dipole": 10,
    "pole-pole": 12,
}
_FEWEST_ELECTRODES = {"pole-pole": 2, "pole-dipole": 3}
_FARTHEST_N = 6  # beyond it the voltage is too faint, so the dipole grows instead
_GRADIENT_DIPOLES = 7
_MOST_MOVED = 200  # with more, the sequence leaves no room to rest, and trying takes long
_REMOTE = -1


def array_readings(name: PlanName, electrodes: int, levels: int | None = None) -> Ints:
    """Shallow levels first, and as many as fit. Each is positive on uniform ground.

    >>> array_readings("wenner", 5).tolist()
    [[1, 4, 2, 3], [2, 5, 3, 4]]
    """
    if name not in USUAL_LEVELS:
        raise ValueError(f"there is no array called {name!r}. Use {', '.join(USUAL_LEVELS)}")
    if electrodes < (fewest := _FEWEST_ELECTRODES.get(name, 4)):
        raise ValueError(f"a {name} array needs at least {fewest} electrodes, not {electrodes}")
    if levels is not None and levels < 1:
        raise ValueError(f"an array needs at least 1 level, not {levels}")
    rows = []
    for level in islice(_levels(name, electrodes), min(levels or USUAL_LEVELS[name], electrodes)):
        steps = np.array(level)
        firsts = np.arange(1, electrodes + 1 - steps.max())[:, None, None]
        rows.append(np.where(steps == _REMOTE, 0, firsts + steps).reshape(-1, 4))
    return np.vstack(rows)


def _levels(name: PlanName, electrodes: int) -> Iterator[list[_Steps]]:
    """Ever wider, without end."""
    span = 0
    for a in count(1):
        if name == "wenner":
            yield [(0, 3 * a, a, 2 * a)]
        elif name == "pole-pole":
            yield [(0, _REMOTE, a, _REMOTE)]
        elif name == "gradient":
            inside = min(_GRADIENT_DIPOLES, electrodes - 3)
            yield [(0, (inside + 2) * a, n * a, (n + 1) * a) for n in range(1, inside + 1)]
        else:
            for m in range(a, (_FARTHEST_N + 1) * a, a):
                steps = {
                    "schlumberger": (0, 2 * m + a, m, m + a),
                    "dipole-dipole": (a, 0, m + a, m + 2 * a),
                    "pole-dipole": (0, _REMOTE, m, m + a),
                }[name]
                if max(steps) > span:
                    span = max(steps)
                    yield [steps]


def planned(abmn: Ints, *, reciprocals: float = 0.0, made: Ints | None = None) -> Ints:
    """What to measure on this spread, in the order to measure it.

    `reciprocals` is the share of the readings to measure both ways. Those that
    earlier spreads have `made`, either way round, are left out.
    """
    if not 0 <= reciprocals <= 1:
        raise ValueError(f"the share of reciprocals must be from 0 to 1, not {reciprocals:g}")
    if made is not None:
        abmn = abmn[~np.isin(folded(abmn)[0], folded(made)[0])]
    checked = _evenly(_one_way_only(abmn), reciprocals)
    return _rested(against_polarisation(np.vstack([abmn, checked[:, [2, 3, 0, 1]]])))


def _rested(abmn: Ints) -> Ints:
    """Whole injections cannot always be ordered. A reading that comes too soon then goes alone."""
    stuck = 0
    for move in range(min(len(abmn), _MOST_MOVED)):
        hasty = np.flatnonzero(_senses(abmn, _injections(abmn)[1]))
        if stuck >= len(hasty):
            break
        reading, rest = abmn[hasty[stuck], None], np.delete(abmn, hasty[stuck], axis=0)
        starts, before = _injections(rest)
        spoils_next = np.logical_or.reduceat(_senses(rest, reading[:, :2]), starts)
        rejoins = (before[starts] == reading[:, :2]).all(axis=1)
        gaps = starts[~spoils_next & ~rejoins & ~_senses(reading, before[starts])]
        if len(gaps):  # always taking the nearest, two readings could change places for ever
            abmn = np.insert(rest, gaps[move % len(gaps)], reading, axis=0)
        else:
            stuck += 1
    return abmn


def _injections(abmn: Ints) -> tuple[Ints, Ints]:
    """The row where each starts; and for every row, A and B of the injection before its own."""
    is_new = np.r_[True, (abmn[1:, :2] != abmn[:-1, :2]).any(axis=1)]
    return np.flatnonzero(is_new), np.vstack([[0, 0], abmn[is_new, :2]])[np.cumsum(is_new) - 1]


def _senses(abmn: Ints, ab: Ints) -> Flags:
    return ((abmn[:, 2:, None] == ab[:, None]) & (ab[:, None] > 0)).sum(axis=(1, 2)) > 0


def _one_way_only(abmn: Ints) -> Ints:
    """A user's own sequence may hold some reciprocals already."""
    key, _, swapped = folded(abmn)
    firsts = np.unique(key, return_index=True)[1]
    return abmn[firsts[~np.isin(key[firsts], np.intersect1d(key[swapped], key[~swapped]))]]


def _evenly(abmn: Ints, share: float) -> Ints:
    """Level by level, each time the reading whose electrodes have had the least of their share."""
    wanted = max(round(share * len(abmn)), int(share > 0))
    if wanted >= len(abmn) or not wanted:
        return abmn[:wanted]
    shapes = np.where(abmn > 0, abmn.max(axis=1, keepdims=True) - abmn, _REMOTE)
    level = np.unique(shapes, axis=0, return_inverse=True)[1].ravel()
    turns = np.sort(level)[((np.arange(wanted) + 0.5) * len(abmn) / wanted).astype(int)]
    uses = np.maximum(np.bincount(abmn.ravel()), 1)
    tried, chosen = np.zeros(len(uses)), np.zeros(len(abmn), bool)
    # The deep levels go first, since they have the fewest places to choose from.
    for turn in turns[np.argsort(np.bincount(level)[turns], kind="stable")]:
        rows = np.flatnonzero((level == turn) & ~chosen)
        row = rows[np.argmin((tried / uses)[abmn[rows]].sum(axis=1))]
        chosen[row] = True
        tried[abmn[row]] += abmn[row] > 0
    return abmn[chosen]
