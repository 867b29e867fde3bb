"""Traces sorted by the point halfway from source to geophone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, Ints
from qc._layout import Frame
from qc.reflection._moveout import Traces
from qc.reflection._preparing import Recipe, Take

_MOST_BINS = 512
_MOST_SHOTS = 48  # read for one gather
_MOST_OFFSETS = 64
_WANTED_OFFSETS = 24
_WIDEST = 4  # bins either side


@dataclass(frozen=True, eq=False)
class Bins:
    frame: Frame
    zero_m: float
    step_m: float

    @staticmethod
    def of(takes: Sequence[Take]) -> Bins:
        """Half a geophone spacing wide, and centred on the first shot's midpoints."""
        ends = [np.vstack([take.shot.source, take.shot.receivers]) for take in takes]
        frame = Frame.of(np.vstack(ends))
        step_m = float(np.median([take.shot.spacing_m for take in takes])) / 2
        return Bins(frame, float(takes[0].midpoint_m(frame)[0]), step_m)

    def widening(self, takes: Sequence[Take]) -> int:
        """The power of two that keeps the count of bins, and so the memory, within bounds."""
        count = np.ptp(np.concatenate([self.index(take) for take in takes])) + 2
        return 2 ** max(0, int(np.ceil(np.log2(count / _MOST_BINS))))

    def index(self, take: Take) -> Ints:
        # A shot between two geophones has its midpoints on the edges. They must all go one way.
        return np.floor((take.midpoint_m(self.frame) - self.zero_m) / self.step_m + 0.4).astype(int)

    def along_m(self, index: Ints, frame: Frame) -> Floats:
        return frame.along(self.frame.ground(self.zero_m + self.step_m * index))

    def fold(self, takes: Sequence[Take]) -> tuple[Ints, Ints]:
        """Every bin from the first to the last, and the count of shots that reach each."""
        shots = Counter(k for take in takes for k in set(self.index(take).tolist()))
        index = np.arange(min(shots), max(shots) + 1)
        return index, np.array([shots[k] for k in index.tolist()])

    def best_covered(self, takes: Sequence[Take]) -> int:
        index, fold = self.fold(takes)
        best = index[fold >= 0.9 * fold.max()]
        return int(best[len(best) // 2])


def midpoint_gather(takes: Sequence[Take], bins: Bins, recipe: Recipe, centre: int) -> Traces:
    """By rising offset, with traces of one offset averaged. A thin bin borrows from beside it."""
    apart = {take: np.abs(bins.index(take) - centre) for take in takes}
    near = [take for take in takes if apart[take].min() <= _WIDEST]
    near = near[:: len(near) // _MOST_SHOTS + 1]
    if not near:
        return Traces(np.zeros((0, recipe.count)), recipe.interval_s, np.zeros(0))
    offset_m = np.concatenate([take.shot.offset_m[take.live] for take in near])
    away = np.concatenate([apart[take] for take in near])
    classes = np.round(offset_m / (0.5 * near[0].shot.spacing_m))
    enough = (w for w in range(_WIDEST) if len(np.unique(classes[away <= w])) >= _WANTED_OFFSETS)
    width = next(enough, _WIDEST)
    samples = np.vstack([recipe.prepared(take).samples[apart[take] <= width] for take in near])
    offset_m, classes = offset_m[away <= width], classes[away <= width]
    kinds = np.unique(classes)
    members = (kinds[:: (len(kinds) - 1) // _MOST_OFFSETS + 1, None] == classes).astype(float)
    count = members @ np.isfinite(samples)
    mean = members @ np.nan_to_num(samples) / np.where(count > 0, count, np.nan)
    return Traces(mean, recipe.interval_s, members @ offset_m / members.sum(axis=1))
