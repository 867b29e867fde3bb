"""A survey's electrodes, fitted to what an export can hold."""

from __future__ import annotations

import numpy as np

from qc import Flags, Floats, Ints
from qc.resistivity import REMOTE

_MOST_GRID_NODES = 40_000


def placed(positions: Floats, abmn: Ints) -> Flags:
    """Which electrodes have a position. All that are used must."""
    known = np.asarray(np.isfinite(positions).all(axis=1))
    missing = np.setdiff1d(abmn, [REMOTE, *np.flatnonzero(known) + 1])
    if len(missing):
        raise ValueError(f"electrode {missing[0]} has no position. Add a geometry file")
    return known


def remotes_last(abmn: Ints) -> tuple[Ints, Floats]:
    """With a remote as B rather than A, and N rather than M; and the sign that this gives R."""
    pairs = np.array(abmn).reshape(-1, 2, 2)
    turned = pairs[..., 0] == REMOTE
    pairs[turned] = pairs[turned][:, ::-1]
    return pairs.reshape(-1, 4), (-1.0) ** turned.sum(axis=1)


def _nearest(points: Floats) -> Floats:
    """From each place to the nearest other one."""
    from scipy.spatial import KDTree

    places = np.unique(points, axis=0)
    if len(places) < 2:
        raise ValueError("all the electrodes stand in one place. Add a geometry file")
    return places[KDTree(places).query(places, 2)[1][:, 1]] - places


def smallest_spacing_m(points: Floats) -> float:
    return float(np.linalg.norm(_nearest(points), axis=1).min())


def distances_along_line(points: Floats) -> Floats | None:
    """Level distances, or None if an electrode is off the line by over a third of the spacing.

    A line along x keeps its x. Any other starts from 0, at the end nearer the first electrode.
    """
    if np.ptp(points[:, 1]) == 0:
        return points[:, 0]
    centred = points[:, :2] - points[:, :2].mean(axis=0)
    along, across = (centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]).T
    if np.abs(across).max() > np.median(np.linalg.norm(_nearest(points), axis=1)) / 3:
        return None
    along = along if along[0] <= 0 else -along
    return along - along.min()


def as_grid(points: Floats) -> tuple[Floats, str]:
    """x and y on as few grid lines as can be, and words for the frame if that had to be turned."""
    steps = _nearest(points) @ [1, 1j]
    tolerance_m = 0.02 * np.abs(steps).min()
    turn = np.angle(np.sum(steps**4 / np.abs(steps) ** 4)) / 4  # the same for either set of lines
    turned = ((points - points[0]) @ [1, 1j]) * np.exp(-1j * turn)
    plain, aligned = (
        np.column_stack([_on_shared_lines(axis, tolerance_m) for axis in frame])
        for frame in (points.T, (turned.real, turned.imag))
    )
    if min(_nodes(plain), _nodes(aligned)) > _MOST_GRID_NODES:
        raise ValueError(
            "Res3DInv needs a grid line through every electrode, and these are too scattered. "
            "Use the unified format"
        )
    if _nodes(plain) <= 2 * _nodes(aligned):
        return plain, ""
    origin = f"{points[0, 0]:.3f} {points[0, 1]:.3f}"
    return aligned, f", origin {origin}, x turned {np.degrees(turn):.3f} deg to the left"


def _on_shared_lines(values: Floats, tolerance_m: float) -> Floats:
    starts: list[float] = []
    for value in np.unique(values).tolist():
        if not starts or value - starts[-1] > tolerance_m:
            starts.append(value)
    line = np.searchsorted(starts, values, side="right") - 1
    return np.round(np.bincount(line, values) / np.bincount(line), 4)[line]


def _nodes(points: Floats) -> int:
    return len(np.unique(points[:, 0])) * len(np.unique(points[:, 1]))
