"""Dense symmetric algebra, through the LAPACK routines that do half the general ones' work."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import get_cython_function_address
from scipy.linalg import blas

from qc._arrays import Floats


@cache
def _routine(name: str, arguments: int) -> Callable[..., None]:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def _on_lower_triangle(name: str, matrix: Floats, *options: bytes) -> bool:
    """In place; False if it fails. SciPy's own wrappers would stop all other threads meanwhile."""
    if not (matrix.flags.c_contiguous and matrix.dtype == float and len(matrix.T) == len(matrix)):
        raise ValueError("LAPACK needs a square, contiguous matrix of doubles.")
    size, stride, status = (ctypes.c_int(n) for n in (len(matrix), max(len(matrix), 1), 0))
    shape = ctypes.byref(size), matrix.ctypes.data, ctypes.byref(stride), ctypes.byref(status)
    _routine(name, 5 + len(options))(b"U", *options, *shape)  # Fortran sees it transposed
    return status.value == 0


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor."""
    for jitter in (0.0, 1e-12, 1e-9, 1e-6, 1e-3):
        factor = np.ascontiguousarray(np.tril(covariance), float)
        factor.flat[:: len(factor) + 1] *= 1 + jitter
        if _on_lower_triangle("dpotrf", factor) and _on_lower_triangle("dtrtri", factor, b"N"):
            return factor
    raise np.linalg.LinAlgError("The matrix is not positive definite.")


def precision_from(whiten: Floats) -> Floats:
    """The inverse covariance, W' W."""
    _on_lower_triangle("dlauum", lower := whiten.copy())
    full = lower + lower.T
    full.flat[:: len(full) + 1] /= 2
    return full


def times_lower(lower: Floats, columns: Floats, transposed: bool = False) -> Floats:
    return blas.dtrmm(1.0, lower.T, columns, lower=0, trans_a=not transposed)
