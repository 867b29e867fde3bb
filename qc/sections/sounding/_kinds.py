"""The kinds of array that a curve can be cut as."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from qc._arrays import Floats, distances

Kind = Literal["Wenner-Schlumberger", "dipole-dipole", "pole-dipole", "pole-pole"]
NESTED: Kind = "Wenner-Schlumberger"

_GROWTH = 1.2  # from one array to the next
_OWN = 0.2  # the share of the readings that makes a kind the survey's own


def kinds_of(points: Floats) -> list[Kind]:
    """
    >>> kinds_of(np.array([[[1.0, 0, 0], [0, 0, 0], [3, 0, 0], [4, 0, 0]]]))
    ['dipole-dipole']
    """
    remotes = np.isnan(points[..., 0]).sum(axis=1)
    halves_m = distances(points[:, [0, 2]], points[:, [1, 3]]) / 2
    between_m = distances(points[:, :2].mean(axis=1), points[:, 2:].mean(axis=1))
    nested = between_m < halves_m.sum(axis=1)
    shares: dict[Kind, float] = {
        NESTED: nested.mean(),
        "dipole-dipole": np.mean((remotes == 0) & ~nested),
        "pole-dipole": np.mean(remotes == 1),
        "pole-pole": np.mean(remotes == 2),
    }
    return [kind for kind, share in shares.items() if share >= _OWN]


def shapes(kinds: Sequence[Kind], longest: float) -> Floats:
    """A, B, M and N of ever longer arrays, in spacings from a midpoint between two stakes."""
    reach = np.unique(np.round(_GROWTH ** np.arange(np.log(longest) / np.log(_GROWTH) + 1)))
    outer, inner = reach + 0.5, np.floor((reach - 1) / 3) + 0.5
    near, remote = outer - np.ceil(reach / 4), np.full(len(reach), np.nan)
    each = {
        NESTED: [(-outer, outer, -inner, inner)],
        "dipole-dipole": [(-near, -outer, near, outer)],
        "pole-dipole": [(-near, remote, near, outer), (near, remote, -near, -outer)],
        "pole-pole": [(1 - outer, remote, outer - 1, remote)],
    }
    return np.vstack([np.transpose(shape) for kind in kinds for shape in each[kind]])
