"""Where the electrodes of a Res2DInv row stand."""

from __future__ import annotations

import numpy as np

from drivers.formats._text import Row
from drivers.formats.meters._electrodes import FAR_AWAY
from drivers.formats.meters._sheet import Sheet, untitled
from qc import Floats

_NAN = np.nan
# A, B, M and N stand at (fixed + n * moving) times the spacing a. NaN is a remote.
_LAYOUTS = {
    1: ((0, 3, 1, 2), None),  # Wenner
    2: ((0, _NAN, 1, _NAN), None),  # pole-pole
    3: ((1, 0, 1, 2), (0, 0, 1, 1)),  # dipole-dipole
    4: ((1, 0, 2, 3), None),  # Wenner beta
    5: ((0, 2, 1, 3), None),  # Wenner gamma
    6: ((0, _NAN, 0, 1), (0, 0, 1, 1)),  # pole-dipole
    7: ((0, 1, 0, 1), (0, 2, 1, 1)),  # Wenner-Schlumberger
}
STANDARD_CODES = tuple(_LAYOUTS)
_REMOTE = [str(FAR_AWAY), "0"]


def general_array(sheet: Sheet) -> tuple[Floats, Sheet]:
    """The places (rows, 4, 3), and the values that follow them. Rows leave their remotes out."""
    places, values = [], []
    for row, count in zip(sheet.rows, sheet.integers(0).tolist(), strict=True):
        if count not in (2, 3, 4):
            raise row.error(f"a reading has 2, 3 or 4 electrodes, not {count}")
        if len(row.cells) < 2 * count + 2:
            raise row.error(f"it should hold x and z of {count} electrodes, and then a value")
        cells = row.cells[1 : 2 * count + 1]
        if count < 4:
            cells = cells[:2] + _REMOTE + cells[2:] + _REMOTE * (count == 2)
        places.append(Row(row.line, cells))
        values.append(Row(row.line, row.cells[2 * count + 1 :]))
    table = untitled(places, [f"{axis} of {name}" for name in "ABMN" for axis in "xz"])
    points = np.zeros((len(places), 4, 3))
    points[..., ::2] = np.column_stack([table.numbers(i) for i in range(8)]).reshape(-1, 4, 2)
    return points, untitled(values, ["the value"])


def standard_array(
    sheet: Sheet, code: int, from_middle: bool, spacing_m: float
) -> tuple[Floats, Sheet]:
    """As `general_array`, from rows of x, a and perhaps n. The geometric factor is positive."""
    fixed, moving = _LAYOUTS[code]
    sheet = untitled(sheet.rows, ["x", "a", "n"])
    n = sheet.numbers(2)[:, None] if moving else np.ones((len(sheet.rows), 1))
    offsets = sheet.numbers(1)[:, None] * (fixed + np.abs(n) * (moving or 0))
    offsets = np.where(n < 0, -offsets, offsets)  # a negative n turns the array round
    left, right = np.nanmin(offsets, axis=1), np.nanmax(offsets, axis=1)
    x = (sheet.numbers(0) - ((left + right) / 2 if from_middle else left))[:, None] + offsets
    # A rounded n, such as 1.333, must not split one electrode into several.
    origin = np.nanmin(x)
    on_grid = origin + spacing_m * np.round((x - origin) / spacing_m)
    x = np.where(np.abs(x - on_grid) < 0.03 * spacing_m, on_grid, x)
    values = [Row(row.line, row.cells[3 if moving else 2 :]) for row in sheet.rows]
    return np.nan_to_num(x, nan=FAR_AWAY)[..., None] * [1, 0, 0], untitled(values, ["the value"])


def level_distances(along_m: Floats, z: Floats) -> Floats:
    """From rising distances along the ground; unchanged if they cannot be such distances."""
    squared = np.diff(along_m) ** 2 - np.diff(z) ** 2
    if not len(squared) or (squared <= 0).any():
        return along_m
    return along_m[0] + np.concatenate([[0], np.cumsum(np.sqrt(squared))])
