"""Readings in the formats of inversion programs, and volumes as VTK.

Row i of `positions` is electrode i + 1, and 0 in `abmn` is a remote. Readings without a value are
left out. Chargeability is in V/V. A survey that a format cannot hold raises `ValueError`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from drivers.formats._unified import format_unified
from drivers.formats.exports._layout import (
    as_grid,
    distances_along_line,
    placed,
    remotes_last,
    smallest_spacing_m,
)
from qc import Flags, Floats, Ints
from qc.resistivity import REMOTE, is_quadrupole

_TITLE = "Spreadwatch export"
_STEEPEST = 3.0  # rise over run: no line is laid on ground over 70 degrees
_RESISTANCES_FOLLOW = ["11", "0", "Type of measurement (0=app. resistivity,1=resistance)", "1"]
_IP_HEADER = ["Chargeability", "mV/V", "0.0 1.0"]  # the delay and the length, which are not known
_ERROR_HEADER = ["Error estimate for data present", "Type of error estimate (0=same unit as data)"]


@dataclass(frozen=True, eq=False)
class _Rows:
    abmn: Ints
    ohm: Floats
    sigma_ohm: Floats | None  # None unless some reading has one
    ip_mv_v: Floats | None


def _have_values(abmn: Ints, ohm: Floats) -> Flags:
    return np.isfinite(ohm) & (ohm != 0) & is_quadrupole(abmn)


def _rows(abmn: Ints, ohm: Floats, sigma_ohm: Floats, chargeability: Floats | None) -> _Rows:
    """No format marks a gap: a missing error is the worst relative one, and missing IP is 0."""
    abmn, ohm = np.asarray(abmn).reshape(-1, 4), np.asarray(ohm, float)
    kept = _have_values(abmn, ohm)
    if not kept.any():
        raise ValueError("there is no reading with a value to export")
    size = np.abs(ohm[kept])
    relative = np.asarray(sigma_ohm, float)[kept] / size
    known = np.isfinite(relative) & (relative > 0)
    sigma = size * np.where(known, relative, relative[known].max()) if known.any() else None
    ip = np.full(len(size), np.nan) if chargeability is None else np.asarray(chargeability)[kept]
    ip_mv_v = np.where(np.isfinite(ip), 1e3 * ip, 0.0) if np.isfinite(ip).any() else None
    return _Rows(abmn[kept], ohm[kept], sigma, ip_mv_v)


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.7g}" for value in values)


def _metres(values: Iterable[float]) -> str:
    return " ".join(f"{round(value, 4) + 0.0:.4f}" for value in values)


def _lines(starts: Iterable[str], *columns: Floats | None) -> list[str]:
    values = np.column_stack([column for column in columns if column is not None]).tolist()
    return [f"{start} {_numbers(row)}" for start, row in zip(starts, values, strict=True)]


def format_udf(
    positions: Floats,
    abmn: Ints,
    ohm: Floats,
    sigma_ohm: Floats,
    chargeability: Floats | None = None,
    ip_sigma: Floats | None = None,
) -> str:
    """The unified data format. Unused electrodes without a position close up the numbering."""
    rows = _rows(abmn, ohm, sigma_ohm, chargeability)
    listed = placed(positions, rows.abmn)
    numbers = np.concatenate([[REMOTE], np.cumsum(listed)])[rows.abmn]
    error = None if rows.sigma_ohm is None else rows.sigma_ohm / np.abs(rows.ohm)
    titles = "a b m n r" + " err" * (error is not None) + " ip" * (rows.ip_mv_v is not None)
    starts = (" ".join(map(str, row)) for row in numbers.tolist())
    ip_error = None
    if rows.ip_mv_v is not None and ip_sigma is not None:
        # A reading without IP is written as 0, so its error must say that nothing is known.
        ip_error = 1e3 * np.nan_to_num(ip_sigma[_have_values(abmn, ohm)], nan=1.0)
        titles += " iperr"
    columns = rows.ohm, error, rows.ip_mv_v, ip_error
    return format_unified(positions[listed], titles, _lines(starts, *columns))


def _general_array(places: Floats, rows: _Rows, *columns: Floats | None) -> list[str]:
    """Each row counts its electrodes and places them, leaving out a remote B, or B and N."""
    abmn, sign = remotes_last(rows.abmn)
    only_n = (abmn[:, 3] == REMOTE) & (abmn[:, 1] != REMOTE)
    abmn[only_n] = abmn[only_n][:, [2, 3, 0, 1]]  # the reciprocal has the same resistance
    spelled = ["", *map(_metres, places.tolist())]
    near = ([spelled[e] for e in row if e != REMOTE] for row in abmn.tolist())
    return _lines((f"{len(row)} {' '.join(row)}" for row in near), sign * rows.ohm, *columns)


def format_res2dinv(
    positions: Floats,
    abmn: Ints,
    ohm: Floats,
    sigma_ohm: Floats,
    chargeability: Floats | None = None,
) -> str:
    """A general array, with level distance along the line and elevation for each electrode.

    Programs disagree on whether the error or the IP comes first, so a file with IP has no errors.
    """
    rows = _rows(abmn, ohm, sigma_ohm, chargeability)
    placed(positions, rows.abmn)
    used = np.setdiff1d(rows.abmn, [REMOTE]) - 1
    along_m = distances_along_line(positions[used])
    if along_m is None:
        raise ValueError(
            "a Res2DInv file holds one straight line, and this survey covers an area. "
            "Use Res3DInv or the unified format"
        )
    order = np.argsort(along_m)
    if (np.abs(np.diff(positions[used, 2][order])) > _STEEPEST * np.diff(along_m[order])).any():
        raise ValueError(
            "this Res2DInv file is for electrodes on the surface, and some of these stand below "
            "others, as in a borehole. Use the unified format"
        )
    places = np.zeros((len(positions), 2))
    places[used] = np.column_stack([along_m, positions[used, 2]])
    spacing = _metres([smallest_spacing_m(places[used])])
    head = [_TITLE, spacing, *_RESISTANCES_FOLLOW, str(len(rows.ohm)), "1"]
    if rows.ip_mv_v is not None:
        body = ["1", *_IP_HEADER, *_general_array(places, rows, rows.ip_mv_v)]
    elif rows.sigma_ohm is not None:
        # pyGIMLi looks for the error one column further on, and takes it as a fraction.
        errors = rows.sigma_ohm, rows.sigma_ohm / np.abs(rows.ohm)
        body = ["0", *_ERROR_HEADER, "0", *_general_array(places, rows, *errors)]
    else:
        body = ["0", *_general_array(places, rows)]
    return "\n".join([*head, *body, *"0000", ""])


def format_res3dinv(
    positions: Floats,
    abmn: Ints,
    ohm: Floats,
    sigma_ohm: Floats,
    chargeability: Floats | None = None,
) -> str:
    """A general array on a non-uniform grid, for flat ground and without errors."""
    rows = _rows(abmn, ohm, sigma_ohm, chargeability)
    placed(positions, rows.abmn)
    used = np.setdiff1d(rows.abmn, [REMOTE]) - 1
    if distances_along_line(positions[used]) is not None:
        raise ValueError("a Res3DInv file holds an area, and this survey is one line. Use Res2DInv")
    if np.ptp(positions[used, 2]) > 0.1 * smallest_spacing_m(positions[used]):
        raise ValueError(
            "the Res3DInv export holds no elevations, and this ground is not flat. "
            "Use the unified format"
        )
    places = np.zeros((len(positions), 2))
    places[used], frame = as_grid(positions[used, :2])
    x, y = (np.unique(places[used, axis]) for axis in (0, 1))
    lines = [
        f"{_TITLE}{frame}",
        *(str(len(x)), str(len(y)), "Nonuniform grid"),
        *("X-location of grid lines", _metres(x), "Y-location of grid lines", _metres(y)),
        *_RESISTANCES_FOLLOW,
        str(len(rows.ohm)),
        *([] if rows.ip_mv_v is None else ["IP present", *_IP_HEADER]),
        *_general_array(places, rows, rows.ip_mv_v),
    ]
    return "\n".join([*lines, *"0000", ""])


def format_r2(
    positions: Floats,
    abmn: Ints,
    ohm: Floats,
    sigma_ohm: Floats,
    chargeability: Floats | None = None,
) -> str:
    """protocol.dat for R2; over an area, for R3t, with all the electrodes on line 1.

    With IP it is for cR2 or cR3t: the phase is minus the chargeability, and there are no errors.
    """
    rows = _rows(abmn, ohm, sigma_ohm, chargeability)
    if (rows.abmn == REMOTE).any():
        raise ValueError(
            "an R2 protocol needs a number and a place for every electrode, and this survey has "
            "a remote. Use the unified format"
        )
    used = np.unique(rows.abmn) - 1
    known = used.max() < len(positions) and np.isfinite(positions[used]).all()
    line = "1 " if known and distances_along_line(positions[used]) is None else ""
    starts = (
        " ".join([str(index), *(f"{line}{electrode}" for electrode in row)])
        for index, row in enumerate(rows.abmn.tolist(), 1)
    )
    last = rows.sigma_ohm if rows.ip_mv_v is None else 0.0 - rows.ip_mv_v
    return "\n".join([str(len(rows.ohm)), *_lines(starts, rows.ohm, last), ""])


def format_vtk(points: Floats, values: Mapping[str, Floats]) -> str:
    """Legacy ASCII VTK, with a vertex for each point that has a place and all its values."""
    columns = {re.sub(r"[^!-~]+", "_", name) or "_": np.asarray(v) for name, v in values.items()}
    if len(columns) < len(values) or any(v.shape != (len(points),) for v in columns.values()):
        raise ValueError("each set of values needs a name of its own, and a value for every point")
    # VTK's own reader stops at a NaN in a text file.
    kept = np.isfinite(np.column_stack([points, *columns.values()])).all(axis=1)
    if not (count := int(kept.sum())):
        raise ValueError("there is no point with a value to export")
    lines = ["# vtk DataFile Version 3.0", _TITLE, "ASCII", "DATASET UNSTRUCTURED_GRID"]
    lines += [f"POINTS {count} double", *map(_metres, points[kept].tolist())]
    lines += [f"CELLS {count} {2 * count}", *(f"1 {index}" for index in range(count))]
    lines += [f"CELL_TYPES {count}", *"1" * count, f"POINT_DATA {count}"]
    for name, column in columns.items():
        lines += [f"SCALARS {name} double 1", "LOOKUP_TABLE default"]
        lines += [f"{value:.7g}" for value in column[kept].tolist()]
    return "\n".join([*lines, ""])
