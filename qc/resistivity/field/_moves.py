"""Places where electrodes may really stand, ranked cheaply against locally uniform ground."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Floats, Ints, scatter
from qc.resistivity.field._geometry import Quadrupoles, log_resistivities
from qc.resistivity.field._ground import Ground

_SHIFTS = (0.45, 0.7, 1.4)  # spacings
_NEIGHBOURS = 13
_SHAPE_FIRST = 5.0  # resistivity changes faster with depth than along the ground
_FEWEST = 4
_LEAST_SHARE = 0.25
_LEAST_LOG_GAIN, _UNSTEADIEST = 0.3, 0.6  # and its scatter, as a share of it
_LEAST_SHIFT_GAIN = 12.0  # rough ground earns a small gain for a shift, but none for a swap


@dataclass(frozen=True, eq=False)
class Move:
    """Two electrodes exchanged, or one shifted. `gain` is the misfit that this removes."""

    electrodes: tuple[int, ...]
    to: Floats
    gain: float

    def applied(self, points: Floats) -> Floats:
        moved = points.copy()
        moved[np.array(self.electrodes) - 1] = self.to
        return moved


class Screen:
    def __init__(self, quads: Quadrupoles, ohm: Floats) -> None:
        logs, telling = log_resistivities(quads, ohm)
        logs = np.where(telling, logs, np.median(logs[telling]))
        polarity = -1.0 if np.median(ohm * quads.uniform) < 0 else 1.0
        places = quads.places() * np.repeat([1.0, _SHAPE_FIRST], 3)
        neighbours = cKDTree(places).query(places, k=min(_NEIGHBOURS, len(ohm)))[1]
        neighbours = neighbours.reshape(len(ohm), -1)
        self._quads = quads
        self._seen = polarity * ohm / np.exp(np.median(logs[neighbours], axis=1))
        self._floor = (0.3 * quads.coupling) ** 2 + 1e-30
        self._misfit = self._misfit_of(np.arange(len(ohm)), quads.uniform)
        self._rough = max(scatter(self._misfit), 0.03)

    def likely_moves(self) -> list[Move]:
        """Those that bring many readings nearer to the resistivity around them, best first."""
        return sorted([*self._swaps(), *self._shifts()], key=lambda move: -move.gain)

    def likeliest_gain(self) -> tuple[int, float] | None:
        """An electrode whose readings are all too large or too small by one factor, and that."""
        quads = self._quads
        telling = (self._seen * quads.uniform > 0) & (quads.uniform**2 > self._floor)
        rows, slot = np.nonzero(quads.abmn * telling[:, None])
        numbers, logs = quads.abmn[rows, slot], np.log(self._seen[rows] / quads.uniform[rows])
        count = np.bincount(numbers, minlength=len(quads.points) + 1)
        mean, square = (np.bincount(numbers, logs**k, len(count)) / count.clip(1) for k in (1, 2))
        steady = (count >= 2 * _FEWEST) & (np.abs(mean) > _LEAST_LOG_GAIN)
        steady &= square < (1 + _UNSTEADIEST**2) * mean**2
        electrode = int(np.argmax(steady * count * mean**2))
        return (electrode, np.exp(np.median(logs[numbers == electrode]))) if steady.any() else None

    def _swaps(self) -> list[Move]:
        quads = self._quads
        used = quads.used + 1
        nearest = cKDTree(quads.points[used - 1]).query(quads.points[used - 1], k=[2, 3])[1]
        near = np.c_[np.repeat(used, 2), used[np.minimum(nearest.ravel(), len(used) - 1)]]
        pairs = np.vstack([near, np.c_[used[:-1], used[1:]], np.c_[used[:-2], used[2:]]])
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
        touches = np.zeros((len(quads.points) + 1, len(quads)), dtype=bool)
        touches[quads.abmn, np.arange(len(quads))[:, None]] = True
        pair, rows = np.nonzero(touches[pairs[:, 0]] | touches[pairs[:, 1]])
        abmn, first, second = quads.abmn[rows], pairs[pair, :1], pairs[pair, 1:]
        abmn = np.where(abmn == first, second, np.where(abmn == second, first, abmn))
        uniform = replace(quads, abmn=abmn).uniform
        gains = self._gains(pair, len(pairs), rows, uniform)
        return [
            Move((int(e), int(f)), quads.points[[f - 1, e - 1]], float(gain))
            for (e, f), gain in zip(pairs[gains > 0], gains[gains > 0], strict=True)
        ]

    def _shifts(self) -> list[Move]:
        quads = self._quads
        ground = Ground(quads.points[quads.used], quads.spacing_m)
        angles = np.arange(0, 2 * np.pi, np.pi if ground.is_line else np.pi / 4)
        level = ground.frame.ground(np.cos(angles), np.sin(angles)) - ground.frame.origin
        steps = np.multiply.outer(_SHIFTS, np.c_[level, np.zeros(len(level))]).reshape(-1, 3)
        steps *= quads.spacing_m
        rows, slot = np.nonzero(quads.abmn)
        electrode, count = quads.abmn[rows, slot] - 1, len(quads.points)
        gains = np.array(
            [
                self._gains(electrode, count, rows, quads.uniform_shifted(step)[rows, slot])
                for step in steps
            ]
        )
        # A bank or a step bends the current as a wrong position would.
        gains[:, quads.used[ground.at_break_of_slope()]] = 0
        return [
            Move((int(e) + 1,), quads.points[[e]] + steps[best], float(gains[best, e]))
            for e, best in enumerate(gains.argmax(axis=0))
            if gains[best, e] > _LEAST_SHIFT_GAIN
        ]

    def _misfit_of(self, rows: Ints, uniform: Floats) -> Floats:
        seen = self._seen[rows]
        return (seen - uniform) / np.sqrt((seen**2 + uniform**2) / 2 + self._floor[rows])

    def _gains(self, move: Ints, moves: int, rows: Ints, uniform: Floats) -> Floats:
        """For each move, the robust misfit removed; zero unless most readings it alters agree."""
        before, after = self._misfit[rows], self._misfit_of(rows, uniform)
        altered = np.abs(after - before) > max(1.5 * self._rough, 0.15)
        move = move[altered]
        before = np.log1p((before[altered] / self._rough) ** 2)
        after = np.log1p((after[altered] / self._rough) ** 2)
        count, loss = np.bincount(move, minlength=moves), np.bincount(move, before, moves)
        gain = loss - np.bincount(move, after, moves)
        return np.where(
            (count >= _FEWEST) & (gain > _LEAST_SHARE * loss) & (gain > count / 2), gain, 0.0
        )
