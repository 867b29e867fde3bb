"""The shape of a survey on the ground: a line or an area, and how closely it is sampled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, distances
from qc._findings import Position

_WIDEST_LINE = 0.04  # of its length
_ALONG_AN_AXIS, _LOCAL_M = 0.9999, 1e4  # a cosine, within a degree; and map coordinates are larger


@dataclass(frozen=True, eq=False)
class Frame:
    """Axes along and across a survey. On a line that follows x or y, `along` is that coordinate."""

    origin: Floats
    axis: Floats
    is_line: bool

    @staticmethod
    def of(points: Floats) -> Frame:
        centre = points[:, :2].mean(axis=0)
        ground = points[:, :2] - centre
        axis = np.linalg.eigh(ground.T @ ground)[1][:, 1] if ground.any() else np.array([1.0, 0.0])
        axis = axis * np.sign(axis[np.argmax(np.abs(axis))])
        along, across = ground @ axis, ground @ [-axis[1], axis[0]]
        is_line = bool(np.ptp(across) <= _WIDEST_LINE * np.ptp(along))
        start = centre + along.min() * axis
        if np.abs(axis).max() > _ALONG_AN_AXIS and np.abs(centre @ axis) < _LOCAL_M:
            axis = np.round(axis)
            start = centre - (centre @ axis) * axis
        return Frame(start, axis, is_line)

    def along(self, points: Floats) -> Floats:
        return (points[..., :2] - self.origin) @ self.axis

    def across(self, points: Floats) -> Floats:
        return (points[..., :2] - self.origin) @ np.array([-self.axis[1], self.axis[0]])

    def plane(self, points: Floats) -> Floats:
        return np.stack([self.along(points), self.across(points)], axis=-1)

    def ground(self, along: Floats, across: Floats | float = 0.0) -> Floats:
        """The x and y of places given along and across the survey."""
        normal = np.array([-self.axis[1], self.axis[0]])
        return self.origin + np.multiply.outer(along, self.axis) + np.multiply.outer(across, normal)

    def place(self, point: Floats) -> str:
        """A position in the crew's words.

        >>> Frame.of(np.array([[0.0, 0, 0], [46, 0, 0]])).place(np.array([10.0, 0, 0]))
        '10 m'
        """
        if self.is_line:
            return f"{metres(float(self.along(point)))} m"
        return f"x {metres(point[0])}, y {metres(point[1])}"


def metres(length_m: float) -> str:
    return f"{round(length_m, 1) + 0.0:.1f}".removesuffix(".0")


def position(point: Floats) -> Position:
    x, y, z = (round(float(value), 3) + 0.0 for value in point)
    return x, y, z


def spacing(receivers: Floats) -> float:
    """The usual distance from a geophone to its nearest neighbour."""
    from scipy.spatial import cKDTree

    stations = np.unique(receivers.round(3), axis=0)
    if len(stations) < 2:
        return 1.0
    return float(np.median(cKDTree(stations).query(stations, k=2)[0][:, 1]))


def rolled_on(points: Floats, spread: Floats, stations: float) -> Floats:
    """Where points are once a spread has moved on. Past its ends, the ground is taken as level.

    >>> spread = np.array([[0.0, 0, 10], [2, 0, 11], [4, 0, 12]])
    >>> rolled_on(spread, spread, 1).tolist()
    [[2.0, 0.0, 11.0], [4.0, 0.0, 12.0], [6.0, 0.0, 12.0]]
    """
    pace = (spread[-1] - spread[0]) * [1, 1, 0] / max(len(spread) - 1, 1)
    moved, order = points + stations * pace, np.argsort(spread @ pace)
    moved[..., 2] = np.interp(moved @ pace, (spread @ pace)[order], spread[order, 2])
    return moved


def step(receivers: Floats) -> float:
    """The usual distance from one channel's geophone to the next channel's."""
    steps = distances(receivers[1:], receivers[:-1])
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0
