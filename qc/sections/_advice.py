"""Whether a section reaches the target, what would reach it, and what refraction cannot see."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qc._arrays import Floats
from qc._layout import metres
from qc.sections._arrivals import Arrivals
from qc.sections._column import Column
from qc.sections._section import Grid, Section

_SLOWING = 1.4


@dataclass(frozen=True)
class Reach:
    depth_m: float
    target_m: float | None
    message: str
    action: str = ""
    offset_m: float | None = None  # the shot's offset, or the array's length, that would reach it
    spacing_m: float | None = None

    @property
    def reached(self) -> bool | None:
        return None if self.target_m is None else bool(self.depth_m >= self.target_m)


def column_of(section: Section) -> Column | None:
    """The section's usual ground, as deep as it is resolved."""
    if section.velocities_m_s:
        tops_m = [0.0]
        for interface in section.interfaces:
            if not (known_m := interface.depth_m[np.isfinite(interface.depth_m)]).size:
                break
            tops_m.append(max(tops_m[-1], float(np.median(known_m))))
        return Column(np.array(tops_m), np.array(section.velocities_m_s[: len(tops_m)]))
    if not section.grids:
        return None
    grid = section.grids[0]
    rows = np.flatnonzero((grid.y <= resolved_depth_m(grid)) & np.isfinite(grid.values).any(axis=1))
    if not len(rows):
        return None
    tops_m = np.r_[0, (grid.y[rows][1:] + grid.y[rows][:-1]) / 2]
    return Column(tops_m, np.nanmedian(grid.values[rows], axis=1))


def resolved_depth_m(grid: Grid) -> float:
    """That which a quarter of the columns reach: every section is shallow at its ends."""
    deepest_m = np.where(np.isfinite(grid.values), grid.y[:, None], 0).max(axis=0)
    return float(np.quantile(deepest_m[deepest_m > 0], 0.75)) if deepest_m.any() else 0.0


def refraction_reach(column: Column, arrivals: Arrivals, target_m: float | None) -> Reach:
    """One direction alone takes dip for depth, so it counts for only half of its offset."""
    ahead = arrivals.receiver_m > arrivals.source_m
    ways_m = [arrivals.offset_m[way].max(initial=0) for way in (ahead, ~ahead)]
    longest_m = float(max(min(ways_m), max(ways_m) / 2))
    depth_m = column.investigated_m(longest_m, arrivals.spacing_m)
    if target_m is None or depth_m >= target_m:
        return _enough(depth_m, target_m)
    offset_m = math.ceil(column.offset_to_investigate_m(target_m, arrivals.spacing_m))
    spread_m = float(np.ptp(arrivals.receiver_m))
    spacing_m = rounded_up_m(arrivals.spacing_m * offset_m / max(spread_m, arrivals.spacing_m))
    if offset_m <= spread_m:
        action = "shoot at both ends, and stack until the far geophones are picked"
        return _short(depth_m, target_m, f"It needs offsets of {offset_m} m: {action}.", offset_m)
    action = (
        f"It needs offsets of {offset_m} m: shoot {math.ceil(offset_m - spread_m)} m off each end, "
        f"or set the geophones {metres(spacing_m)} m apart."
    )
    return _short(depth_m, target_m, action, offset_m, spacing_m)


def resistivity_reach(
    grid: Grid, longest_m: float, spacing_m: float, target_m: float | None
) -> Reach:
    """The depth of investigation grows in step with the array."""
    depth_m = resolved_depth_m(grid)
    if target_m is None or depth_m >= target_m or not depth_m:
        return _enough(depth_m, target_m)
    length_m = math.ceil(longest_m * target_m / depth_m)
    spacing_m = rounded_up_m(spacing_m * target_m / depth_m)
    action = (
        f"It needs arrays {length_m} m long, where the longest is {longest_m:.0f} m: add deeper "
        f"levels, or set the electrodes {metres(spacing_m)} m apart."
    )
    return _short(depth_m, target_m, action, length_m, spacing_m)


def rounded_up_m(spacing_m: float) -> float:
    step_m = 0.5 if spacing_m > 1 else 0.1
    return round(math.ceil(spacing_m / step_m) * step_m, 1)


def _sees(depth_m: float) -> str:
    return f"the depth of investigation is about {metres(math.floor(10 * depth_m) / 10)} m"


def _enough(depth_m: float, target_m: float | None) -> Reach:
    if target_m is None or depth_m < target_m:
        return Reach(depth_m, target_m, f"{_sees(depth_m).capitalize()}.")
    message = f"The target of {metres(target_m)} m is reached: {_sees(depth_m)}."
    return Reach(depth_m, target_m, message)


def _short(depth_m: float, target_m: float, action: str, *needed_m: float) -> Reach:
    message = f"The target of {metres(target_m)} m is not reached: {_sees(depth_m)}."
    return Reach(depth_m, target_m, message, action, *needed_m)


def blind_spots(section: Section, column: Column, arrivals: Arrivals) -> Iterator[str]:
    hidden = "A thin layer can hide, by never arriving first"
    is_layered = section.velocities_m_s and len(column.tops_m) > 1
    if is_layered and column.tops_m[-1] > 0 and np.isfinite(column.crossovers_m()[-1]):
        depths_m = column.tops_m[-1], column.deepest_with_a_hidden_layer_m()
        hidden += ": the refractor at {} m could then lie at {} m".format(*map(metres, depths_m))
    yield f"{hidden}."
    yield "A slow layer under a faster one is not seen at all, and makes all below seem too deep."
    if (offset_m := _slowing_at_m(arrivals)) is not None:
        yield (
            f"The arrivals slow down beyond about {offset_m:.0f} m of offset. There may be such a "
            "layer here, or the far picks are on a later cycle."
        )


def _slowing_at_m(arrivals: Arrivals) -> float | None:
    """Over ground that gets faster with depth, the mean curve's slope can only fall."""
    edges_m = np.quantile(arrivals.offset_m, [0, 0.15, 0.35, 0.6, 0.85, 1])
    slopes = [_slope(arrivals, *ends_m) for ends_m in pairwise(edges_m)]
    for edge_m, (inner, outer) in zip(edges_m[1:], pairwise(slopes), strict=False):
        if outer[0] - 3 * outer[1] > _SLOWING * (inner[0] + 3 * inner[1]) > 0:
            return float(edge_m)
    return None


def _slope(arrivals: Arrivals, from_m: float, to_m: float) -> tuple[float, float]:
    """Within each shot, so that triggers do not enter; and its standard error."""
    use = (arrivals.offset_m >= from_m) & (arrivals.offset_m <= to_m)
    shot = arrivals.shot[use]

    def centred(values: Floats) -> Floats:
        return values[use] - (np.bincount(shot, values[use])[shot] / np.bincount(shot)[shot])

    offset_m, time_s = centred(arrivals.offset_m), centred(arrivals.time_s)
    if use.sum() < 10 or not (spread := float(offset_m @ offset_m)) > 1e-9:
        return math.nan, math.nan
    slope = float(offset_m @ time_s) / spread
    by_shot = np.bincount(shot, offset_m * (time_s - slope * offset_m))
    return slope, float(
        np.sqrt(by_shot @ by_shot + spread * np.var(time_s - slope * offset_m))
    ) / spread
