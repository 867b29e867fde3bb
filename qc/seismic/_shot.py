"""One shot as the checks see it: its place, its picks, and a way back to its samples."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats, distances
from qc._findings import Finding, Severity
from qc.seismic._curve import Curve, fit_curve
from qc.seismic._gather import Gather
from qc.seismic._layout import position, spacing
from qc.seismic.picking import Picks

_USUAL_SIGMA_S = 0.0005  # for picks that state none
_LEAST_SIGMA_S = 0.0001
_FAST_SOIL_M_S = 2000.0
_FEWEST_PICKS = 4


@dataclass(frozen=True, eq=False)
class Traces:
    """What only a record has. `load` saves keeping a day's samples in memory."""

    picks: Picks
    load: Callable[[], Gather]
    end_s: float
    blows: int = 1
    start_s: float = 0.0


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

    @cached_property
    def offset_m(self) -> Floats:
        return distances(self.receivers, self.source)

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

    @cached_property
    def spacing_m(self) -> float:
        return spacing(self.receivers)

    @cached_property
    def curve(self) -> Curve | None:
        use = self.picked
        if use.sum() < _FEWEST_PICKS or not np.ptp(self.offset_m[use]) > 0:
            return None
        return fit_curve(self.offset_m[use], self.time_s[use], np.hypot(self.doubt_s[use], 5e-4))

    @cached_property
    def mean_slowness_s_m(self) -> float:
        """From the earliest picks to the latest, whichever geophones they are on."""
        early_s, late_s = np.quantile(self.time_s[self.picked], (0.05, 0.95))
        return float((late_s - early_s) / np.ptp(self.offset_m[self.picked]))

    @cached_property
    def overrun_s(self) -> float:
        """The least by which the trigger was late, if the wave was under way before the record."""
        if self.traces is None or self.traces.picks.before_start.sum() < 3:
            return 0.0
        reached_m = float(np.sort(self.offset_m[self.traces.picks.before_start])[-2])
        return max(0.0, reached_m / _FAST_SOIL_M_S - self.traces.start_s) * (
            self.traces.start_s < 1e-3
        )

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
