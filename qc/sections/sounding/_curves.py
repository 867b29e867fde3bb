"""Sounding curves side by side, in the form that the inversions take."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.resistivity import pseudo_depth_m
from qc.sections.sounding._forward import Arrays

FEWEST_READINGS = 3
_NEVER_LAYERED = 0.01  # no ground is flat layers to better than this
_NEVER_LAYERED_IP = 0.03  # of the usual chargeability


@dataclass(frozen=True, eq=False)
class Cuts:
    """A row for each reading of any curve."""

    midpoint: Ints
    azimuth_deg: Floats
    points: Floats  # A, B, M and N
    ohm_m: Floats
    error: Floats  # as a share
    chargeability: Floats  # NaN where there is none
    ip_error: Floats


@dataclass(frozen=True, eq=False)
class Curves:
    """A row for each midpoint. A short curve repeats its last reading, with no weight."""

    x_m: Floats
    arrays: Arrays
    azimuth_deg: Floats
    depth_m: Floats  # each reading's median depth of investigation
    log_ohm_m: Floats
    weight: Floats  # one over sigma
    chargeability: Floats
    ip_weight: Floats

    @staticmethod
    def of(x_m: Floats, cuts: Cuts) -> Curves | None:
        """Those of the midpoints that have enough readings, if any do."""
        depth_m = pseudo_depth_m(cuts.points) if len(cuts.points) else np.zeros(0)
        order = np.lexsort((depth_m, cuts.midpoint))
        which, first, counts = np.unique(cuts.midpoint[order], True, False, True)
        spread = depth_m[order[first + counts - 1]] > 1.5 * depth_m[order[first]]
        enough = (counts >= FEWEST_READINGS) & spread
        if not enough.any():
            return None
        first, counts, place = first[enough, None], counts[enough, None], np.arange(counts.max())
        rows, used = order[first + np.minimum(place, counts - 1)], place < counts
        has_ip = np.isfinite(cuts.chargeability + cuts.ip_error)
        usual = np.median(cuts.chargeability[has_ip]) if has_ip.any() else 0.0
        ip_weight = np.zeros(len(has_ip))
        if usual > 0:
            ip_weight[has_ip] = 1 / np.hypot(cuts.ip_error[has_ip], _NEVER_LAYERED_IP * usual)
        return Curves(
            x_m[which[enough]],
            Arrays.at(cuts.points[rows]),
            cuts.azimuth_deg[rows],
            depth_m[rows],
            np.log(cuts.ohm_m[rows]),
            used / np.hypot(cuts.error[rows], _NEVER_LAYERED),
            np.nan_to_num(cuts.chargeability[rows]),
            used * ip_weight[rows],
        )

    def __len__(self) -> int:
        return len(self.x_m)

    @cached_property
    def used(self) -> Flags:
        return self.weight > 0

    @property
    def seen_m(self) -> Floats:
        """The depth of investigation: half of the longest array's signal arises above it."""
        return self.depth_m.max(axis=1)

    @property
    def usual_chargeability(self) -> float:
        return float(np.median(np.abs(self.chargeability[self.ip_weight > 0])))

    def misfits(self, modelled: Floats) -> Floats:
        """Each curve's rms, as a share."""
        misses = np.expm1(modelled - self.log_ohm_m)
        return np.sqrt(np.average(misses**2, axis=1, weights=self.used))

    def misfit(self, modelled: Floats) -> float:
        return float(
            np.sqrt(np.average(self.misfits(modelled) ** 2, weights=self.used.sum(axis=1)))
        )
