"""MPT DAS-1: .Data files. Electrodes are numbered in the order of the file's table."""

from __future__ import annotations

import re

import numpy as np

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._remarks import doubt
from drivers.formats._text import Row
from drivers.formats.meters._das1_columns import Columns, with_ip
from drivers.formats.meters._electrodes import FAR_AWAY, as_positions, coordinates, is_remote
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, finished
from drivers.formats.meters._quantities import moments_s, ratio
from drivers.formats.meters._sheet import HEAD_CHARACTERS, Sheet, untitled
from qc import Ints, Position
from qc.resistivity import REMOTE, Readings

_TITLES = ["the id", *(f"{name}'s {part}" for name in "ABMN" for part in ("cable", "electrode"))]
_STAMP = re.compile(r"\d{8}_\d{6}")
_TRANSMITTER_FAULT = re.compile(r"(?i)\*.*\b(tx|current|transmit)")


def is_das1(text: str) -> bool:
    return re.search(r"(?mi)^ *(#elec_start|!.*ERTLab)", text[:HEAD_CHARACTERS]) is not None


def read_das1(text: str) -> MeterFile:
    text = text.lower()
    lines = [line.strip() for line in text.split("\n")]
    sheet, cut_short = finished(untitled(_section(lines, "data"), _TITLES), text)
    if not cut_short and "#data_end" not in text:
        cut_short = "has no #data_end line, so the run is not over or was broken off"
    head = "\n".join(lines[: sheet.rows[0].line - 1])
    abmn, positions = _electrodes(sheet, _section(lines, "elec"))
    columns = Columns.of(head)
    if (ohm_at := columns.first("res", "v/i|amplitude|real")) is None:
        raise UnreadableError("has no #data_res_col line to say where the resistance stands")
    if columns.units.get(ohm_at) == "ohm-m":
        raise UnreadableError("holds apparent resistivities where the resistances should stand")
    if (scale := columns.setting("sxcale")) > 0 and scale != 1:
        sheet.remarks.append(doubt(f"has a scale of {scale:g}, which is not put on its positions"))
    # A failed reading has a message between asterisks in place of its values.
    valued = np.array(["*" not in lines[row.line - 1] for row in sheet.rows])
    values = sheet.with_rows([row for row, kept in zip(sheet.rows, valued, strict=True) if kept])

    def spread(column: np.ndarray) -> np.ndarray:
        filled = np.full((len(valued), *column.shape[1:]), np.nan)
        filled[valued] = column
        return filled

    nothing = np.full(len(values.rows), np.nan)
    ohm, chargeability, decay = with_ip(values, columns, ohm_at)
    current_at, sigma_at = columns.first("i_curr", r"\|?current\|?"), columns.named("std_res")
    current_a = values.extras(current_at, "ma") if current_at else nothing
    sigma_ohm = values.extras(sigma_at[0]) if sigma_at else nothing
    loops = untitled([_loop_and_time(row) for row in values.rows])
    readings = Readings.of(
        abmn,
        spread(ohm),
        current_a=spread(current_a),
        voltage_v=spread(ohm * current_a),
        scatter=spread(np.abs(ratio(sigma_ohm, ohm))),
        loop_ohm=spread(loops.extras(0) if re.search("conta?ct_?r", head) else nothing),
        chargeability=spread(chargeability),
        decay=spread(decay),
        refused=[
            not kept and bool(_TRANSMITTER_FAULT.search(lines[row.line - 1]))
            for row, kept in zip(sheet.rows, valued, strict=True)
        ],
        moment_s=spread(moments_s(loops.texts(1))),
    )
    return MeterFile("MPT DAS-1", readings, positions, cut_short=cut_short, remarks=sheet.said())


def _section(lines: list[str], name: str) -> list[Row]:
    start = next((i for i, line in enumerate(lines) if line.startswith(f"#{name}_start")), None)
    if start is None:
        raise IncompleteError(NO_READINGS if name == "data" else "has no table of electrodes")
    rows = []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if line.startswith(f"#{name}_end"):
            break
        if line[:1] not in "!#" and (cells := line.replace(",", " ").replace(";", " ").split()):
            rows.append(Row(number, cells))
    return rows


def _loop_and_time(row: Row) -> Row:
    """No directive need give their columns, but the loop's resistance stands before the time."""
    cells = row.cells
    at = next((i for i in range(len(cells) - 1, 9, -1) if _STAMP.fullmatch(cells[i])), 0)
    return Row(row.line, cells[at - 1 : at + 1] if at else [])


def _electrodes(sheet: Sheet, listed: list[Row]) -> tuple[Ints, dict[int, Position]]:
    table = untitled(listed, ["the cable", "the electrode", "x", "y", "z"])
    points = coordinates(table, (2, 3, 4))[:, 0]
    remote = is_remote(points)
    names = zip(table.integers(0).tolist(), table.integers(1).tolist(), strict=True)
    numbers = {name: REMOTE if remote[i] else i + 1 for i, name in enumerate(names)}
    written = np.column_stack([sheet.integers(column) for column in range(1, 9)]).reshape(-1, 2)
    abmn = []
    for index, (cable, electrode) in enumerate(written.tolist()):
        number = numbers.get((cable, electrode))
        if number is None and electrode not in (0, -1, FAR_AWAY):
            raise sheet.rows[index // 4].error(
                f"it uses electrode {cable},{electrode}, "
                f"but that is not among the {len(listed)} in the table of electrodes"
            )
        abmn.append(number or REMOTE)
    positions = {e: place for e, place in as_positions(points).items() if not remote[e - 1]}
    return np.array(abmn).reshape(-1, 4), positions
