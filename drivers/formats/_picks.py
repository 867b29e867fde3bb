"""First-break picks in files: pyGIMLi's .sgt and SeisImager's .vs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._limits import FURTHEST_M, PICK_STATIONS
from drivers.formats._text import Row, is_number, to_float, words
from drivers.formats._unified import data_titles, format_unified, parse_unified
from qc import Floats, Frame

_SLOWEST_M_S = 20.0
_LONGEST_S = 3600.0


@dataclass(frozen=True, eq=False)
class PickTable:
    """One row for each pick: x, y, z in metres, and seconds. NaN where the file gives none."""

    sources: Floats
    receivers: Floats
    time_s: Floats
    sigma_s: Floats


def is_sgt(text: str) -> bool:
    return data_titles(text, "s", "g", "t") is not None


def read_sgt(text: str) -> PickTable:
    file = parse_unified(text, data_titles(text, "s", "g", "t") or ["s", "g", "t"])
    s, g, t, err, valid = (file.column(title) for title in ("s", "g", "t", "err", "valid"))
    seconds, error_seconds = (
        1e-3 if column is not None and file.units[column] == "ms" else 1.0 for column in (t, err)
    )
    stations, values = [], []
    for row in file.rows:
        pair = row.integer(s, "the shot's number"), row.integer(g, "the geophone's number")
        if not 1 <= min(pair) <= max(pair) <= len(file.positions):
            raise row.error(f"stations count from 1 to {len(file.positions)}, but it has {pair}")
        wanted = row.number(valid, "valid", default=1) and row.text(t).lower() != "nan"
        time_s = seconds * row.number(t, "the time") if wanted else np.nan
        stations.append(pair)
        values.append((time_s, error_seconds * row.number(err, "the error", default=0) or np.nan))
    sources, receivers = file.positions[np.array(stations).T - 1]
    picks = _within_limits(PickTable(sources, receivers, *np.array(values).T))
    offset_m = np.linalg.norm(sources - receivers, axis=1)
    if np.mean(picks.time_s * _SLOWEST_M_S > offset_m + _SLOWEST_M_S) > 0.5:
        raise UnreadableError("has times too long to be seconds. If they are ms, title them t/ms")
    return picks


def format_sgt(picks: PickTable) -> str:
    ends = np.round(np.vstack([picks.sources, picks.receivers]), 4) + 0.0
    positions, index = np.unique(ends, axis=0, return_inverse=True)
    rows = zip(*index.reshape(2, -1) + 1, picks.time_s, picks.sigma_s, strict=True)
    return format_unified(
        positions, "s g t err", [f"{s} {g} {t:.6f} {e:.6f}" for s, g, t, e in rows]
    )


def _vs_rows(text: str) -> list[Row]:
    rows = list(words(text))
    first = next((i for i, row in enumerate(rows[:8]) if all(map(is_number, row.cells))), 0)
    return rows[first:]


def is_vs(text: str) -> bool:
    """Two header lines; a shot's line, ending in zero; then a pick, ending in its flag."""
    rows = _vs_rows(text[:4096])[:4]
    if len(rows) < 4 or not all(is_number(cell) for row in rows for cell in row.cells):
        return False
    head, _, shot, pick = rows
    shaped = len(head.cells) == len(shot.cells) == len(pick.cells) == 3
    return (
        shaped
        and shot.cells[1].isdigit()
        and to_float(shot.cells[2]) == 0
        and pick.cells[2] in ("0", "1")
        and to_float(shot.cells[1]) > 0
    )


def read_vs(text: str) -> PickTable:
    rows = _vs_rows(text)[2:]
    picks = []
    start = 0
    while start < len(rows) and len(rows[start].cells) == 3:
        head = rows[start]
        source_x, count = head.number(0, "the shot's position"), head.integer(1, "the pick count")
        if count < 0 or (count == 0 and source_x == 0):  # zeros close the picks
            break
        body = rows[start + 1 : start + 1 + count]
        if len(body) < count:
            raise IncompleteError(f"is cut short: line {head.line} announces {count} picks")
        for row in body:
            time_s = 1e-3 * row.number(1, "the time") if row.number(2, "the flag") else np.nan
            picks.append((source_x, row.number(0, "the geophone's position"), time_s))
        start += count + 1
    if not picks:
        raise UnreadableError("lists no picks")
    table = np.array(picks)
    sources, receivers = (np.outer(table[:, column], [1, 0, 0]) + 0.0 for column in (0, 1))
    return _within_limits(PickTable(sources, receivers, table[:, 2], np.full(len(table), np.nan)))


def _within_limits(picks: PickTable) -> PickTable:
    ends = np.vstack([picks.sources, picks.receivers])
    if np.abs(ends).max() > FURTHEST_M:
        raise UnreadableError("puts a shot or a geophone at a position that is not on Earth")
    if (np.abs([picks.time_s, picks.sigma_s]) > _LONGEST_S).any():
        raise UnreadableError("has a time, or an error, of more than an hour")
    PICK_STATIONS.check(len(np.unique(ends, axis=0)))
    return picks


def along_line(picks: PickTable) -> PickTable:
    """Picks on a straight line in map coordinates, with x as the distance along it."""
    frame = Frame.of(np.vstack([picks.receivers, picks.sources]))
    if not frame.is_line:
        return picks
    sources, receivers = (
        np.c_[frame.along(points), np.zeros(len(points)), points[:, 2]]
        for points in (picks.sources, picks.receivers)
    )
    return replace(picks, sources=sources, receivers=receivers)


def format_vs(picks: PickTable) -> str:
    picks = along_line(picks)
    if picks.sources[:, 1].any() or picks.receivers[:, 1].any():
        raise ValueError("a .vs file holds one line, and this survey covers an area. Use sgt")
    source_x, receiver_x = picks.sources[:, 0].round(4), picks.receivers[:, 0].round(4)
    shots, steps = np.unique(source_x), np.diff(np.unique(receiver_x))
    lines = ["1996 0 3.0", f"0 {len(shots)} {np.median(steps) if len(steps) else 0:.4f}"]
    for x in shots:
        mine = np.flatnonzero(source_x == x)
        lines.append(f"{x:.4f} {len(mine)} 0.0")
        lines += [f"{receiver_x[i]:.4f} {1e3 * picks.time_s[i]:.3f} 1" for i in mine]
    return "\n".join([*lines, "0 0", "0", "0 0", ""])
