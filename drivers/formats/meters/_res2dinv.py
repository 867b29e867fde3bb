"""Res2DInv .dat files: the general array, and the standard arrays that have a code."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._limits import FURTHEST_M
from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import Row, is_number, is_prose, to_float
from drivers.formats.meters._electrodes import is_remote, number_by_place, ohm_per_ohm_m
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, counted_rows, finished, whole_rows
from drivers.formats.meters._quantities import lag_rad, ratio
from drivers.formats.meters._res2dinv_arrays import (
    STANDARD_CODES,
    general_array,
    level_distances,
    standard_array,
)
from drivers.formats.meters._sheet import Sheet, untitled
from qc import Floats
from qc.resistivity import Readings

_GENERAL = 11
_LONGEST_WINDOW_S = 20.0  # a greater figure is not in seconds
_ALONG_THE_GROUND = 2  # the kind of x; 1 is level distance
_READING = re.compile(r"\s*-?[\d.,]+(?:[\t; ]+-?[\d.][\d.,eE+-]*){2}")
_DECIMAL_COMMA = re.compile(r"\d,\d+[\t; ]+-?\d|\d[\t; ]+-?\d+,\d")
_IP_TO_SI = {"mv/v": 1e-3, "mrad": 1e-3, "mrads": 1e-3, "%": 1e-2, "v/v": 1.0, "rad": 1.0}
_IP_TO_SI |= dict.fromkeys(("deg", "degree", "degrees"), np.pi / 180)


@dataclass(frozen=True)
class _Header:
    spacing_m: float
    code: int
    is_resistance: bool
    count: Row
    x_kind: int
    ip_scale: float | None  # None without IP
    is_phase: bool
    has_errors: bool
    error_scale: float  # NaN if the kind of error is not understood
    remotes: dict[int, list[float]]  # places of B and N that the resistivities allow for
    remarks: list[Remark]


def _rows(text: str) -> deque[Row]:
    """Below the title, which may be empty. Where tabs or semicolons part cells, commas do not."""
    lines = text.replace('"', "").split("\n")
    start = next((i for i, line in enumerate(lines[:9]) if i and _is_lone_number(line)), 1)
    # A spreadsheet turns the readings' marks, but may leave those of the header as they were.
    readings = "\n".join(line for line in lines[start:][:60] if _READING.match(line))
    decimal_commas = bool(readings) and "." not in readings
    decimal_commas = decimal_commas and any(map(_DECIMAL_COMMA.search, lines[start:]))
    rows: deque[Row] = deque()
    for number, line in enumerate(lines[start:], start + 1):
        line = line.replace(",", "." if decimal_commas or _has_decimal_commas(line) else " ")
        if not line.startswith(";") and (cells := line.replace(";", " ").split()):
            rows.append(Row(number, cells))
    return rows


def _has_decimal_commas(line: str) -> bool:
    """Among lines with points. It is a whole row without parting at its commas."""
    if "," not in line or _is_lone_number(line):
        return not line.rstrip().endswith(",")
    cells = line.replace(";", " ").split()
    fewest = 2 * int(cells[0]) + 2 if cells[0] in ("2", "3", "4") and len(cells) > 3 else 3
    return len(cells) >= fewest and all(
        is_number(c) and c.strip(",") == c for c in cells if "," in c
    )


def _is_lone_number(line: str) -> bool:
    return is_number(line.strip(" \t,;"))


def is_res2dinv(text: str) -> bool:
    """A title; the spacing and the array's code, each alone; and more lone numbers or captions."""
    rows = list(_rows(text[:2048]))[:24]
    if len(rows) < 5 or rows[0].line > 5 or any(len(row.cells) > 1 for row in rows[:2]):
        return False
    spacing, code = (to_float(row.cells[0]) for row in rows[:2])
    if not spacing > 0 or code not in range(1, 16):
        return False
    flags = [row for row in rows[2:] if len(row.cells) == 1 and row.cells[0] in ("0", "1", "2")]
    return len(flags) >= 2 and any(len(row.cells) > 2 for row in rows)


def read_res2dinv(text: str) -> MeterFile:
    rows = _rows(text)
    header = _header(rows)
    body, rest = counted_rows(header.count, _without_remarks(list(rows), header.count))
    sheet, cut_short = finished(Sheet(Row(body[0].line, []), body, header.remarks), text)
    for index, row in enumerate(sheet.rows):
        if len(row.cells) == 1:
            raise row.error(f"the readings end after {index} of the {len(body)} announced")
    if rest and len(rest[0].cells) > 2 and to_float(rest[0].cells[1]) > 0 and not is_prose(rest[0]):
        raise rest[0].error(f"there are more readings than the {len(body)} announced")
    if header.code == _GENERAL:
        points, values = general_array(sheet)
        if header.x_kind == _ALONG_THE_GROUND:
            points = _levelled(points)
    else:
        points, values = standard_array(sheet, header.code, header.x_kind == 1, header.spacing_m)
    abmn, positions = number_by_place(_on_topography(points, rest, text))
    values = sheet.with_rows(
        values.rows, ["the value", *["the error"] * header.has_errors, "the IP"]
    )
    ohm, scatter, chargeability = _quantities(header, values, points)
    readings = Readings.of(abmn, ohm, scatter=scatter, chargeability=chargeability)
    return MeterFile(
        "Res2DInv", readings, positions, False, cut_short=cut_short, remarks=sheet.said()
    )


def _without_remarks(rows: list[Row], count: Row) -> list[Row]:
    """Among the readings. What follows them has captions that count."""
    readings = [row for row in rows if not is_prose(row)][
        : count.integer(0, "the number of readings")
    ]
    return readings + [row for row in rows if not readings or row.line > readings[-1].line]


def _header(rows: deque[Row]) -> _Header:
    def take() -> Row:
        if len(rows) < 2:
            raise IncompleteError(NO_READINGS)
        return rows.popleft()

    def caption(pattern: str) -> bool:
        return bool(re.match(pattern, " ".join(rows[0].cells), re.IGNORECASE) and take())

    spacing_row, code_row = take(), take()
    spacing_m = spacing_row.number(0, "the spacing")
    if not 1e-4 <= spacing_m <= FURTHEST_M:
        raise spacing_row.error(f"no electrodes stand {spacing_m:g} m apart")
    code = code_row.integer(0, "the array's code")
    if code not in (*STANDARD_CODES, _GENERAL):
        raise code_row.error(f"array code {code} is not read. Save it as a general array (11)")
    if code == _GENERAL:
        take()
    remotes = {}
    if caption("remote"):
        for index, name in ((1, "c2"), (3, "p2")):
            if caption(name):
                row = take()
                remotes[index] = [row.number(axis, "a coordinate", 0.0) for axis in range(3)]
        if not caption("exact"):
            remotes = {}
            caption("approx")
    is_resistance = caption(r"[^\d]") and take().integer(0, "the kind of value") == 1
    count, x_kind = take(), take().integer(0, "the kind of x")
    ip_scale, is_phase, error_scale, remarks = None, False, 1.0, []
    if take().integer(0, "the IP flag"):
        what, unit, timing = take(), take(), take()
        ip_scale, is_phase = _ip_scale(unit, timing), "phase" in what.cells[0].lower()
        if np.isnan(ip_scale):
            given = " ".join([*what.cells, "in", *unit.cells])[:60]
            remarks.append(doubt(f"has its IP as {given}, which is not understood: it is left out"))
    if has_errors := caption("error"):
        caption("type")
        if (kind := take().cells[0]) != "0":
            error_scale = np.nan
            remarks.append(doubt(f"has errors of kind {kind[:9]}, not 0: they are left out"))
    extras = ip_scale, is_phase, has_errors, error_scale
    return _Header(spacing_m, code, is_resistance, count, x_kind, *extras, remotes, remarks)


def _ip_scale(unit: Row, timing: Row) -> float:
    """An integral in milliseconds is over a window, whose length follows its delay, in seconds."""
    name, length_s = unit.cells[0].lower().rstrip("."), to_float(timing.text(1))
    if (
        name in ("ms", "msec", "msecs", "millisecs", "milliseconds")
        and 0 < length_s < _LONGEST_WINDOW_S
    ):
        return 1e-3 / length_s
    return _IP_TO_SI.get(name, np.nan)


def _quantities(header: _Header, values: Sheet, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Resistance, relative error and chargeability, from a value, its error and the IP."""
    values.require_width(max(len(values.rows[0].cells), 1))
    value, nothing = values.values(0), np.full(len(points), np.nan)
    error = header.error_scale * values.extras(1) if header.has_errors else nothing
    scatter = np.abs(ratio(error, value))
    ip = values.extras(1 + header.has_errors) * header.ip_scale if header.ip_scale else nothing
    ip = lag_rad(ip) if header.is_phase else ip
    if header.is_resistance:
        return value, scatter, ip
    points = points.copy()
    for index, place in header.remotes.items():
        points[is_remote(points[:, index]), index] = place
    return value * ohm_per_ohm_m(points), scatter, ip


def _levelled(points: Floats) -> Floats:
    near = ~is_remote(points)
    along_m, first, index = np.unique(points[near][:, 0], return_index=True, return_inverse=True)
    levelled = points.copy()
    levelled[near, 0] = level_distances(along_m, points[near][first, 2])[index]
    return levelled


def _on_topography(points: Floats, rest: list[Row], text: str) -> Floats:
    """After the readings: the kind of x (0 for no topography), a count, and rows of x and z."""
    rest = rest[1:] if rest and rest[0].cells[0].lower().startswith("topo") else rest
    if not rest or rest[0].cells not in (["1"], ["2"]):
        return points
    if len(rest) < 2:
        raise IncompleteError("is cut short: it ends before its topography")
    rows, _ = counted_rows(rest[1], whole_rows(rest[2:], text)[0], "points of topography")
    table = untitled(rows, ["x", "the elevation"])
    x, first = np.unique(table.numbers(0), return_index=True)
    z = table.numbers(1)[first]
    near, draped = ~is_remote(points), points.copy()
    if points[near][:, 2].any():  # the readings give their own elevations
        return points
    draped[near, 2] = np.interp(points[near][:, 0], x, z)
    return _levelled(draped) if rest[0].cells == [str(_ALONG_THE_GROUND)] else draped
