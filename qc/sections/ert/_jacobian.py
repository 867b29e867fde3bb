"""How each reading changes with each block, and the smooth least-squares step that follows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.linalg import blas, lapack

from qc._arrays import Floats, Ints
from qc.sections.ert._blocks import Blocks
from qc.sections.ert._forward import Potentials
from qc.sections.ert._line import Line

_STRETCH = 64  # electrode spacings: a longer line is taken a stretch at a time
_MOST_AT_ONCE = 4000  # readings
_DAMPING = 2e-5  # of the diagonal, so that single precision cannot make the matrix indefinite


@dataclass(frozen=True, eq=False)
class _Part:
    rows: Ints
    blocks: slice
    values: Floats  # by block, then reading


class Jacobian:
    """In ohms for each unit of log resistivity. A reading is blind far beyond its ends."""

    def __init__(self, line: Line, blocks: Blocks, potentials: Potentials) -> None:
        self._count, self._parts = len(blocks), []
        x_m = np.r_[np.nan, line.mesh.electrodes[:, 0]][line.abmn]
        left_m, right_m = np.nanmin(x_m, axis=1), np.nanmax(x_m, axis=1)
        stretch_m = max(_STRETCH * line.spacing_m, line.longest_m)
        stretches = max(1, int((right_m.max() - left_m.min()) / stretch_m))
        parts = max(stretches, -(-len(x_m) // _MOST_AT_ONCE))
        for rows in np.array_split(np.argsort(left_m + right_m), min(parts, len(x_m))):
            beyond_m = line.longest_m * (1.0 if (line.abmn == 0).any() else 0.5) + line.deepest_m
            ends_m = left_m[rows].min() - beyond_m, right_m[rows].max() + beyond_m
            seen = slice(*np.searchsorted(blocks.x_m, ends_m))
            values = line.forward.sensitivities(potentials, blocks.ranges[seen], line.abmn[rows])
            values *= line.gain[rows].astype(np.float32)
            self._parts.append(_Part(rows, seen, values))

    def times(self, model: Floats) -> Floats:
        out = np.empty(sum(len(part.rows) for part in self._parts))
        for part in self._parts:
            out[part.rows] = model[part.blocks].astype(np.float32) @ part.values
        return out

    def transposed_times(self, data: Floats) -> Floats:
        out = np.zeros(self._count)
        for part in self._parts:
            out[part.blocks] += part.values @ data[part.rows].astype(np.float32)
        return out

    def information(self, weight: Floats) -> Floats:
        """For each block, the sum of the squares of its weighted sensitivities."""
        out = np.zeros(self._count)
        for part in self._parts:
            out[part.blocks] += part.values**2 @ (weight[part.rows] ** 2).astype(np.float32)
        return out

    def solved(self, weight: Floats, roughness: sparse.coo_array, pull: Floats) -> Floats:
        """The x of (J' W² J + roughness) x = pull."""
        lower = roughness.row >= roughness.col
        row, column = roughness.row[lower], roughness.col[lower]
        width = max(int((row - column).max()) + 1, *(len(p.values) for p in self._parts))
        is_full = width > self._count / 2
        store = np.zeros((self._count if is_full else width, self._count), np.float32, order="F")
        # In LAPACK's band storage, a column's entries start at the diagonal.
        strides = store.strides[0], store.strides[1] - store.strides[0]
        matrix = store if is_full else as_strided(store, (self._count,) * 2, strides)
        for part in self._parts:
            weighted = part.values * weight[part.rows].astype(np.float32)
            matrix[part.blocks, part.blocks] += blas.ssyrk(1.0, weighted.T, trans=1, lower=1)
        matrix[row, column] += roughness.data[lower]
        matrix[np.diag_indices(self._count)] *= 1 + _DAMPING
        solver = lapack.sposv if is_full else lapack.spbsv
        _, step, failed = solver(store, pull.astype(np.float32), lower=1)
        return np.zeros(self._count) if failed else step.astype(float)
