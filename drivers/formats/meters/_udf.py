"""Resistivity in the unified data format of pyGIMLi and BERT."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from drivers.formats._remarks import doubt
from drivers.formats._text import Row, below_heading, is_number, words
from drivers.formats._unified import data_titles, parse_unified
from drivers.formats.meters._electrodes import (
    as_positions,
    electrode_numbers,
    is_remote,
    ohm_per_ohm_m,
)
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import finished
from drivers.formats.meters._plain import (
    CURRENT,
    ELECTRODES,
    RESISTANCE,
    RESISTIVITY,
    VOLTAGE,
    titled_readings,
)
from drivers.formats.meters._quantities import ratio
from drivers.formats.meters._sheet import Sheet
from qc import Floats
from qc.resistivity import REMOTE

_UNTITLED = ["a", "b", "m", "n", "rhoa", "err"]
_RESISTANCE = f"{RESISTANCE}|rho|z"


def _titles(text: str) -> list[str] | None:
    return data_titles(text, *"abmn") or data_titles(text, "c1", "c2", "p1", "p2")


def is_udf(text: str) -> bool:
    """A count and that many positions; then another count, or an end that comes too soon."""
    rows = below_heading(list(words(re.sub(r"#.*", "", text[:65_536]))))
    if len(rows) < 2 or not re.fullmatch(r"[0-9]{1,6}", rows[0].cells[0]):
        return False
    (count, *beside), rows = rows[0].cells, rows[1:]
    if (beside and is_number(beside[0])) or len(rows[0].cells) > 4:
        return False
    if _titles(text):
        return True
    places, rest = rows[: int(count)], rows[int(count) :]
    if not all(is_number(cell) for row in places[:-1] for cell in row.cells):
        return False
    if len(rest) < 2:
        return len(rows) != int(count) and data_titles(text[:1024], "x") is not None
    return len(places) > 1 and len(rest[0].cells) == 1 and len(rest[1].cells) in (5, 6)


def read_udf(text: str) -> MeterFile:
    titles = _titles(text)
    file = parse_unified(text, titles or _UNTITLED)
    remarks = []
    if titles is None:
        titles = _UNTITLED[: len(file.rows[0].cells)]
        remarks = [doubt(f"has no titles over its readings, which are taken as {' '.join(titles)}")]
    sheet, cut_short = finished(Sheet(Row(file.rows[0].line - 1, titles), file.rows, remarks), text)
    sheet.require_width(len(titles))
    abmn = electrode_numbers(sheet, ELECTRODES, range(1, len(file.positions) + 1))
    points = np.vstack([np.full(3, np.inf), file.positions])
    remote = is_remote(points)
    ohm = _resistance_ohm(sheet, points[abmn])
    readings = titled_readings(sheet, np.where(remote[abmn], REMOTE, abmn), ohm)
    if not np.nan_to_num(sheet.extras(CURRENT)).any():  # an unset column, and no open loop
        readings = replace(readings, refused=np.zeros(len(readings), bool))
    positions = {e: place for e, place in as_positions(file.positions).items() if not remote[e]}
    return MeterFile(
        "unified data format", readings, positions, cut_short=cut_short, remarks=sheet.said()
    )


def _resistance_ohm(sheet: Sheet, points: Floats) -> Floats:
    """From the most direct columns that hold anything: pyGIMLi saves unused ones as zeros."""
    ways = []
    if sheet.has(_RESISTANCE):
        ways.append(sheet.values(_RESISTANCE))
    if sheet.has(VOLTAGE, CURRENT):
        ways.append(ratio(sheet.values(VOLTAGE), sheet.values(CURRENT)))
    if sheet.has(RESISTIVITY):
        ohm_m, k = sheet.values(RESISTIVITY), sheet.extras("k")
        ways.append(np.where(np.abs(k) > 0, ratio(ohm_m, k), ohm_m * ohm_per_ohm_m(points)))
    if not ways:
        raise sheet.header.error("there is no column r or rhoa, nor both u and i")
    return next((ohm for ohm in ways if np.nan_to_num(ohm).any()), ways[0])
