"""Where the survey has data: its traces, their fold, and those that lie in a slice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Flags, Floats, distances
from qc._layout import Frame, step
from qc.seismic._field import SliceKind
from qc.seismic._reshoots import Point


@dataclass(frozen=True, eq=False)
class Coverage:
    """A row for each trace, at its x and y. `time_s` has known trigger errors off, or is NaN."""

    sources: Floats
    receivers: Floats
    time_s: Floats
    spacing_m: float
    stations: Floats  # each shot point, and the geophones of each spread
    longest_m: float

    @staticmethod
    def of(points: Sequence[Point]) -> Coverage:
        shots = [point.shot for point in points]
        spreads = {shot.spread: shot.receivers for shot in shots}
        return Coverage(
            np.vstack([np.tile(shot.source[:2], (len(shot.receivers), 1)) for shot in shots]),
            np.vstack([shot.receivers[:, :2] for shot in shots]),
            np.concatenate([point.shot.time_s - point.trigger_s for point in points]),
            float(np.median([step(receivers) for receivers in spreads.values()])),
            np.vstack([*(shot.source for shot in shots), *spreads.values()])[:, :2],
            max(float(shot.offset_m.max()) for shot in shots),
        )

    @property
    def picked(self) -> Flags:
        return np.isfinite(self.time_s)

    @property
    def midpoints(self) -> Floats:
        return (self.sources + self.receivers) / 2

    @property
    def offset_m(self) -> Floats:
        return distances(self.sources, self.receivers)

    def in_slice(
        self, frame: Frame, kind: SliceKind, at_m: float, across_m: float
    ) -> tuple[Flags, Floats]:
        """The picks that lie in a slice of the field, and every trace's place along it."""
        source, receiver = frame.along(self.sources), frame.along(self.receivers)
        midpoint = (source + receiver) / 2
        held, free = {
            "shot": (source, receiver),
            "receiver": (receiver, source),
            "offset": (self.offset_m, midpoint),
            "midpoint": (midpoint, self.offset_m),
        }[kind]
        inside = self.picked & (np.abs(held - at_m) < 0.499 * self.spacing_m)
        for ends in () if frame.is_line else (self.sources, self.receivers):
            inside &= np.abs(frame.across(ends) - across_m) <= self.spacing_m
        return inside, free


def bins(values: Floats, width: float, most: int) -> tuple[Floats, Floats]:
    """Centres and edges. Bins are 1, 2, 4 or more widths, so that regular stations do not beat.

    >>> bins(np.array([0.0, 1, 2, 3]), 1.0, 10)[0].tolist()
    [0.0, 1.0, 2.0, 3.0]
    """
    size = width * 2 ** np.ceil(np.log2(max(1.0, float(np.ptp(values)) / width / most)))
    # Shots halfway between geophones put midpoints on the half widths: keep edges off those.
    first = values.min() - 0.499 * width
    edges = first + size * np.arange((values.max() - first) // size + 2)
    return (edges[:-1] + size / 2 - 0.001 * width).round(6) + 0.0, edges
