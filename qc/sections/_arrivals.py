"""The corrected picks that every seismic section is made from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats, Ints, distances
from qc._layout import Frame
from qc.sections._section import Profile, UnsupportedError
from qc.seismic import Assessment, Shot, TravelTimeField
from qc.seismic.checks import Verdict


@dataclass(frozen=True, eq=False)
class Arrivals:
    """`shots`, `trigger_s` and `timed` have one entry for each shot point; the rest, each pick."""

    shots: tuple[Shot, ...]  # as recorded
    trigger_s: Floats  # already taken off `time_s`
    timed: Flags  # reciprocity has checked its trigger
    frame: Frame
    field: TravelTimeField
    shot: Ints
    sources: Floats
    receivers: Floats
    time_s: Floats
    sigma_s: Floats

    @staticmethod
    def of(assessment: Assessment) -> Arrivals:
        points = [point for point in assessment.points if point.shot.curve is not None]
        if assessment.time_field is None or assessment.frame is None:
            raise UnsupportedError("There is no shot with picks and known positions yet.")
        shots = tuple(point.shot for point in points)
        trigger_s = np.array([point.trigger_s for point in points])
        shot = np.repeat(np.arange(len(shots)), [s.picked.sum() for s in shots])
        return Arrivals(
            shots,
            trigger_s,
            np.array([p.timing.verdict in (Verdict.SOUND, Verdict.MISTIMED) for p in points]),
            assessment.frame,
            assessment.time_field,
            shot,
            np.array([s.source for s in shots])[shot],
            np.vstack([s.receivers[s.picked] for s in shots]),
            np.concatenate([s.time_s[s.picked] for s in shots]) - trigger_s[shot],
            np.concatenate(
                [np.where(s.sigma_s > 0, s.sigma_s, s.doubt_s)[s.picked] for s in shots]
            ),
        )

    @cached_property
    def offset_m(self) -> Floats:
        return distances(self.sources, self.receivers)

    @cached_property
    def source_m(self) -> Floats:
        """Along the survey's long axis."""
        return self.frame.along(self.sources)

    @cached_property
    def receiver_m(self) -> Floats:
        return self.frame.along(self.receivers)

    @cached_property
    def spacing_m(self) -> float:
        return float(np.median([shot.spacing_m for shot in self.shots]))

    @cached_property
    def profile(self) -> Profile:
        """A line's stations. A buried shot among the geophones does not dent the ground."""
        outside = (self.source_m < self.receiver_m.min()) | (self.source_m > self.receiver_m.max())
        stations = np.vstack([self.receivers, self.sources[outside]])
        x_m, first = np.unique(self.frame.along(stations).round(3), return_index=True)
        return Profile(x_m, stations[first])

    def require_a_line(self) -> None:
        if not self.frame.is_line:
            raise UnsupportedError("It needs a line, and this is an area. Use time-term or xtv.")

    def rms_s(self, modelled_s: Floats) -> float:
        return float(np.sqrt(np.nanmean((modelled_s - self.time_s) ** 2)))
