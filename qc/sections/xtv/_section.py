"""The XTV section of a line, or of a profile through an area."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._cut import cut
from qc.sections._section import Grid, Profile, Section, UnsupportedError
from qc.sections.xtv._columns import Stripped, merge
from qc.sections.xtv._midpoints import midpoint_curves
from qc.sections.xtv._options import Rules, XtvOptions

_MOST_COLUMNS = 120
_DEFAULTS = XtvOptions()


def velocity_grid(arrivals: Arrivals, options: XtvOptions = _DEFAULTS) -> Grid:
    """The section alone, for tomography to start from."""
    found = _along(arrivals, options.starting_rules(), None, 0.0)
    return merge(found.x_m, found.columns, options.start_interpolated)


def xtv(
    arrivals: Arrivals,
    options: XtvOptions = _DEFAULTS,
    azimuth_deg: float | None = None,
    across_m: float = 0.0,
) -> Section:
    found = _along(arrivals, options.rules(), azimuth_deg, across_m)
    return Section(found.profile, (merge(found.x_m, found.columns),))


@dataclass(frozen=True, eq=False)
class _Cut:
    profile: Profile
    x_m: Floats
    columns: list[Stripped]


def _along(arrivals: Arrivals, rules: Rules, azimuth_deg: float | None, across_m: float) -> _Cut:
    if arrivals.frame.is_line:
        profile, span_m = arrivals.profile, arrivals.receiver_m
    else:
        stations = np.vstack([arrivals.sources, arrivals.receivers])
        profile = cut(stations, azimuth_deg, across_m, arrivals.spacing_m)
        span_m = profile.x_m
    steps = min(round(np.ptp(span_m) / arrivals.spacing_m), _MOST_COLUMNS)
    x_m = np.linspace(span_m.min(), span_m.max(), steps + 1)
    curves = midpoint_curves(arrivals, profile, x_m) if steps and len(profile.x_m) > 1 else []
    columns = [Stripped.of(curve, rules) for curve in curves]
    if not any(column.depth_m for column in columns):
        action = "Shoot at both ends and in the middle of the spread"
        if not arrivals.frame.is_line:
            action = "Shoot along it, or choose another azimuth_deg or across_m"
        raise UnsupportedError(
            f"No midpoint on this profile has times that rise with offset. {action}."
        )
    return _Cut(profile, x_m, columns)
