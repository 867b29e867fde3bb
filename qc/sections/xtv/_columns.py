"""The ground under each midpoint, and the section that the columns make side by side."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc._arrays import Floats
from qc.sections._column import Column
from qc.sections._section import Grid
from qc.sections.xtv._options import Rules
from qc.sections.xtv._strip import Layer, strip
from qc.sections.xtv._triples import MidpointCurve, bend_costs_of, triples_of

_ROWS = 100
_SAMPLES = 4  # in each row
_SKIMMED = 0.2  # the depth that the last wave vouches for, as a share of its run beyond its triple


@dataclass(frozen=True, eq=False)
class Stripped:
    curve: MidpointCurve
    layers: list[Layer]
    reach_m: float

    @cached_property
    def bottoms_m(self) -> Floats:
        return np.cumsum([layer.thickness_m for layer in self.layers])

    @cached_property
    def depth_m(self) -> float:
        """To which it is resolved. A head wave only skims its refractor."""
        if not self.layers:
            return 0.0
        last = self.layers[-1]
        has_stepped = last.bottom_m_s < last.triple.velocity_m_s
        run_m = max(self.reach_m - last.triple.offset_m, 0.1 * self.reach_m * has_stepped)
        return float(self.bottoms_m[-1]) + _SKIMMED * run_m

    def velocities_m_s(self, depth_m: Floats, interpolated: bool = False) -> Floats:
        """The last triple's goes on down. `interpolated` joins the layers' middles by ramps."""
        ends_m = np.c_[np.r_[0, self.bottoms_m[:-1]], self.bottoms_m]
        speeds = np.array([(layer.top_m_s, layer.bottom_m_s) for layer in self.layers])
        below_m = self.bottoms_m[-1]
        if interpolated:
            is_thick = ends_m[:, 1] > ends_m[:, 0]
            ends_m, speeds = ends_m[is_thick].mean(axis=1), speeds[is_thick].mean(axis=1)
            below_m = self.depth_m
        last_m_s = self.layers[-1].triple.velocity_m_s
        return np.interp(depth_m, np.r_[ends_m.ravel(), below_m], np.r_[speeds.ravel(), last_m_s])

    def times_s(self, offset_m: Floats) -> Floats:
        """First arrivals, were the ground everywhere like this."""
        tops_m = np.unique(np.r_[np.linspace(0, 1, 60) ** 2 * self.bottoms_m[-1], self.bottoms_m])
        middles_m = tops_m + np.diff(tops_m, append=tops_m[-1] + 1) / 2
        return Column(tops_m, self.velocities_m_s(middles_m)).times_s(offset_m)


def strip_each(curves: list[MidpointCurve], rules: Rules) -> list[Stripped]:
    costs, columns = bend_costs_of(curves, rules), []
    for curve in curves:
        triples, reach_m = triples_of(curve, rules, costs)
        columns.append(Stripped(curve, strip(triples, rules), reach_m))
    return columns


def merge(x_m: Floats, columns: list[Stripped], interpolated: bool = False) -> Grid:
    """Each cell is its own column's, unless both neighbours outvote it. Nothing is spread."""
    depths_m = np.array([column.depth_m for column in columns])
    row_m = depths_m.max() / _ROWS
    y_m = (np.arange(_ROWS) + 0.5) * row_m
    fine_m = (np.arange(_ROWS * _SAMPLES) + 0.5) * row_m / _SAMPLES
    values = np.full((_ROWS, len(x_m)), np.nan)
    for k in np.flatnonzero(depths_m):
        slowness = 1 / columns[k].velocities_m_s(fine_m, interpolated)
        cells_m_s = 1 / slowness.reshape(_ROWS, _SAMPLES).mean(axis=1)
        values[:, k] = np.where(y_m - row_m / 2 < depths_m[k], cells_m_s, np.nan)
    voted = np.median([values[:, :-2], values[:, 1:-1], values[:, 2:]], axis=0)
    values[:, 1:-1] = np.where(np.isnan(voted), values[:, 1:-1], voted)
    return Grid(x_m, y_m, values, "Velocity (m/s)")


def filled(grid: Grid) -> Grid:
    """For rays to cross: under a shallow column lies what its neighbours found at that depth."""
    values = grid.values.copy()
    for row, above in zip(values, [np.zeros(len(grid.x)), *values], strict=False):
        known = np.isfinite(row)
        beside = 1 / np.interp(grid.x, grid.x[known], 1 / row[known])
        row[~known] = np.maximum(beside, above)[~known]
    return replace(grid, values=values)
