"""A misfit that a wild reading cannot rule: squares for small misses, sizes for large ones."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats

_WILD = 2.0  # sigmas


def cost(misses: Floats) -> Floats:
    return 2 * _WILD**2 * (np.hypot(1, misses / _WILD) - 1)


def say(misses: Floats) -> Floats:
    """The weight with which least squares goes down the same slope as `cost`."""
    return 1 / np.hypot(1, misses / _WILD)
