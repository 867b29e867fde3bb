"""Where one shot's own times put its source and its cables. The trigger plays no part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from qc._arrays import Floats, Ints, distances
from qc.seismic._curve import fit_curve
from qc.seismic._layout import Frame
from qc.seismic._shot import Shot

_NEAR_TRACES = 14
# In geophone spacings. Only a shot near an end has traces as far out as the last few.
_KNOTS = np.array([np.inf, 1, 2, 3, 4.5, 6, 7, 8, 9, 10, 11, 12])
_GROUND_S = 0.0005  # what uneven ground adds to a pick's own doubt
_CABLE_LENGTHS = (12, 24)


@dataclass(frozen=True, eq=False)
class Located:
    """`gain` is the log-likelihood by which `source` beats the logged position."""

    source: Floats
    gain: float
    beyond_the_end: bool = False


@dataclass(frozen=True)
class Miswiring:
    """Channels count from 1."""

    first: int
    last: int
    swapped: bool  # the two halves of that range; otherwise the range runs backwards

    def order(self, channels: int) -> Ints:
        order = np.arange(channels)
        part = order[self.first - 1 : self.last]
        part[:] = np.roll(part, len(part) // 2) if self.swapped else part[::-1].copy()
        return order


def locate(shot: Shot) -> Located:
    """The source about which the earliest picks fall best on one rising curve."""
    if shot.picked.sum() < 6:
        return Located(shot.source, 0.0)
    receivers, time_s = shot.receivers[shot.picked], shot.time_s[shot.picked]
    apex = _apex(receivers, time_s)
    frame, unit_m = Frame.of(receivers), shot.spacing_m
    by_distance = np.argsort(distances(receivers, apex))
    used, ground_s, knots = by_distance[:_NEAR_TRACES], np.full(_NEAR_TRACES, _GROUND_S), _KNOTS
    if not frame.is_line:  # the nearest geophones may all be on one cable
        used, knots = np.r_[used, by_distance[_NEAR_TRACES::3]], np.r_[_KNOTS[:5], 9, 18]
        ground_s = np.r_[ground_s, np.full(len(used), 4 * _GROUND_S)]
    points, time_s = receivers[used], time_s[used]
    sigma_s = np.hypot(shot.doubt_s[shot.picked][used], ground_s[: len(used)])

    def cost(source: Floats) -> float:
        return cost_at(*source.round(9).tolist())

    @cache  # the search comes back to where it has been
    def cost_at(*place: float) -> float:
        source = np.array(place)
        offset_m = distances(points, source)
        curve = fit_curve(offset_m, time_s, sigma_s, offset_m.min() + unit_m * knots)
        misfit = _loss((time_s - curve.at(offset_m)) / sigma_s)
        return misfit + 0.2 * float(np.log1p(distances(source, shot.source) / unit_m))

    def on_ground(point: Floats) -> Floats:
        nearest = points[np.argsort(distances(points[:, :2], point[:2]))[:2]]
        return np.r_[point[:2], nearest[:, 2].mean()]

    x, y = frame.axis
    ways = np.array([[x, y, 0], [-y, x, 0]])[: 1 if frame.is_line else 2]
    aside = float(frame.across(shot.source) - frame.across(apex)) if frame.is_line else 0.0
    start = apex + np.array([-y, x, 0]) * aside * (abs(aside) < distances(apex, shot.source) / 1.2)
    logged = cost(shot.source)
    best, least = min((shot.source, logged), (start, cost(start)), key=lambda trial: trial[1])
    for stride_m in unit_m * np.array([1, 0.5, 0.25, 0.12, 0.06]):
        for _ in range(2):
            trials = [on_ground(best + way) for way in stride_m * np.r_[ways, -ways]]
            costs = [cost(trial) for trial in trials]
            if min(costs) >= least:
                break
            best, least = trials[int(np.argmin(costs))], min(costs)
    along = frame.along(points) - frame.along(best)
    outside = frame.is_line and min(along.max(), -along.min()) < 0.5 * unit_m
    return Located(best, logged - least, bool(outside))


def locate_by_likeness(shot: Shot, neighbours: Sequence[Shot]) -> Located:
    """At the end of a line a shot has no apex, so borrow the curve that its neighbours share.

    A move is only offered if it leaves no trigger error to explain.
    """
    columns = [(s.offset_m[s.picked], s.time_s[s.picked]) for s in neighbours]
    offset_m, time_s = (np.concatenate(column) for column in zip(*columns, strict=True))
    curve = fit_curve(offset_m, time_s, np.full(len(time_s), 2 * _GROUND_S))
    near = np.flatnonzero(shot.picked)[np.argsort(shot.offset_m[shot.picked])[:_NEAR_TRACES]]
    way = np.r_[Frame.of(shot.receivers).axis, 0]
    trials = shot.source + np.outer(shot.spacing_m * np.linspace(-8, 8, 321), way)
    late_s = shot.time_s[near] - curve.at(distances(trials[:, None], shot.receivers[near]))
    trigger_s = np.median(late_s, axis=1)
    sigma_s = np.hypot(shot.doubt_s[near], _GROUND_S)
    costs = np.array([_loss(row / sigma_s) for row in late_s - trigger_s[:, None]])
    costs_if_timely = costs + 2 * np.log1p((trigger_s / (2 * _GROUND_S)) ** 2)
    best = int(np.argmin(costs_if_timely))
    return Located(trials[best], float(costs[len(trials) // 2] - costs_if_timely[best]))


def _apex(receivers: Floats, time_s: Floats) -> Floats:
    """The earliest geophone, not counting one that is early all alone."""
    earliest = np.argsort(time_s)[:5]
    apart_m = distances(receivers[earliest, None], receivers[earliest]).sum(axis=1)
    return receivers[earliest[np.argmax(apart_m <= 2.5 * apart_m.min())]]


def _loss(standardised: Floats) -> float:
    return float(2 * np.log1p(standardised**2 / 4).sum())


def miswiring(shot: Shot) -> Miswiring | None:
    """The reversed or swapped cable, if any, that turns ragged picks into a regular curve."""
    if shot.traces is None or shot.curve is None:
        return None
    count = len(shot.receivers)
    as_logged = _raggedness(shot, np.arange(count))
    if as_logged < _GROUND_S:
        return None
    likeliest = sorted(_ways_to_miswire(count), key=lambda way: _zigzag(shot, way.order(count)))
    trials = {way: _raggedness(shot, way.order(count)) for way in likeliest[:3]}
    best = min(trials, key=lambda way: trials[way])
    return best if trials[best] < min(0.45 * as_logged, as_logged - _GROUND_S) else None


def allows(shot: Shot, wiring: Miswiring) -> bool:
    """Whether a fault that another record shows fits this one better than no fault."""
    count = len(shot.receivers)
    if (
        shot.traces is None
        or shot.curve is None
        or (wiring.last - wiring.first + 1, wiring.swapped) == (count, False)
    ):
        return (
            False  # a whole spread turned round could be one wrong position, so each must show it
        )
    return _raggedness(shot, wiring.order(count)) < 0.9 * _raggedness(shot, np.arange(count))


def _ways_to_miswire(count: int) -> Iterator[Miswiring]:
    yield Miswiring(1, count, swapped=False)
    for length in sorted({*_CABLE_LENGTHS, count // 2}):
        if length >= 6 and count % length == 0 and 1 < count // length <= 8:
            for first in range(1, count, length):
                yield Miswiring(first, first + length - 1, swapped=False)
                if first + length <= count:
                    yield Miswiring(first, first + 2 * length - 1, swapped=True)


def _zigzag(shot: Shot, order: Ints) -> float:
    """A quick stand-in for raggedness: how far the times are from being in order of offset."""
    time_s = shot.time_s[shot.picked][np.argsort(shot.offset_m[order][shot.picked])]
    return float(np.abs(time_s - np.sort(time_s)).sum())


def _raggedness(shot: Shot, order: Ints) -> float:
    """Mean distance of the picks from one curve, were the channels at these geophones."""
    offset_m, time_s = shot.offset_m[order][shot.picked], shot.time_s[shot.picked]
    knots_m = offset_m.min() + shot.spacing_m * np.array([1, 2, 4, 7, 12, 20, np.inf])
    curve = fit_curve(offset_m, time_s, np.full(len(time_s), 0.002), knots_m)
    return float(np.abs(time_s - curve.at(offset_m)).mean())
