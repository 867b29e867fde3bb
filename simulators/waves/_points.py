"""Sources and receivers between nodes: cubic interpolation over the 4 x 4 nodes around each."""

import numpy as np
from numpy.typing import NDArray

from qc import Floats
from simulators.waves._kernel import Taps
from simulators.waves._medium import PADDING, Medium

_AROUND = np.arange(-1, 3)
_CUBICS = np.linalg.inv(np.vander(_AROUND, increasing=True))  # each column is 1 at one node


def taps_at(
    medium: Medium, points_m: Floats, steps: int, *, gradient: bool
) -> tuple[Taps, NDArray[np.intp]]:
    """Taps that sum to the pressure, or its downward gradient, and the four of each point."""
    column, across = _cubic((points_m[:, 0] - medium.x0_m) / medium.dx_m, slope=False)
    row, down = _cubic(points_m[:, 1] / medium.dz_m, slope=gradient)
    rows = row[:, None] + _AROUND
    down *= np.sign(rows)  # above the free surface lies the negative image of what is below
    if gradient:
        down /= medium.dz_m
    rows = np.abs(rows).ravel()
    order = np.argsort(rows, kind="stable")
    weights = (down[:, :, None] * across[:, None, :]).reshape(-1, len(_AROUND))
    taps = Taps(
        np.searchsorted(rows[order], np.arange(len(medium.velocity_m_s) + PADDING + 1)),
        np.repeat(column + _AROUND[0] + PADDING, len(_AROUND))[order],
        weights[order].astype(np.float32),
        np.zeros((steps + 1, len(rows)), np.float32),
    )
    return taps, np.argsort(order).reshape(-1, len(_AROUND))


def require_inside(medium: Medium, points_m: Floats, what: str) -> None:
    rows, columns = medium.velocity_m_s.shape
    end_m, depth_m = medium.x0_m + (columns - 1) * medium.dx_m, (rows - 1) * medium.dz_m
    slack_m = 1e-3 * min(medium.dx_m, medium.dz_m)
    for x_m, z_m in points_m:
        if not (medium.x0_m - slack_m <= x_m <= end_m + slack_m and 0 <= z_m <= depth_m + slack_m):
            raise ValueError(
                f"The {what} at x = {x_m:g} m, depth {z_m:g} m is outside the model, which runs "
                f"from {medium.x0_m:g} to {end_m:g} m and is {depth_m:g} m deep."
            )


def _cubic(position: Floats, *, slope: bool) -> tuple[NDArray[np.int64], Floats]:
    node = np.floor(position).astype(np.int64)
    cubics = np.polynomial.polynomial.polyder(_CUBICS) if slope else _CUBICS
    return node, np.vander(position - node, len(cubics), increasing=True) @ cubics
