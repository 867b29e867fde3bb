"""Sparse least squares, as smooth as the data allow: plane ground comes out plane."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve, lu_factor, lu_solve
from scipy.sparse.linalg import splu

from qc._arrays import Floats

_MOST_DENSE = 350
_PROBES = 6
_SIZES = 1e-3, 10.0


@dataclass(frozen=True, eq=False)
class Solution:
    terms: Floats
    sizes: Floats  # of each group's bends, in units of the noise
    freedom: float  # how many bends the data have fixed


def solve(
    normal: sparse.csr_array,
    wanted: Floats,
    bends: sparse.csr_array,
    sizes: Floats,
    noise: float,
    turns: int,
    fills_in: bool = False,
) -> Solution:
    """`bends` has an equal group of rows for each size, which is learnt by MacKay's update.

    `fills_in` is for an area, where each shot ties all parts together and the factors are dense.
    """
    rows = bends.shape[0]
    is_dense = len(wanted) <= _MOST_DENSE
    matrix, bending = (normal.toarray(), bends.toarray()) if is_dense else (normal, bends)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (rows, _PROBES)) / np.sqrt(_PROBES)
    probes = bending.T if is_dense else bending.T @ signs
    terms: Floats = np.zeros(len(wanted))
    known = np.zeros(len(sizes))
    for _ in range(turns):
        stiffness = np.repeat(sizes**-2.0, rows // max(len(sizes), 1))
        inverse = _factored(matrix + (bending.T * stiffness) @ bending, fills_in)
        terms = inverse(wanted)
        if not rows:
            break
        if is_dense:
            unknown = np.einsum("ij,ij->j", probes, inverse(probes))
        else:
            unknown = np.einsum("ij,ij->i", signs, bending @ inverse(probes))
        known = (1 - unknown * stiffness).reshape(len(sizes), -1).sum(axis=1)
        energy = ((bending @ terms / noise) ** 2).reshape(len(sizes), -1).sum(axis=1)
        sizes = np.clip(np.sqrt(energy / np.maximum(known, 0.05)), *_SIZES)
    return Solution(terms, sizes, float(np.maximum(known, 0).sum()))


def _factored(matrix: Floats | sparse.csr_array, fills_in: bool) -> Callable[[Floats], Floats]:
    if isinstance(matrix, np.ndarray):
        return partial(lu_solve, lu_factor(matrix, check_finite=False), check_finite=False)
    if fills_in:
        with suppress(np.linalg.LinAlgError):
            factor = cho_factor(matrix.toarray(order="F"), overwrite_a=True, check_finite=False)
            return partial(cho_solve, factor, check_finite=False)
    factors = splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    return partial(factors.solve)
