"""One line's readings, inverted."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Flags, Floats, Ints, scatter
from qc.sections._section import Grid, Profile, Restart, UnsupportedError
from qc.sections.ert._blocks import Blocks
from qc.sections.ert._inversion import Fit, Inversion, Schedule
from qc.sections.ert._line import Line
from qc.sections.ert._options import ErtOptions

FEWEST_READINGS = 12
_FEWEST_ELECTRODES = 6
_OUTLYING = 6.0, 0.2  # times the usual miss, and a share of the reading
_NEARLY_THE_SAME = 0.15  # of the readings: after a larger change, the smoothing is found afresh
_DETECTABLE = 4.0  # sigmas that a body of twice the resistivity, as wide as it is deep, must give
_DEEPEST_SEEN = 1.2  # times the deepest reading's median depth
_SIDE_SLOPE = 0.25  # a reading sees to twice its depth on either side of its middle
_ROWS = 48


@dataclass(frozen=True, eq=False)
class Data:
    """Row i of `positions` is electrode i + 1. `error` is relative, and is all that is allowed."""

    positions: Floats
    abmn: Ints
    ohm: Floats
    error: Floats
    buried: Collection[int] = ()


@dataclass(frozen=True, eq=False)
class Solution:
    data: Data
    line: Line
    blocks: Blocks
    inversion: Inversion
    fit: Fit

    @staticmethod
    def of(
        data: Data,
        options: ErtOptions,
        restart: Restart | None = None,
        reference: Floats | None = None,
        schedule: Schedule | None = None,
    ) -> Solution:
        """A `reference`, of the same readings' blocks, is the start and what to stay close to."""
        if len(data.ohm) < FEWEST_READINGS or len(np.setdiff1d(data.abmn, 0)) < _FEWEST_ELECTRODES:
            raise UnsupportedError(
                f"A 2-D section needs {FEWEST_READINGS} sound readings on {_FEWEST_ELECTRODES} "
                "electrodes with known positions."
            )
        line = Line(data.positions, data.abmn, data.buried)
        if np.mean(data.ohm * line.half_space_ohm > 0) < 0.5:
            raise UnsupportedError(
                "Most apparent resistivities are negative. Check the electrodes' positions, and "
                "that M and N are not exchanged."
            )
        blocks = Blocks(line.mesh, line.spacing_m)
        inversion = Inversion(
            line, blocks, data.ohm, data.error, options, schedule or Schedule(), reference
        )
        if restart and abs(len(data.ohm) / restart.count - 1) <= _NEARLY_THE_SAME:
            fit = inversion.run(blocks.sampled(restart.model), restart.smoothing)
        else:
            fit = inversion.run(reference)
        return Solution(data, line, blocks, inversion, fit)

    @cached_property
    def used(self) -> Flags:
        """All but the readings that no section fits, and that had next to no say in this one."""
        times, share = _OUTLYING
        wild = np.abs(self.fit.misses) > times * max(scatter(self.fit.misses), 1.0)
        return ~(wild & (np.abs(self.fit.misses) * self.data.error > share))

    @cached_property
    def relative_misses(self) -> Floats:
        return self.fit.modelled_ohm / self.data.ohm - 1

    @cached_property
    def x_m(self) -> Floats:
        """The middles of the columns of cells, from the first electrode to the last."""
        mesh = self.line.mesh
        x_m, ends_m = mesh.centres_m[0][mesh.inner], mesh.electrodes[[0, -1], 0]
        return x_m if self.line.burial_m.any() else x_m[slice(*np.searchsorted(x_m, ends_m))]

    @cached_property
    def profile(self) -> Profile:
        line, mesh = self.line, self.line.mesh
        x_m, ground_m = (
            each[mesh.inner.start : mesh.inner.stop + 1] for each in (mesh.x_m, mesh.ground_m)
        )
        along_m, across_m = line.frame.plane(line.stakes).T
        order = np.argsort(along_m)
        places = line.frame.ground(x_m, np.interp(x_m, along_m[order], across_m[order]))
        return Profile(x_m, np.c_[places, ground_m])

    def restart(self) -> Restart:
        mesh = self.line.mesh
        x_m = np.unique(np.r_[mesh.centres_m[0][mesh.inner], self.blocks.x_m].round(6))
        model = Grid(x_m, *self.blocks.grid(self.fit.log_ohm_m, x_m), "Log resistivity")
        return Restart(model, self.fit.smoothing, len(self.data.ohm))

    def drawn(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The blocks' values on an even grid: x, depth, and NaN where the readings do not reach."""
        values = self._on_rows(values)
        return self.x_m, self._depth_m, np.where(self._reached, values, np.nan)

    @cached_property
    def _depth_m(self) -> Floats:
        bottom_m = min(_DEEPEST_SEEN * self.line.deepest_m, self.blocks.depth_m.max())
        return (np.arange(_ROWS) + 0.5) * bottom_m / _ROWS

    def _on_rows(self, values: Floats) -> Floats:
        layers_m, rows = self.blocks.grid(values, self.x_m)
        return np.array([np.interp(self._depth_m, layers_m, column) for column in rows.T]).T

    @cached_property
    def _reached(self) -> Flags:
        blocks = self.blocks
        body_m2 = np.maximum(blocks.away_m, self.line.spacing_m) ** 2
        signal = np.sqrt(self.fit.jacobian.information(self.fit.weight)) / blocks.area_m2
        sigmas = np.log(2) * body_m2 * signal + 1e-9
        # The outermost blocks reach far into the padding, and so would seem the best seen.
        inside = np.flatnonzero(~blocks.is_edge)
        places = np.c_[blocks.x_m, blocks.depth_m]
        nearest = inside[cKDTree(places[inside]).query(places)[1]] if len(inside) else slice(None)
        seen = self._on_rows(np.log(np.minimum(sigmas, sigmas[nearest]))) > np.log(_DETECTABLE)
        if self.line.burial_m.any():
            return seen
        return np.logical_or.accumulate(seen[::-1])[::-1] & (
            self._depth_m[:, None] <= self._under_m()
        )

    def _under_m(self) -> Floats:
        """For each column, how deep the readings around it look. None sees out sideways."""
        line = self.line
        x_m = np.r_[np.nan, line.mesh.electrodes[:, 0]][line.abmn[self.used]]
        depth_m = np.minimum(line.median_depth_m[self.used], line.deepest_m)
        deepest_m = np.full(len(self.x_m) + 1, line.spacing_m / 2)
        middle_m = (np.nanmin(x_m, axis=1) + np.nanmax(x_m, axis=1)) / 2
        np.maximum.at(deepest_m, np.searchsorted(self.x_m, middle_m), _DEEPEST_SEEN * depth_m)
        aside_m = np.abs(self.x_m[:, None] - self.x_m)
        return (deepest_m[:-1] - _SIDE_SLOPE * aside_m**2 / deepest_m[:-1]).max(axis=1)
