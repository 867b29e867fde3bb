"""Share the kernel's rows among threads that sleep, never spin, while they wait for each other.

Each thread takes a band through many steps, giving up a row at each edge with every step. The
wedges left between the bands are then filled in. The result is the same however rows are shared.
"""

import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from qc import Floats
from simulators.waves._kernel import Absorber, Field, Taps, advance

_MOST_STEPS_APART = 48
_FEWEST_ROWS = 16
_FEWEST_UPDATES = 1_000_000  # between meetings; with fewer, waking a thread costs what it saves
_COST_OF_ABSORBING_ROW = 3.0
_EAGERNESS = 0.3  # how much of an imbalance is put right at each meeting

Tile = tuple[int, int, int]  # the kernel's top, bottom and spread


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)  # only Linux has it
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def threads_for(rows: int, columns: int) -> int:
    """One for each core, unless the grid is too small to keep them busy."""
    band = max(_FEWEST_ROWS, (2 * _FEWEST_UPDATES / columns) ** 0.5)
    return max(1, min(usable_cores(), int(rows / band)))


def march(
    field: Field,
    absorber: Absorber,
    source: Taps,
    receivers: Taps,
    stops: Sequence[int],
    threads: int,
) -> Iterator[int]:
    """Yield the steps taken whenever all rows are at one time, which includes each of `stops`."""
    cost_above = _cost_above(len(field.stiffness), len(absorber.bottom_filters))
    shares: Floats = np.ones(threads)

    def work(tiles: list[Tile], first_step: int, steps: int) -> float:
        start_s = time.perf_counter()
        for tile in tiles:
            advance(field, absorber, source, receivers, first_step, steps, *tile)
        return time.perf_counter() - start_s

    def together(tiles: list[list[Tile]], steps: int) -> list[float]:
        running = [pool.submit(work, others, done, steps) for others in tiles[1:]]
        return [work(tiles[0], done, steps), *(future.result() for future in running)]

    done = 0
    yield done
    with ThreadPoolExecutor(threads, "waves") as pool:
        for stop in sorted(stops):
            while done < stop:
                edges = _band_edges(cost_above, shares)
                steps = int(np.clip(np.diff(edges).min() // 2, 1, _MOST_STEPS_APART))
                steps = min(steps, stop - done)
                wedges = [[(edge, edge, 1)] for edge in edges[:-1]]
                wedges[0].append((edges[-1], edges[-1], 1))  # the two outermost are halves
                took_s = together([[(top, bottom, -1)] for top, bottom in pairwise(edges)], steps)
                together(wedges, steps)
                if len(took_s) == threads:
                    shares = _rebalanced(shares, took_s)
                done += steps
                yield done


def _rebalanced(shares: Floats, took_s: list[float]) -> Floats:
    """Cores differ, and share their time with other work, so a slow one gets fewer rows."""
    shares = shares / np.maximum(took_s, 1e-6) ** _EAGERNESS
    return np.clip(shares / shares.mean(), 0.5, 2)


def _cost_above(rows: int, absorbing_rows: int) -> Floats:
    cost = np.ones(rows - 2)
    cost[len(cost) - absorbing_rows :] = _COST_OF_ABSORBING_ROW
    return np.r_[0, np.cumsum(cost)]


def _band_edges(cost_above: Floats, shares: Floats) -> list[int]:
    ends = np.r_[0, np.cumsum(shares)]
    return np.unique(1 + np.searchsorted(cost_above, ends / ends[-1] * cost_above[-1])).tolist()
