"""IRIS Syscal: the text that Prosys II and III export, and the .bin that they download."""

from __future__ import annotations

import re
import struct

import numpy as np

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._limits import ROWS
from drivers.formats._remarks import doubt
from drivers.formats._text import Row, is_number
from drivers.formats.meters._electrodes import number_as_written, number_by_place
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, finished
from drivers.formats.meters._quantities import DAY_S, loop_ohm, moments_s, ratio, used_windows
from drivers.formats.meters._sheet import Sheet, find_header, rows_of, sheet_under
from qc import Floats, Ints, counted
from qc.resistivity import Readings

_PLACES = [
    rf"spa\.{4 * axis + index + 1}|{'xyz'[axis]}{electrode}"
    for index, electrode in enumerate("abmn")
    for axis in range(3)
]
_VOLTAGE, _CURRENT = "vp|vmn", "in|iab"
_TITLE_GOES_ON = re.compile(r"(?i)(cole|dev\.(?= rho)|coef\.|depth|global|[tr]x|\S+ electrode) ")
_HEADER_BYTES = 1029
_RECORD_BYTES = {0: 248, 1: 280, 2: 296, 3: 304}  # by the record's extension level
_DAYS_TO_1970 = 25_569  # Prosys counts days from 30 December 1899


def is_syscal_text(text: str) -> bool:
    named = re.search(r"(?i)spa\.1|xA ?\(", text[:4096])
    return bool(named and find_header(text, *_PLACES[::3]))


def read_syscal_text(text: str) -> MeterFile:
    found = find_header(text, *_PLACES[::3])
    assert found is not None
    header, separator = found
    lines = text.split("\n")
    sheet = _blank_separated(lines, header) if separator == " " else sheet_under(lines, *found)
    if not sheet.has(_VOLTAGE, _CURRENT):
        raise header.error("there is no voltage or no current. Export Vp and In (VMN and IAB) too")
    sheet, cut_short = finished(sheet, text)
    if separator == " ":
        sheet.require_width(len(sheet.header.cells))
    zeros = np.zeros(len(sheet.rows))
    points = np.column_stack([sheet.numbers(c) if sheet.has(c) else zeros for c in _PLACES])
    written = np.column_stack([sheet.extras(f".*electrode{name}") for name in "abmn"])
    abmn, positions, numbered = number_as_written(points.reshape(-1, 4, 3), written)
    current_a, written_ohm = sheet.values(_CURRENT, "ma"), sheet.extras("rab", "kohm")
    decay = sheet.block(sheet.series("m"), "mv/v")
    for window in range(decay.shape[1]):
        widths = sheet.texts(f"tm{window + 1}")
        unused = {width for width in set(widths) if re.fullmatch(r"\s*0[.,0]*\s*", width)}
        if unused:
            decay[[width in unused for width in widths], window] = np.nan
    readings = _readings(
        abmn,
        sheet.values(_VOLTAGE, "mv"),
        current_a,
        sheet.extras("m", "mv/v"),
        decay,
        scatter=sheet.extras(r"dev\.?(rho)?", "%"),
        loop_ohm=np.where(written_ohm > 0, written_ohm, loop_ohm(sheet.extras("vab"), current_a)),
        moment_s=moments_s(sheet.texts("date")),
    )
    if overloaded := int((sheet.extras("overload") > 0).sum()):
        sheet.remarks.append(doubt(f"marks {counted(overloaded, 'reading')} as overloaded"))
    return MeterFile(
        "IRIS Syscal text", readings, positions, numbered, cut_short=cut_short, remarks=sheet.said()
    )


def _blank_separated(lines: list[str], header: Row) -> Sheet:
    """The array's name, the survey's name and the date hold blanks, and so do some titles."""
    titles, cells = [], list(header.cells)
    while cells:
        title = cells.pop(0)
        if cells and cells[0].lower() == "electrode":
            title += " " + cells.pop(0)
        if cells and _TITLE_GOES_ON.match(f"{title} {cells[0]}"):
            title += " " + cells.pop(0)
        titles.append(title)
    named = titles[0].lower() == "el-array"
    titles = titles[named:]
    free = Sheet(Row(header.line, titles), []).columns("utm|name|date")
    rows = []
    for row in rows_of(lines, header.line, None, " "):
        start = next((i for i, cell in enumerate(row.cells) if is_number(cell)), 0) if named else 0
        cells = row.cells[start:]
        if free and len(cells) > free[0]:
            cells[free[0] :] = [" ".join(cells[free[0] :])]
        rows.append(Row(row.line, cells))
    return Sheet(Row(header.line, [*titles[: free[0]], "Date"] if free else titles), rows)


def is_syscal_bin(data: bytes) -> bool:
    """A version number with its top bit set, the instrument's type, and a comment."""
    return re.match(rb"[\x01-\x0f]\0\0\x80[\0-\x1f][ -~]{6}", data) is not None


def read_syscal_bin(data: bytes) -> MeterFile:
    records, cut_short = _records(data)

    def floats(offset: int, count: int) -> Floats:
        with np.errstate(invalid="ignore"):
            values = records[:, offset : offset + 4 * count].copy().view("<f4").astype(float)
        return np.where(np.isfinite(values), values, np.nan)

    points = floats(16, 12).reshape(-1, 3, 4).transpose(0, 2, 1)
    for index in np.flatnonzero(np.isnan(points).any(axis=(1, 2)))[:1]:
        raise UnreadableError(f"is damaged: record {index + 1} has no electrode positions")
    abmn, positions = number_by_place(points)
    _, voltage_mv, current_ma, _, total_mv_v, scatter_pct = floats(64, 6).T
    days = records[:, 296:].copy().view("<f8")[:, 0]
    with np.errstate(invalid="ignore"):
        days = np.where((days > 0) & (days < 1e6), days, np.nan)
    readings = _readings(
        abmn,
        voltage_mv / 1e3,
        current_ma / 1e3,
        total_mv_v / 1e3,
        np.where(floats(88, 20) > 0, floats(168, 20) / 1e3, np.nan),
        scatter=scatter_pct / 100,
        loop_ohm=loop_ohm(floats(280, 1)[:, 0], current_ma / 1e3),
        moment_s=(days - _DAYS_TO_1970) * DAY_S,
    )
    return MeterFile("IRIS Syscal binary", readings, positions, False, cut_short=cut_short)


def _records(data: bytes) -> tuple[np.ndarray, str]:
    """The bytes of each whole record, filled out with zeros to the longest kind."""
    records: list[bytes] = []
    start, cut_short = _HEADER_BYTES, ""
    while start < len(data):
        level = struct.unpack_from("<h", data, start + 2)[0] if start + 4 <= len(data) else 0
        if level not in _RECORD_BYTES:
            raise UnreadableError(f"is damaged: record {len(records) + 1} is of no known kind")
        size = _RECORD_BYTES[level]
        record = data[start : start + size]
        # Space that is set aside for a download holds zeros until it is written.
        if len(record) < size or not any(record[:88]):
            cut_short = f"stops inside record {len(records) + 1}, which was left unread"
            break
        records.append(record.ljust(_RECORD_BYTES[3], b"\0"))
        ROWS.check(len(records))
        start += size
    if not records:
        raise IncompleteError(cut_short or NO_READINGS)
    return np.frombuffer(b"".join(records), np.uint8).reshape(len(records), -1), cut_short


def _readings(
    abmn: Ints, voltage_v: Floats, current_a: Floats, total: Floats, decay: Floats, **more: Floats
) -> Readings:
    """The file's own resistivity is not used: its sign can be wrong, or its current zero."""
    measured = np.nan_to_num(np.column_stack([total, decay])).any(axis=1)  # zeros mean no IP
    return Readings.of(
        abmn,
        ratio(voltage_v, current_a),
        voltage_v=voltage_v,
        current_a=current_a,
        refused=current_a == 0,
        chargeability=np.where(measured, total, np.nan),
        decay=used_windows(np.where(measured[:, None], decay, np.nan)),
        **more,
    )
