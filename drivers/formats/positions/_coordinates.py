"""The rows of a point list as x, y and z in metres, and how they were read."""

from __future__ import annotations

import re

import numpy as np

from drivers._errors import UnreadableError
from drivers.formats._limits import FURTHEST_M
from drivers.formats._record import FOOT_M
from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import Row, refuse_grouped_digits, to_float
from drivers.formats.positions._titles import US_FOOT_M, Columns, plain_words, unit_in
from qc import Floats, counted, distances, listed, local_m

_UNIT_NAMES = {US_FOOT_M: "US survey feet", FOOT_M: "feet", 0.01: "cm", 0.001: "mm", 1e3: "km"}
_STATES_A_UNIT = re.compile(r"(?i)unit|\bin\b|survey f|international|[(\[]|ft ?us|us ?ft")
_VERTICAL = re.compile(r"(?i)vertical|elev|height|altitude|\bz\b")
_HORIZONTAL = re.compile(r"(?i)horizontal|coord|distance|linear|easting|\bx\b")
_NOT_THE_POINTS = re.compile(r"(?i)antenna|\brod\b|\bpole\b|accuracy|toleran|spacing|offset")
_MAY_MATTER = re.compile(r"(?i)depth|buri|offset|slope|scale|remote|unit")
_ANGLE = re.compile(
    r"(?i)([NSEW+-]?)\s*(\d[\d.,]*)(?:[°º:\sd]+(\d[\d.,]*))?(?:['\u2032:\s]+(\d[\d.,]*))?"
    r"[°'\"\u2032\u2033\s]*([NSEW]?)"
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([A-Za-z ]+)")
_CLOSEST_M = 0.002  # between stations, even in a laboratory tank. In degrees it is 200 m


def coordinates(
    columns: Columns, rows: list[Row], heading: list[str], remarks: list[Remark]
) -> Floats:
    """`heading` is the text around the table. What there is to say is added to `remarks`."""
    chosen = coordinate_columns(columns)
    if columns.table.separator == " ":  # an empty cell would shift the rest
        for row in rows:
            row.number(max(chosen.values()), columns.title(max(chosen.values())))
    units = _units(columns, chosen, heading, remarks)
    refuse_grouped_digits(rows, list(chosen.values()))
    points = np.zeros((len(rows), 3))
    for key, column in chosen.items():
        axis = {"longitude": 0, "latitude": 1}.get(key) if len(key) > 1 else "xyz".index(key)
        points[:, axis] = [
            _degrees(row, column, key) if len(key) > 1 else _metres(row, column, key, units[key])
            for row in rows
        ]
    for index in np.flatnonzero((np.abs(points) > FURTHEST_M).any(axis=1))[:1]:
        raise rows[index].error("this position is not on Earth")
    _fill_gaps(points, rows, remarks)
    remarks += _as_read(columns, chosen, units)
    if "latitude" not in chosen and _are_degrees(points):
        points[:, :2] = points[:, 1::-1] if np.abs(points[:, 1]).max() > 90 else points[:, :2]
        too_close = "has x and y too close together for metres"
        remarks.append(doubt(f"{too_close}: they are taken as longitude and latitude"))
    elif "latitude" not in chosen:
        _refuse_tiny(points)
        return points
    origin = points[0, 1], points[0, 0], points[0, 2]
    return np.round([local_m(origin, (north, east, z)) for east, north, z in points], 4)


def coordinate_columns(columns: Columns) -> dict[str, int]:
    found = {key: columns.of(key) for key in ("x", "y", "z", "longitude", "latitude")}
    on_the_globe = found["longitude"] is not None and found["latitude"] is not None
    on_the_globe &= found["x"] is None or found["y"] is None
    keys = ("longitude", "latitude", "z") if on_the_globe else ("x", "y", "z")
    chosen = {key: column for key in keys if (column := found[key]) is not None}
    if not on_the_globe and "x" not in chosen:
        stations = [c for c in columns.all_of("name") if columns.title(c).lower().startswith("sta")]
        if not (along := columns.all_of("x") or stations):
            raise columns.table.header.error("there are no values under latitude and longitude")
        chosen = {"x": along[0]} | chosen
    return chosen


def _units(
    columns: Columns, chosen: dict[str, int], heading: list[str], remarks: list[Remark]
) -> dict[str, float]:
    """Metres to each column's unit: from its title, or else from anywhere else in the file."""
    said = [line for line in heading if unit_in(line) and not _NOT_THE_POINTS.search(line)]
    stating = [
        line for line in said if _STATES_A_UNIT.search(line) or len(plain_words(line).split()) == 1
    ]
    if (unit_at := columns.of("unit")) is not None:
        stating += {row.text(unit_at) for row in columns.table.rows}
    clauses = [c for line in stating for c in re.split("[,;]|\\band\\b", line) if unit_in(c)]
    level = {unit_in(c) for c in clauses if _HORIZONTAL.search(c) or not _VERTICAL.search(c)}
    upright = {unit_in(c) for c in clauses if _VERTICAL.search(c)} or level
    if len(level) > 1 or len(upright) > 1:
        raise UnreadableError("names more than one unit. Put each in its title, as in 'x (ft)'")
    if not clauses and (feet := [line for line in said if unit_in(line) in (FOOT_M, US_FOOT_M)]):
        mention = f"speaks of feet ({feet[0].strip()[:40]!r})"
        remarks.append(doubt(f"{mention}, but not as the unit of its points, which are in metres"))
    titled = {key: columns.stated_unit(c) for key, c in chosen.items() if len(key) == 1}
    across = titled.get("x") or titled.get("y") or next(iter(level), None)
    up = titled.get("z") or next(iter(upright), None)
    if across in (FOOT_M, US_FOOT_M) and "z" in chosen and up is None:
        remarks.append(doubt("has x in feet, and no unit for z, which is taken as metres"))
    return {key: titled[key] or (up if key == "z" else across) or 1.0 for key in titled}


def _metres(row: Row, column: int, axis: str, unit_m: float) -> float:
    """NaN for an empty y or z."""
    cell = row.text(column)
    if axis != "x" and cell.lower() in ("", "-", "nan", "na", "n/a", "null"):
        return np.nan
    if (found := _WITH_UNIT.fullmatch(cell)) and (own_m := unit_in(found[2])):
        return own_m * Row(row.line, [found[1]]).number(0, axis)
    return unit_m * row.number(column, axis)


def _degrees(row: Row, column: int, name: str) -> float:
    """Decimal, or with minutes and seconds, and a sign or a letter."""
    decimal = to_float(row.text(column))
    found = _ANGLE.fullmatch(row.text(column) if np.isnan(decimal) else f"{decimal:.12f}")
    parts = [to_float(part or "0") for part in found.groups()[1:4]] if found else [np.nan] * 3
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    if found is None or not degrees <= (90 if name == "latitude" else 180) or max(parts[1:]) >= 60:
        raise row.error(f"the {name} should be in degrees, but there is {row.text(column)[:30]!r}")
    return -degrees if {found[1].upper(), found[5].upper()} & {"-", "S", "W"} else degrees


def _fill_gaps(points: Floats, rows: list[Row], remarks: list[Remark]) -> None:
    """Empty is not zero. Only a line along x can do without a y."""
    if (gaps := np.isnan(points[:, 1])).any():
        if len(np.unique(points[~gaps, 1])) != 1:
            raise rows[int(np.argmax(gaps))].error("y is empty, and the line is not along x")
        points[gaps, 1] = points[~gaps, 1][0]
    if not (gaps := np.isnan(points[:, 2])).any():
        return
    known = points[~gaps]
    for index in np.flatnonzero(gaps) if len(known) else ():
        apart_m = distances(known[:, :2], points[index, :2])
        nearest = np.argsort(apart_m)[:2]
        points[index, 2] = np.average(known[nearest, 2], weights=1 / (apart_m[nearest] + 1e-12))
    points[:, 2] = np.nan_to_num(points[:, 2])
    lines = listed([str(rows[index].line) for index in np.flatnonzero(gaps)])
    text = f"has an empty elevation for {counted(int(gaps.sum()), 'point')} (line {lines})"
    remarks.append(
        Remark(f"{text}: that of the nearest points is used", is_doubt=bool(known[:, 2].any()))
    )


def _as_read(columns: Columns, chosen: dict[str, int], units: dict[str, float]) -> list[Remark]:
    titles = {key: columns.title(column) for key, column in chosen.items()}
    taken = [
        f"{title!r} as {key}" + (f" in {_UNIT_NAMES[units[key]]}" if units.get(key, 1) != 1 else "")
        for key, title in titles.items()
    ]
    unknown = [columns.title(column) for column in columns.unknown_numbers()]
    doubtful = [title for title in unknown if "z" not in chosen or _MAY_MATTER.search(title)]
    remarks = []
    if "z" not in chosen and (empty := columns.all_of("z")):
        remarks.append(
            Remark(f"has no values under {columns.title(empty[0])!r}: the ground is flat")
        )
    if any(title.lower() != key or units.get(key) != 1 for key, title in titles.items()):
        projected = ", projected to metres from its first point" * ("latitude" in chosen)
        remarks.append(Remark(f"is read with {listed(taken)}{projected}"))
    if doubtful:
        flat = ". No column is titled as the elevation, so the ground is flat" * ("z" not in chosen)
        under = listed(list(map(repr, doubtful)))
        remarks.append(doubt(f"has numbers under {under}, not understood and not used{flat}"))
    return remarks


def _usual_step_m(points: Floats) -> float:
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return float(np.median(steps[steps > 0])) if steps.any() else np.inf


def _are_degrees(points: Floats) -> bool:
    level = np.abs(points[:, :2])
    on_the_globe = level.max() <= 180 and level.max(axis=0).min() <= 90 and level.min() > 0
    return bool(on_the_globe and level.max() > 0.1 and _usual_step_m(level) < _CLOSEST_M)


def _refuse_tiny(points: Floats) -> None:
    if (step_m := _usual_step_m(points)) < _CLOSEST_M:
        raise UnreadableError(
            f"puts its stations {1e3 * step_m:.2g} mm apart. Check the unit of its coordinates"
        )
