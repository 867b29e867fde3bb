"""One shot as the checks see it: its place, its picks, and a way back to its samples."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats, distances
from qc._findings import Finding, Severity
from qc._layout import position, spacing
from qc.seismic._curve import Curve, fit_curve
from qc.seismic._gather import Gather
from qc.seismic.picking import EarlyWaves, Picks

GROUND_S = 0.0005  # what uneven ground adds to a pick's own doubt

_USUAL_SIGMA_S = 0.0005  # for picks that state none
_LEAST_SIGMA_S = 0.0001  # so that no one pick outweighs the rest
_FAST_SOIL_M_S = 2000.0  # so the wave took at least this long to the geophones that it had passed
_FEWEST_PICKS = 4  # for a time curve
_FEWEST_MOVING = 3  # one or two may be the crew's feet
_MOSTLY_MOVING = 0.4  # of the nearer geophones; some are just crossing zero, or ring no more
_NO_PRE_TRIGGER_S = 0.001  # a record that starts later has a set delay
_SAME_POINT_M = 0.15  # about a plate's width


@dataclass(frozen=True, eq=False)
class Traces:
    """What only a record has. `load` saves keeping a day's samples in memory."""

    picks: Picks
    load: Callable[[], Gather]
    end_s: float
    blows: int = 1
    start_s: float = 0.0
    taken_off_s: float = 0.0  # by `earlier_by`; `picks` still hold it

    def earlier_by(self, time_s: float) -> Traces:
        def load() -> Gather:
            gather = self.load()
            return replace(gather, start_s=gather.start_s - time_s)

        start_s, end_s = self.start_s - time_s, self.end_s - time_s
        return Traces(self.picks, load, end_s, self.blows, start_s, self.taken_off_s + time_s)


@dataclass(frozen=True, eq=False)
class Shot:
    """`label` follows the word "shot" in a message. Positions are x, y, z in metres."""

    file: str
    label: str
    source: Floats
    receivers: Floats
    time_s: Floats
    sigma_s: Floats
    traces: Traces | None = None
    moved: tuple[int, ...] = ()  # rows whose pick a person set or deleted
    revised_from: Shot | None = None  # the same record, as it was picked alone

    @staticmethod
    def each_in(
        file: str, sources: Floats, receivers: Floats, time_s: Floats, sigma_s: Floats
    ) -> list[Shot]:
        """The shots of a table of picks, numbered in the order in which it first mentions them."""
        _, firsts, owner = np.unique(sources, axis=0, return_index=True, return_inverse=True)
        each = (np.flatnonzero(owner == source) for source in np.argsort(firsts))
        return [
            Shot(file, str(number), sources[rows[0]], receivers[rows], time_s[rows], sigma_s[rows])
            for number, rows in enumerate(each, 1)
        ]

    @property
    def alone(self) -> Shot:
        return self.revised_from or self

    def bare(self) -> Shot:
        """Only its place and its picks, which can go to another process."""
        return replace(self, traces=None, revised_from=None)

    def revised(self, time_s: Floats, sigma_s: Floats) -> Shot:
        """With other picks, but for those that a person set."""
        rows = list(self.moved)
        time_s, sigma_s = time_s.copy(), sigma_s.copy()
        time_s[rows], sigma_s[rows] = self.time_s[rows], self.sigma_s[rows]
        both = (time_s, self.time_s), (sigma_s, self.sigma_s)
        if all(np.array_equal(new, old, equal_nan=True) for new, old in both):
            return self
        return replace(self, time_s=time_s, sigma_s=sigma_s, revised_from=self.alone)

    @cached_property
    def offset_m(self) -> Floats:
        return distances(self.receivers, self.source)

    @cached_property
    def nearest_row(self) -> int:
        return int(np.argmin(self.offset_m))

    @cached_property
    def picked(self) -> Flags:
        return np.isfinite(self.time_s)

    @cached_property
    def doubt_s(self) -> Floats:
        """`sigma_s`, made fit to weigh picks by."""
        stated = np.where(self.sigma_s > 0, self.sigma_s, _USUAL_SIGMA_S)
        if self.traces is None:  # a pick file's errors are often chosen to suit an inversion
            stated = stated * min(1.0, _USUAL_SIGMA_S / float(np.median(stated)))
        return np.maximum(stated, _LEAST_SIGMA_S)

    @property
    def period_s(self) -> float:
        """Zero for a pick file."""
        return self.traces.picks.period_s if self.traces else 0.0

    @cached_property
    def unpicked_share(self) -> float:
        expected = self.traces.picks.expected if self.traces else self.picked
        return float(np.mean(~self.picked[expected])) if expected.any() else 1.0

    @cached_property
    def air_s(self) -> Floats:
        if self.traces is None or (seen := self.traces.picks.pick_free) is None:
            return np.full(len(self.time_s), np.nan)
        return seen.air_s - self.traces.taken_off_s

    @cached_property
    def loudness(self) -> Floats:
        seen = self.traces.picks.pick_free if self.traces else None
        return seen.loudness if seen else np.full(len(self.time_s), np.nan)

    @cached_property
    def early_waves(self) -> EarlyWaves | None:
        if self.traces is None or (seen := self.traces.picks.pick_free) is None:
            return None
        return replace(seen.waves, start_s=seen.waves.start_s - self.traces.taken_off_s)

    @cached_property
    def spacing_m(self) -> float:
        return spacing(self.receivers)

    @cached_property
    def curve(self) -> Curve | None:
        use = self.picked
        if use.sum() < _FEWEST_PICKS or not np.ptp(self.offset_m[use]) > 0:
            return None
        return fit_curve(
            self.offset_m[use], self.time_s[use], np.hypot(self.doubt_s[use], GROUND_S)
        )

    @cached_property
    def mean_slowness_s_m(self) -> float:
        """From the earliest picks to the latest, whichever geophones they are on."""
        early_s, late_s = np.quantile(self.time_s[self.picked], (0.05, 0.95))
        return float((late_s - early_s) / np.ptp(self.offset_m[self.picked]))

    @cached_property
    def overrun_s(self) -> float:
        """The least by which the trigger was late, if the wave was under way before the record."""
        if self.traces is None or self.traces.start_s > _NO_PRE_TRIGGER_S:
            return 0.0
        order = np.argsort(self.offset_m, kind="stable")
        moving = self.traces.picks.before_start[order]
        # Only outwards from the source: traffic and feet move other geophones.
        passed = moving & (np.cumsum(moving) >= _MOSTLY_MOVING * np.arange(1, len(order) + 1))
        if passed.sum() < _FEWEST_MOVING:
            return 0.0
        reached_m = float(self.offset_m[order[passed]][-2])
        return max(0.0, reached_m / _FAST_SOIL_M_S - self.traces.start_s)

    @cached_property
    def point(self) -> tuple[float, float, int]:
        """Equal for records of one shot point into the same geophones."""
        return round(self.source[0], 1), round(self.source[1], 1), self.spread

    @cached_property
    def spread(self) -> int:
        """Equal for shots into the same geophones."""
        return hash((self.receivers.round(1) + 0.0).tobytes())

    def finding(
        self,
        kind: str,
        severity: Severity,
        message: str,
        action: str,
        value: float | None = None,
        unit: str | None = None,
    ) -> Finding:
        source = position(self.source)
        return Finding(kind, severity, message, action, self.file, None, source, value, unit)


def by_point(shots: Sequence[Shot]) -> list[list[Shot]]:
    takes = defaultdict(list)
    for shot in shots:
        takes[shot.point].append(shot)
    return list(takes.values())


def neighbouring(shots: Sequence[Shot], among: Sequence[Shot], count: int) -> list[list[Shot]]:
    """For each shot, the nearest of `among` that were fired somewhere else."""
    if not (shots and among):
        return [[] for _ in shots]
    ours, theirs = (np.array([shot.source[:2] for shot in some]) for some in (shots, among))
    apart_m = distances(ours[:, None], theirs)
    apart_m[apart_m < _SAME_POINT_M] = np.inf
    nearest = np.argsort(apart_m, axis=1, kind="stable")[:, :count]
    elsewhere = np.isfinite(apart_m).sum(axis=1).tolist()
    return [[among[k] for k in row[:n]] for row, n in zip(nearest.tolist(), elsewhere, strict=True)]
