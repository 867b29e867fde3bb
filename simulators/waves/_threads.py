"""Share the kernel's rows among threads that sleep, never spin, while they wait for each other.

Each thread takes a band through many steps, giving up a row at each edge with every step. The
wedges left between the bands are then filled in. The result is the same for any number of threads.
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from simulators.waves._kernel import Absorber, Field, Taps, advance

_MOST_STEPS_APART = 128
_FEWEST_ROWS = 16
_FEWEST_UPDATES = 1_000_000  # between meetings; with fewer, waking a thread costs what it saves
_COST_OF_ABSORBING_ROW = 3.0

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
    edges = _band_edges(len(field.stiffness), len(absorber.bottom_filters), threads)
    bands = [[(top, bottom, -1)] for top, bottom in pairwise(edges)]
    wedges = [[(edge, edge, 1)] for edge in edges[:-1]]
    wedges[0].append((edges[-1], edges[-1], 1))  # the two outermost are halves
    steps_apart = int(np.clip(np.diff(edges).min() // 2, 1, _MOST_STEPS_APART))

    def work(tiles: list[Tile], first_step: int, steps: int) -> None:
        for tile in tiles:
            advance(field, absorber, source, receivers, first_step, steps, *tile)

    done = 0
    yield done
    with ThreadPoolExecutor(threads, "waves") as pool:
        for stop in sorted(stops):
            while done < stop:
                steps = min(steps_apart, stop - done)
                for own, *others in (bands, wedges):
                    running = [pool.submit(work, tiles, done, steps) for tiles in others]
                    work(own, done, steps)
                    for future in running:
                        future.result()
                done += steps
                yield done


def _band_edges(rows: int, absorbing_rows: int, threads: int) -> list[int]:
    cost = np.ones(rows - 2)
    cost[len(cost) - absorbing_rows :] = _COST_OF_ABSORBING_ROW
    before = np.r_[0, np.cumsum(cost)]
    shares = np.linspace(0, before[-1], threads + 1)
    return np.unique(1 + np.searchsorted(before, shares)).tolist()
