"""Regular arrays that were never laid out, read from the resistance field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.spatial import Delaunay, QhullError, cKDTree

from qc._arrays import Flags, Floats, Ints
from qc._layout import Frame, spacing
from qc.resistivity._arrays import points_of
from qc.resistivity.field import ResistanceField

ArrayName = Literal["wenner", "schlumberger", "dipole-dipole", "pole-pole"]

_LOOSEST = 0.15  # sigma over the value, beyond which the survey does not constrain a reading
_MOST_READINGS = 6000
_MOST_ELECTRODES = 2500
_REMOTE = -1


@dataclass(frozen=True, eq=False)
class Virtual:
    """Only the readings that the survey constrains. `level` is the array's a or n, from 1."""

    positions: Floats
    abmn: Ints
    level: Ints
    ohm: Floats
    sigma_ohm: Floats


def _steps(array: ArrayName, level: int) -> tuple[int, int, int, int]:
    """A, B, M and N, in spacings from the first stake. Each gives a positive resistance."""
    return {
        "wenner": (0, 3 * level, level, 2 * level),
        "schlumberger": (0, 2 * level + 1, level, level + 1),
        "dipole-dipole": (1, 0, level + 1, level + 2),
        "pole-pole": (0, _REMOTE, level, _REMOTE),
    }[array]


def virtual_array(
    field: ResistanceField,
    stakes: Floats,
    array: ArrayName,
    spacing_m: float | None = None,
    azimuth_deg: float | None = None,
) -> Virtual:
    """Along a line's own course; or on an area, parallel lines at an azimuth from north (y).

    `stakes` are the x, y, z in metres of the electrodes that were used. On ground of 100 ohm m:

    >>> stakes = np.outer(np.arange(16.0), [1, 0, 0])
    >>> rows = [(i, i + 3*a, i + a, i + 2*a) for a in (1, 2, 3) for i in range(1, 17 - 3*a)]
    >>> field = ResistanceField.fit(stakes, rows, [50 / (np.pi * (m - a)) for a, _, m, _ in rows])
    >>> dipoles = virtual_array(field, stakes, "dipole-dipole")
    >>> dipoles.abmn[0].tolist(), round(float(dipoles.ohm[0]), 2)  # 100 / (6 pi)
    ([2, 1, 3, 4], 5.31)
    """
    if array not in get_args(ArrayName):
        raise ValueError(f"the arrays are {', '.join(get_args(ArrayName))}; not {array!r}")
    stakes = np.asarray(stakes, float)
    spacing_m = spacing_m or spacing(stakes)
    lines = _lines(stakes, spacing_m, azimuth_deg)
    rows, first = [], 1
    for line in lines:
        for level in range(1, min(len(line), 9 if array == "dipole-dipole" else 40)):
            steps = np.array(_steps(array, level))
            starts = first + np.arange(len(line) - steps.max())[:, None]
            abmn = np.where(steps == _REMOTE, 0, starts + steps)
            rows.append(np.c_[abmn, np.full(len(abmn), level)])
        first += len(line)
    table = np.vstack([np.zeros((0, 5), int), *rows])
    table = table[np.argsort(table[:, 4], kind="stable")[:_MOST_READINGS]]
    if not len(table):
        raise ValueError(f"no {array} array with a spacing of {spacing_m:g} m fits the survey")
    positions = np.vstack(lines)
    ohm, sigma_ohm = field.predict_at(points_of(positions, table[:, :4]))
    known = sigma_ohm < _LOOSEST * np.abs(ohm)
    return Virtual(positions, table[known, :4], table[known, 4], ohm[known], sigma_ohm[known])


def _lines(stakes: Floats, spacing_m: float, azimuth_deg: float | None) -> list[Floats]:
    frame = Frame.of(stakes)
    if azimuth_deg is not None and not frame.is_line:
        angle = np.radians(azimuth_deg)
        frame = Frame(frame.origin, np.array([np.sin(angle), np.cos(angle)]), False)
    along, across = frame.plane(stakes).T
    if frame.is_line:  # the tape follows the slope
        course = stakes[np.argsort(along)]
        tape_m = np.r_[0, np.cumsum(np.linalg.norm(np.diff(course, axis=0), axis=1))]
        marks = _marks(tape_m, spacing_m, _MOST_ELECTRODES)
        return [np.stack([np.interp(marks, tape_m, axis) for axis in course.T], axis=1)]
    sides = _marks(across, max(spacing_m, spacing(stakes)), _MOST_ELECTRODES)
    marks = _marks(along, spacing_m, _MOST_ELECTRODES / len(sides))
    grid = np.array([on_the_ground(frame.ground(marks, side), stakes) for side in sides])
    inside = within(grid.reshape(-1, 3), stakes).reshape(len(sides), -1)
    return [line[keep] for line, keep in zip(grid, inside, strict=True)]


def _marks(values: Floats, step: float, most: float) -> Floats:
    count = int(np.ptp(values) / step + 1.01)
    if count > most:
        raise ValueError(f"a spacing of {step:g} m would take over {_MOST_ELECTRODES} electrodes")
    return values.min() + step * np.arange(count)


def on_the_ground(xy: Floats, stakes: Floats) -> Floats:
    apart_m, nearest = cKDTree(stakes[:, :2]).query(xy, np.arange(1, 1 + min(3, len(stakes))))
    weights = (apart_m + 1e-6) ** -2
    return np.c_[xy, (weights * stakes[nearest, 2]).sum(axis=1) / weights.sum(axis=1)]


def within(points: Floats, stakes: Floats) -> Flags:
    middle = stakes[:, :2].mean(axis=0)
    try:
        return Delaunay(1.001 * (stakes[:, :2] - middle)).find_simplex(points[:, :2] - middle) >= 0
    except QhullError:
        return np.zeros(len(points), bool)


def potential_around(
    field: ResistanceField, source: Floats, places: Floats
) -> tuple[Floats, Floats]:
    """Volts per amp at each place, with the current in at `source`: a mise-a-la-masse map."""
    points = np.full((len(places), 4, 3), np.nan)
    points[:, 0], points[:, 2] = source, places
    return field.predict_at(points)
