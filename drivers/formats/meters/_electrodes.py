"""Electrodes as files give them: by number, by position, or both."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from drivers.formats._limits import ELECTRODES, FURTHEST_M
from drivers.formats._remarks import doubt
from drivers.formats.meters._sheet import Sheet
from qc import Flags, Floats, Ints, Position
from qc.resistivity import REMOTE, half_space_ohm, pair_distances_m

_NULL_OHM = 1.6e-15  # rounding, in an array that couples to nothing
FAR_AWAY = 9_999_999  # a remote's number or x
_REMOTE_NUMBERS = (0, -1, FAR_AWAY, -FAR_AWAY)


def electrode_numbers(
    sheet: Sheet,
    columns: Sequence[int | str],
    listed: Collection[int] | None = None,
    first: int | None = None,
) -> Ints:
    """Counted from 1, with 0 for a remote. `first` is the file's number for electrode 1."""
    written = np.column_stack([sheet.integers(column) for column in columns])
    if first is None:
        has_room = listed is None or (written < max(listed)).all()
        first = 0 if has_room and _count_from_0(written) else 1
        if first == 0:
            text = "counts its electrodes from 0, so that is no remote. Here each is one higher"
            sheet.remarks.append(doubt(text))
    remote = np.isin(written, _REMOTE_NUMBERS) & (written != first)
    numbers = np.where(remote, REMOTE, written + 1 - first)
    if listed is None:
        known = (numbers >= 1) & (numbers <= ELECTRODES.most)
        cause = f"electrodes count from {first} to {ELECTRODES.most}"
    else:
        known = np.isin(numbers, list(listed))
        cause = f"that is not among the {len(listed)} in the table of electrodes"
    for row, column in np.argwhere(~known & ~remote)[:1]:
        raise sheet.rows[row].error(f"it uses electrode {written[row, column]}, but {cause}")
    return numbers


def _count_from_0(written: Ints) -> bool:
    """A remote is in every reading of its array, as B or N. A first electrode is like the rest."""
    with_0 = written[(written == 0).any(axis=1)]
    if not len(with_0) or (with_0 == 0).sum(axis=1).max() > 1:
        return False
    if (written == -1).any():  # which is then the remote
        return True
    rows = set(map(tuple, written.tolist()))
    moved_on = np.mean([tuple(row) in rows for row in (with_0 + 1).tolist()])
    leads = (with_0[:, ::2] == 0).any() and 2 * len(with_0) < len(written)
    return bool(moved_on > 0.5 or leads)


def coordinates(sheet: Sheet, columns: Sequence[int | str], unit: str = "") -> Floats:
    """Columns of x, y, z, x, y, z and so on, as (rows, electrodes, 3)."""
    values = np.column_stack([sheet.numbers(column, unit) for column in columns])
    return values.reshape(len(values), len(columns) // 3, 3)


def is_remote(points: Floats) -> Flags:
    marked = np.abs(np.abs(points[..., 0]) - FAR_AWAY) <= 1
    return marked | ~(np.abs(points) < FURTHEST_M).all(axis=-1)


def number_by_place(points: Floats) -> tuple[Ints, dict[int, Position]]:
    """A number for each point (..., 3), in order of y, then x, then z; and each number's place."""
    near = ~is_remote(points)
    places = np.round(points[near], 4) + 0.0
    order = np.lexsort((places[:, 2], places[:, 0], places[:, 1]))
    new = np.ones(len(order), bool)
    new[1:] = np.diff(places[order], axis=0).any(axis=1)
    ELECTRODES.check(new.sum())
    numbers = np.full(near.shape, REMOTE, np.int64)
    numbers[near] = np.cumsum(new)[np.argsort(order)]
    return numbers, as_positions(places[order][new])


def number_as_written(points: Floats, written: Floats) -> tuple[Ints, dict[int, Position], bool]:
    """The file's own numbers, and True, if each stays in one place; otherwise as by place."""
    by_place, places = number_by_place(points)
    near = (by_place != REMOTE) & ~np.isin(written, _REMOTE_NUMBERS)
    own = written[near]
    if len(own) and ((own >= 1) & (own <= ELECTRODES.most) & (own == np.round(own))).all():
        numbers = np.where(near, written, REMOTE).astype(np.int64)
        pairs = set(zip(numbers[near].tolist(), by_place[near].tolist(), strict=True))
        if len(pairs) == len(dict(pairs)):
            return numbers, {number: places[place] for number, place in sorted(pairs)}, True
    return by_place, places, False


def as_positions(points: Floats) -> dict[int, Position]:
    return {number: (x, y, z) for number, (x, y, z) in enumerate(points.tolist(), 1)}


def ohm_per_ohm_m(points: Floats) -> Floats:
    """1 / k on a half-space, for A, B, M, N at (rows, 4, 3). NaN where there is no such factor."""
    with np.errstate(all="ignore"):
        ohm = half_space_ohm(
            pair_distances_m(np.where(is_remote(points)[..., None], np.nan, points))
        )
    return np.where(np.isfinite(ohm) & (np.abs(ohm) > _NULL_OHM), ohm, np.nan)
