"""First arrivals through any velocity section."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats
from qc.sections._section import Grid, Profile
from qc.sections.rays._mesh import Mesh, graded, interpolation

_MOST_COLUMNS = 800


def first_arrivals_s(
    profile: Profile,
    grid: Grid,
    source_m: Floats,
    receiver_m: Floats,
    buried_m: Floats | float = 0.0,
    fineness: float = 1.0,
) -> Floats:
    """Seconds between each pair of places along the profile; NaN if the grid resolves nothing.

    The velocity is bilinear between the grid's points, and holds its last value beyond them.
    A source lies `buried_m` below the ground. `fineness` divides the solver's steps.
    """
    if not len(source_m) or not (grid.values > 0).any():
        return np.full(len(source_m), np.nan)
    length_m = max(float(np.ptp(np.r_[source_m, receiver_m, profile.x_m])), 1e-3)
    step_m = np.clip(_usual_step(grid.x) / 4, length_m / _MOST_COLUMNS, length_m / 180) / fineness
    longest_m = float(np.abs(source_m - receiver_m).max())
    deepest_m = min(grid.y[-1] + np.ptp(profile.points[:, 2]), longest_m / 2 + np.max(buried_m))
    depth_m = graded(step_m / 3, 0.03 / fineness, float(max(deepest_m, step_m)))
    # Levels on the grid's own rows keep a sharp interface sharp.
    if len(rows_m := grid.y[(grid.y > 0) & (grid.y < depth_m[-1])]):
        place = np.interp(rows_m, depth_m, np.arange(len(depth_m)))
        nearest = np.rint(place).astype(int)
        depth_m[nearest[nearest > 0]] = rows_m[nearest > 0]
    mesh = Mesh.under(profile, step_m, depth_m, source_m, receiver_m, buried_m)
    return mesh.times_s(1 / velocity_at(grid, mesh.x_m, depth_m))


def velocity_at(grid: Grid, x_m: Floats, depth_m: Floats) -> Floats:
    """[x, depth]. A blank takes the nearest resolved value in its column, or else beside it."""
    resolved = grid.values > 0
    known = np.flatnonzero(resolved.any(axis=0))
    columns = np.array(
        [np.interp(depth_m, grid.y[resolved[:, i]], grid.values[resolved[:, i], i]) for i in known]
    )
    return np.asarray(interpolation(grid.x[known], x_m) @ columns)


def _usual_step(x_m: Floats) -> float:
    return float(np.median(np.diff(x_m))) if len(x_m) > 1 else np.inf
