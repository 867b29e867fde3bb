"""The XTV section of a line, or of a profile through an area."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, distances
from qc._layout import metres
from qc.sections._arrivals import Arrivals
from qc.sections._cut import cut
from qc.sections._section import Plot, Profile, Section, UnsupportedError
from qc.sections.rays import first_arrivals_s
from qc.sections.xtv import _working
from qc.sections.xtv._columns import Stripped, filled, merge, strip_each
from qc.sections.xtv._midpoints import ground, midpoint_curves
from qc.sections.xtv._options import Rules, XtvOptions

_MOST_COLUMNS = 120
_AZIMUTHS = 4
_DEFAULTS = XtvOptions()


def xtv(
    arrivals: Arrivals,
    options: XtvOptions = _DEFAULTS,
    azimuth_deg: float | None = None,
    across_m: float = 0.0,
) -> Section:
    rules = options.rules()
    found = _along(arrivals, rules, azimuth_deg, across_m)
    grid, table = merge(found.x_m, found.columns), _working.table(found.x_m, found.columns)
    plots = [_working.methods(table), _working.curves(found.x_m, found.columns)]
    if arrivals.frame.is_line:
        places_m = arrivals.source_m, arrivals.receiver_m
        modelled_s = first_arrivals_s(found.profile, filled(grid), *places_m)
    else:
        modelled_s = _flat_times_s(arrivals, found)
        plots += _other_azimuths(arrivals, rules, found)
    return Section(
        found.profile,
        (grid,),
        modelled_s=modelled_s,
        plots=tuple(plots),
        notes=tuple(_notes(arrivals, found)),
        tables={"triples": table},
    )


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
    columns = strip_each(curves, rules)
    if not any(column.depth_m for column in columns):
        action = "Shoot at both ends and in the middle of the spread"
        if not arrivals.frame.is_line:
            action = "Shoot along it, or choose another azimuth_deg or across_m"
        raise UnsupportedError(
            f"No midpoint on this profile has times that rise with offset. {action}."
        )
    return _Cut(profile, x_m, columns)


def _flat_times_s(arrivals: Arrivals, found: _Cut) -> Floats:
    """Each pick's, from the nearest column whose curve is as long, or else from the longest."""
    reach_m = np.array([column.reach_m if column.depth_m else -1 for column in found.columns])
    centres = (arrivals.sources + arrivals.receivers)[:, :2] / 2
    needed_m = np.minimum(arrivals.offset_m, reach_m.max())
    modelled_s, nearest_m = np.zeros(len(centres)), np.full(len(centres), np.inf)
    for k, middle in enumerate(ground(found.profile, found.x_m)[:, :2]):
        apart_m = distances(centres, middle)
        if (take := (reach_m[k] >= needed_m) & (apart_m < nearest_m)).any():
            modelled_s[take] = found.columns[k].times_s(arrivals.offset_m[take])
            nearest_m[take] = apart_m[take]
    return modelled_s


def _other_azimuths(arrivals: Arrivals, rules: Rules, chosen: _Cut) -> list[Plot]:
    east_m, north_m, _ = chosen.profile.points[-1] - chosen.profile.points[0]
    first_deg = round(float(np.degrees(np.arctan2(east_m, north_m))))
    grids = {first_deg % 360: merge(chosen.x_m, chosen.columns)}
    for azimuth_deg in range(first_deg, first_deg + 180, 180 // _AZIMUTHS)[1:]:
        with suppress(UnsupportedError):  # no rays run that way
            other = _along(arrivals, rules, azimuth_deg, 0.0)
            grids[azimuth_deg % 360] = merge(other.x_m, other.columns)
    return _working.azimuths(grids)


def _notes(arrivals: Arrivals, found: _Cut) -> Iterator[str]:
    if not arrivals.frame.is_line:
        yield (
            "On an area, the fit is that of flat layers: each pick is compared with the nearest "
            "column of this profile, however far to the side it lies."
        )
    if len(arrivals.shots) == 1:
        yield "One shot cannot tell a dip from a change of velocity. Shoot from the other end too."
    if (nearest_m := float(arrivals.offset_m.min())) > 3 * arrivals.spacing_m:
        yield (
            f"No offset is under {metres(nearest_m)} m, so the velocity near the surface is a "
            "guess, and so are the depths. Shoot close to a geophone."
        )
