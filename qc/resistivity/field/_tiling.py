"""Splitting a large survey into overlapping patches of readings that resemble each other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats, Ints

LARGEST_WHOLE = 2500
_LONG_LINE = 6000  # readings
_SAMPLE = 650
_SAMPLES = 2


@dataclass(frozen=True, eq=False)
class Tile:
    """A box among the readings' places. The boxes of a survey fill all space without overlap."""

    low: Floats
    high: Floats

    def holds(self, places: Floats) -> Ints:
        rows = np.arange(len(places))
        for column, low, high in zip(places.T, self.low, self.high, strict=True):
            along = column[rows]  # an axis at a time, since the first leaves few of a long line
            rows = rows[(along > low) & (along <= high)]
        return rows

    def members(self, places: Floats, halo: int) -> Ints:
        """The readings inside, and the `halo` nearest to them outside."""
        inside = self.holds(places)
        low, high = places[inside].min(axis=0), places[inside].max(axis=0)
        away = np.zeros(len(places))
        for column, least, most in zip(places.T, low, high, strict=True):
            away += (column - column.clip(least, most)) ** 2
        away[inside] = -1
        count = min(len(inside) + halo, len(places))
        near = np.flatnonzero(away <= np.partition(away, count - 1)[count - 1])
        return np.sort(near[np.argsort(away[near], kind="stable")[:count]])


@dataclass(frozen=True)
class PatchSize:
    core: int  # readings, at most
    halo: int
    scatterers: int

    @staticmethod
    def of(count: int, is_line: bool) -> PatchSize:
        """On a long line small patches predict as well, in a third of the time. Not on an area."""
        return (
            PatchSize(400, 200, 800)
            if is_line and count > _LONG_LINE
            else PatchSize(750, 450, 2500)
        )


def tiles(places: Floats, settled: int, size: PatchSize) -> list[tuple[Tile, Ints]]:
    """Each tile and its patch's readings. Cuts follow the `settled` first ones, and so stay put."""
    if len(places) <= LARGEST_WHOLE:
        return [(_everywhere(places), np.arange(len(places)))]
    cut = _split(_everywhere(places), places, settled, size.core)
    return [(tile, tile.members(places, size.halo)) for tile in cut]


def samples(places: Floats) -> list[Ints]:
    """A few compact groups of readings, spread over the survey."""
    cut = _split(_everywhere(places), places, len(places), _SAMPLE)
    count = min(_SAMPLES, len(cut))
    chosen = [cut[(2 * i + 1) * len(cut) // (2 * count)] for i in range(count)]
    return [t.members(places, max(_SAMPLE - len(t.holds(places)), 0))[:_SAMPLE] for t in chosen]


def _everywhere(places: Floats) -> Tile:
    return Tile(np.full(places.shape[1], -np.inf), np.full(places.shape[1], np.inf))


def _split(tile: Tile, places: Floats, settled: int, largest: int) -> list[Tile]:
    rows = tile.holds(places)
    early = rows[rows < settled]
    if len(early) <= largest:
        if len(rows) <= 1.3 * largest:
            return [tile]
        early = rows
    axis = int(np.argmax(places[early].std(axis=0)))
    parts = -(-len(early) // largest)
    middle = np.quantile(places[early, axis], parts // 2 / parts)
    levels = np.unique(places[early, axis])
    if len(levels) < 2:
        return [tile]
    above = min(int(np.searchsorted(levels, middle, side="right")), len(levels) - 1)
    high, low = tile.high.copy(), tile.low.copy()
    high[axis] = low[axis] = (levels[above - 1] + levels[above]) / 2
    halves = Tile(tile.low, high), Tile(low, tile.high)
    return [part for half in halves for part in _split(half, places, settled, largest)]
