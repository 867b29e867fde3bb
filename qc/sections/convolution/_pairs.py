"""Forward and reverse shots over one refractor, and the reciprocal time of each pair."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Floats, Ints
from qc.sections._arrivals import Arrivals
from qc.sections._section import UnsupportedError

_FEWEST_SHARED = 3
_MOST_SHOTS, _PARTNERS = 120, 6
_WIDE_ENOUGH = 0.6  # of the best coverage, for a deeper refractor to be preferred
_NEAR_SPACINGS = 1.5


@dataclass(frozen=True, eq=False)
class Pair:
    """`forward` and `reverse` are the two shots' picks at each of `stations`."""

    stations: Ints
    forward: Ints
    reverse: Ints
    reciprocal_s: float
    gap_m: float  # over which that was extrapolated
    timed: bool

    def time_depth_s(self, arrivals: Arrivals) -> Floats:
        summed_s = arrivals.time_s[self.forward] + arrivals.time_s[self.reverse]
        return (summed_s - self.reciprocal_s) / 2


def reversed_pairs(
    arrivals: Arrivals, layer: Ints, station: Ints, recorded: Ints
) -> tuple[int, list[Pair]]:
    """The deepest refractor that is well covered both ways, and its pairs."""
    if not layer.any():
        raise UnsupportedError("The picks show no refractor. Shoot further off both ends.")
    shots = recorded[:: len(recorded) // (_MOST_SHOTS + 1) + 1]
    found = {n: _pairs(arrivals, layer, n, station, shots) for n in range(1, layer.max() + 1)}
    covered = {n: len({s for pair in pairs for s in pair.stations}) for n, pairs in found.items()}
    if not (most := max(covered.values())):
        raise UnsupportedError(
            "No three geophones have head waves from both sides. Shoot off both ends of the spread."
        )
    number = max(n for n, count in covered.items() if count >= _WIDE_ENOUGH * most)
    return number, found[number]


def _pairs(arrivals: Arrivals, layer: Ints, number: int, station: Ints, shots: Ints) -> list[Pair]:
    own = np.flatnonzero((layer == number) & np.isin(arrivals.shot, shots))
    picks = np.full((2, len(shots), station.max() + 1), -1)
    is_reverse = (arrivals.receiver_m < arrivals.source_m)[own].astype(int)
    picks[is_reverse, np.searchsorted(shots, arrivals.shot[own]), station[own]] = own
    forward, reverse = picks >= 0
    shared = forward.astype(float) @ reverse.T
    ranks = [np.argsort(np.argsort(-shared, axis, "stable"), axis) for axis in (0, 1)]
    pairs = []
    for a, b in np.argwhere((np.minimum(*ranks) < _PARTNERS) & (shared >= _FEWEST_SHARED)):
        one, other = picks[0, a, forward[a]], picks[1, b, reverse[b]]
        times_s, gaps_m = np.transpose(
            [
                _time_at(arrivals, one, arrivals.source_m[other[0]]),
                _time_at(arrivals, other, arrivals.source_m[one[0]]),
            ]
        )
        best = gaps_m <= gaps_m.min() + arrivals.spacing_m
        stations = np.flatnonzero(forward[a] & reverse[b])
        ends = picks[0, a, stations], picks[1, b, stations]
        timed = bool(arrivals.timed[shots[[a, b]]].all())
        pairs.append(Pair(stations, *ends, times_s[best].mean(), gaps_m.min(), timed))
    return pairs


def _time_at(arrivals: Arrivals, picks: Ints, at_m: float) -> tuple[float, float]:
    """A branch's time at the other shot, and how far that is from its nearest pick."""
    from_m, time_s = arrivals.receiver_m[picks] - at_m, arrivals.time_s[picks]
    slope_s_m = np.polyfit(from_m, time_s, 1)[0]
    nearest = np.argsort(np.abs(from_m))[:3]
    return float(np.median((time_s - slope_s_m * from_m)[nearest])), abs(from_m[nearest[0]])


def tied(arrivals: Arrivals, pairs: list[Pair], count: int) -> tuple[list[Pair], list[str]]:
    """Pairs whose reciprocal time was not measured take their level from those whose time was.

    That also takes out an off-end shot's unchecked trigger. The notes say what stays in doubt.
    """
    near_m = _NEAR_SPACINGS * arrivals.spacing_m
    waiting = sorted(pairs, key=lambda pair: (pair.gap_m > near_m, not pair.timed, pair.gap_m))
    total_s, fold = np.zeros((2, count))
    done, founders = [], []
    while waiting:
        sure = [pair for pair in waiting if pair.timed and pair.gap_m <= near_m]
        ready = sure or [
            _levelled(arrivals, pair, total_s, fold)
            for pair in waiting
            if fold[pair.stations].any()
        ]
        if not ready:
            founders.append(waiting[0])
            ready = waiting[:1]
        taken = {id(pair.stations) for pair in ready}
        waiting = [pair for pair in waiting if id(pair.stations) not in taken]
        for pair in ready:
            total_s[pair.stations] += pair.time_depth_s(arrivals)
            fold[pair.stations] += 1
        done += ready
    notes = []
    if (gap_m := max((pair.gap_m for pair in founders), default=0.0)) > near_m:
        notes.append(
            f"The reciprocal time is extrapolated over {gap_m:.0f} m, so the time-depths may all "
            "be too large or too small. Shoot at both end geophones."
        )
    elif founders:
        notes.append("The shots' triggers are unchecked, and an error would shift the time-depths.")
    return done, notes


def _levelled(arrivals: Arrivals, pair: Pair, total_s: Floats, fold: Floats) -> Pair:
    known = fold[pair.stations] > 0
    stations = pair.stations[known]
    excess_s = np.median(pair.time_depth_s(arrivals)[known] - total_s[stations] / fold[stations])
    return replace(pair, reciprocal_s=pair.reciprocal_s + 2 * float(excess_s))
