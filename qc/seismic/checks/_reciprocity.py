"""Reciprocal times: what each shot recorded at the place where another was fired."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numba import njit

from qc._arrays import Floats, median
from qc.seismic._shot import Shot

_REACH = 1.15  # geophone spacings from a source to the nearest picked geophone
_SAME_PLACE = 0.05  # geophone spacings
_PLACING_M = 0.07  # how well a plate and a geophone are put where the log says
_UNMEASURED_BEND = 8.0  # times the slope, nearer than any pick: the direct wave may be that slow
_SPARE_ROWS = 50  # of shots that are gone, before the table is copied without them


class _Reader(NamedTuple):
    """One shot's picks as a smooth curve and what is left over, ready to interpolate."""

    source: Floats
    receivers: Floats
    residual_s: Floats
    doubt_s: Floats
    knots_m: Floats
    slownesses_s_m: Floats
    intercept_s: float
    roughness_s: float
    spacing_m: float
    nearest_m: float


_readers: WeakKeyDictionary[Shot, _Reader | None] = WeakKeyDictionary()


def time_at(shot: Shot, place: Floats) -> float:
    """NaN where it has no picked geophone near."""
    reader = _reader(shot)
    return float(_times_at(reader, place[None].astype(float))[0, 0]) if reader else np.nan


def _reader(shot: Shot) -> _Reader | None:
    if shot not in _readers:
        _readers[shot] = _new_reader(shot)
    return _readers[shot]


def _new_reader(shot: Shot) -> _Reader | None:
    curve, use = shot.curve, shot.picked
    if curve is None:
        return None
    residual_s = shot.time_s[use] - curve.at(shot.offset_m[use])
    return _Reader(
        shot.source.astype(float),
        shot.receivers[use].astype(float, order="C"),
        residual_s,
        shot.doubt_s[use],
        curve.knots_m,
        curve.slownesses_s_m,
        curve.intercept_s,
        median(np.abs(np.diff(residual_s))),
        shot.spacing_m,
        float(shot.offset_m[use].min()),
    )


@njit(cache=True)
def _times_at(shot: _Reader, points: Floats) -> Floats:
    """Rows of times, sigmas and steps; NaN where no geophone is near enough.

    The step is what a delay under just one of the two nearest geophones would add.
    """
    result = np.full((3, len(points)), np.nan)
    for column in range(len(points)):
        a, b, gap_a, gap_b = 0, 0, np.inf, np.inf
        for k in range(len(shot.receivers)):
            gap = _apart_m(shot.receivers[k], points[column]) / shot.spacing_m
            if gap < gap_a:
                a, b, gap_a, gap_b = k, a, gap, gap_a
            elif gap < gap_b:
                b, gap_b = k, gap
        if gap_a > _REACH:
            continue
        between = gap_a > _SAME_PLACE
        share_b = (gap_a - _SAME_PLACE) / (gap_a + gap_b - 2 * _SAME_PLACE) if between else 0.0
        offset_m, reach_m = _apart_m(shot.source, points[column]), between * gap_a * shot.spacing_m
        time_s, inner, outer = shot.intercept_s, 0.0, 0.0
        for k, slowness in enumerate(shot.slownesses_s_m):
            time_s += slowness * min(offset_m, shot.knots_m[k])
            inner += slowness * (offset_m - reach_m < shot.knots_m[k])
            outer += slowness * (offset_m + reach_m < shot.knots_m[k])
        step_s = shot.residual_s[b] - shot.residual_s[a]
        # Between geophones the curve may bend anywhere, and the ground may change.
        unmeasured = offset_m < shot.nearest_m - _SAME_PLACE * shot.spacing_m
        result[0, column] = time_s + shot.residual_s[a] + share_b * step_s
        result[1, column] = np.sqrt(
            ((1 - share_b) * shot.doubt_s[a] + share_b * shot.doubt_s[b]) ** 2
            + (2 * gap_a * shot.roughness_s) ** 2
            + (0.5 * reach_m * (_UNMEASURED_BEND * inner if unmeasured else inner - outer)) ** 2
            + (_PLACING_M * inner) ** 2
        )
        if between:
            result[2, column] = (1 - share_b) * (step_s if b > a else -step_s)
    return result


@njit(cache=True)
def _apart_m(a: Floats, b: Floats) -> float:
    return np.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)


class Reciprocals:
    """The times between all sources. A new shot adds one row and one column."""

    def __init__(self) -> None:
        self._readers: dict[Shot, _Reader | None] = {}
        self._table = np.zeros((3, 0, 0))

    def among(self, shots: Sequence[Shot]) -> Floats:
        """Three square tables, for the row's shot at the column's source: time, sigma and step."""
        wanted = set(shots)
        if len(self._readers) > len(wanted) + _SPARE_ROWS:
            keep = [row for row, shot in enumerate(self._readers) if shot in wanted]
            self._table = self._table[np.ix_(range(3), keep, keep)]
            self._readers = {s: reader for s, reader in self._readers.items() if s in wanted}
        known = len(self._readers)
        self._readers |= {shot: _reader(shot) for shot in shots if shot not in self._readers}
        if added := len(self._readers) - known:
            self._table = np.pad(
                self._table, ((0, 0), (0, added), (0, added)), constant_values=np.nan
            )
            self._fill(known)
        place = {shot: row for row, shot in enumerate(self._readers)}
        rows = [place[shot] for shot in shots]
        return self._table[:, rows][:, :, rows]

    def _fill(self, known: int) -> None:
        sources = np.array([shot.source for shot in self._readers], float)
        for row, reader in enumerate(self._readers.values()):
            first = known if row < known else 0
            if reader is not None:
                self._table[:, row, first:] = _times_at(reader, sources[first:])
