"""Where electrodes and readings go on a plot, and which to draw when there are too many."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from acquire._json import Json, listed_numbers
from qc import Flags, Floats, Frame, Ints
from qc.resistivity import (
    Measured,
    are_placed,
    centre,
    is_quadrupole,
    named,
    points_of,
    pseudo_depth_m,
)

MOST_POINTS = 3000
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Plan:
    """Where no position is known, electrodes stand in a row at their numbers."""

    positions: Floats
    frame: Frame
    placed: bool

    @staticmethod
    def of(positions: Floats) -> Plan:
        known = np.isfinite(positions).all(axis=1)
        if known.any():
            return Plan(positions, Frame.of(positions[known]), True)
        row = np.outer(np.arange(1.0, len(positions) + 1), [1, 0, 0])
        return Plan(row, Frame(np.zeros(2), np.array([1.0, 0.0]), True), False)

    @staticmethod
    def in_use(measured: Measured) -> Plan:
        """A meter may list a whole grid of electrodes, and measure along one line of it."""
        plan, used = Plan.of(measured.positions), np.setdiff1d(measured.pairs.abmn, 0)
        stakes = plan.positions[used - 1]
        stakes = stakes[np.isfinite(stakes).all(axis=1)]
        return replace(plan, frame=Frame.of(stakes)) if plan.placed and len(stakes) else plan

    def shape(self) -> Json:
        return {"is_line": self.frame.is_line, "placed": self.placed}

    def holds(self, abmn: Ints) -> Flags:
        return is_quadrupole(abmn) & are_placed(self.positions, abmn)

    def on_map(self, points: Floats) -> Json:
        """On a line, x is the distance along it and y the height."""
        x, y = (self.frame.along(points), points[:, 2]) if self.frame.is_line else points[:, :2].T
        return {"x": listed_numbers(x, 3), "y": listed_numbers(y, 3)}

    def in_section(self, abmn: Ints) -> Json:
        points = points_of(self.positions, abmn)
        middle = centre(points)
        return self.on_map(middle) | {
            "along_m": listed_numbers(self.frame.along(middle), 3),
            "depth_m": listed_numbers(pseudo_depth_m(points), 3),
        }


def thinned(wanted: Flags, flagged: Flags | bool = False, most: int = MOST_POINTS) -> Ints:
    """At most `most` of the wanted rows, in order. Flagged ones may take three quarters of them.

    Every nth row could be one level of a sequence, so the choice follows no period.

    >>> rows = thinned(np.ones(1000, bool), np.arange(1000) == 500, most=10)
    >>> len(rows), 500 in rows
    (10, True)
    """
    first, rest = (
        rows[np.argsort(rows * _GOLDEN % 1)]
        for rows in map(np.flatnonzero, (wanted & flagged, wanted & np.logical_not(flagged)))
    )
    first = first[: most - min(len(rest), most // 4)]
    return np.sort(np.r_[first, rest[: most - len(first)]])


def names(abmn: Ints) -> list[str]:
    return [named(quadrupole) for quadrupole in abmn.tolist()]


def figures(values: Floats) -> list[float | None]:
    """Five significant ones, since resistances span many decades."""
    return [float(f"{value:.5g}") if math.isfinite(value) else None for value in values.tolist()]


def percent(part: Floats, whole: Floats) -> Floats:
    return 100 * part / np.where(whole == 0, np.nan, whole)


def median_size(values: Floats) -> float | None:
    known = np.abs(values[np.isfinite(values)])
    return float(np.median(known)) if len(known) else None
