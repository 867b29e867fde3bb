"""The eikonal equation, solved by sweeping a wide stencil over a mesh that hangs from the ground.

A node's time is the least, over its stencil, of a neighbour's time and the time along the straight
step from there. Slowness is bilinear between nodes and is integrated cell by cell. So each time is
that of a real path below the ground, and its derivatives are exact.

Nodes are indexed [column, level]. `shape` is the columns' x and elevation, and the levels' depth.
"""

from __future__ import annotations

import numpy as np
from numba import njit, uintp
from scipy import sparse

from qc._arrays import Floats, Ints

Shape = tuple[Floats, Floats, Floats]

# Columns crossed, for each number of levels. Deep cells are tall, so flat rays need long steps.
_COLUMNS = {1: (1, 2, 3, 4, 6, 9, 14), 2: (1, 3, 5), 3: (1, 2, 4), 4: (1,), 7: (1,)}
_SLANTED = [(i, sign * j) for j, some in _COLUMNS.items() for i in some for sign in (1, -1)]
STEPS = np.array([(0, 1), (1, 0), (2, 0), (5, 0), *_SLANTED])  # each is also taken backwards
_NEVER_S = 1e9


def step_times(shape: Shape, slowness: Floats) -> Floats:
    """Seconds for each of `STEPS` from each node."""
    times = np.full((*slowness.shape, len(STEPS)), _NEVER_S, np.float32)
    _step_times(shape, np.ascontiguousarray(slowness, float), times)
    return times


@njit(cache=True, nogil=True, error_model="numpy")
def _step_times(shape: Shape, slowness: Floats, times: Floats) -> None:
    x, ground, depth = shape
    for i in range(len(x)):
        for k in range(len(STEPS)):  # one step at all levels takes the same branches
            for j in range(len(depth)):
                if i + STEPS[k, 0] < len(x) and 0 <= j + STEPS[k, 1] < len(depth):
                    times[i, j, k] = _walk(x, ground, depth, i, j, k, slowness, False)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=True, forceinline=True)
def _walk(
    x: Floats, ground: Floats, depth: Floats, i: int, j: int, k: int, nodes: Floats, lay: bool
) -> float:
    """A step's time through the slowness `nodes`; or with `lay`, add its length to them."""
    last, end = i + STEPS[k, 0], j + STEPS[k, 1]
    top = ground[i] - depth[j]
    run, rise = x[last] - x[i], ground[last] - depth[end] - top
    length, time = np.sqrt(run * run + rise * rise), 0.0
    if last == i:
        if lay:
            nodes[i, j] += length / 2
            nodes[i, end] += length / 2
        return float(length * (nodes[i, j] + nodes[i, end]) / 2)
    slope, stretch, at, level = rise / run, length / run, depth[j], min(j, len(depth) - 2)
    deepest = depth[-1]
    for column in range(i, last):
        here, ahead = uintp(column), uintp(column + 1)  # unsigned indices need no test for wrapping
        to = ground[ahead] - top - slope * (x[ahead] - x[i])
        if to < -1e-6:  # through the air
            return _NEVER_S
        to = min(max(to, 0.0), deepest)
        fall, done, strip = to - at, 0.0, stretch * (x[ahead] - x[here])
        while True:
            above, below = uintp(level), uintp(level + 1)
            upper, lower = depth[above], depth[below]
            stop = min(max(to, upper), lower)
            share = 1.0 if stop == to else (stop - to) / fall + 1
            u, w = (done + share) / 2, ((at + stop) / 2 - upper) / (lower - upper)
            piece = strip * (share - done)
            if lay:
                nodes[here, above] += piece * (1 - u) * (1 - w)
                nodes[here, below] += piece * (1 - u) * w
                nodes[ahead, above] += piece * u * (1 - w)
                nodes[ahead, below] += piece * u * w
            else:
                left = nodes[here, above] * (1 - w) + nodes[here, below] * w
                right = nodes[ahead, above] * (1 - w) + nodes[ahead, below] * w
                time += piece * (left * (1 - u) + right * u)
            at, done = stop, share
            if stop == to:
                break
            level += 1 if to > lower else -1
    return time


def solve(steps: Floats, column: Ints, level: Ints) -> Floats:
    """First arrivals, [column, level, source], from sources on those nodes."""
    lanes = -(-len(column) // 8) * 8  # sources are swept side by side, in vector registers
    times = np.full((*steps.shape[:2], lanes), _NEVER_S, np.float32)
    times[column, level, np.arange(len(column))] = 0
    _sweep(steps, times, np.empty(lanes, np.float32))
    return times


@njit(cache=True, nogil=True, fastmath=True)
def _sweep(steps: Floats, times: Floats, best: Floats) -> None:
    """Twice each way, since on a slope a ray may set off backwards, and overshoot its end."""
    columns, levels, sources = times.shape
    by_node = times.reshape(-1, sources)
    nodes, costs = np.empty(len(STEPS) + 3, np.uint32), np.empty(len(STEPS) + 3, np.float32)
    for turn in range(4):
        way = 1 - 2 * (turn % 2)
        for n in range(columns):
            i = n if way > 0 else columns - 1 - n
            for j in range(levels):
                count = 0
                for k in range(1, len(STEPS)):
                    a, b = i - way * STEPS[k, 0], j - way * STEPS[k, 1]
                    if 0 <= a < columns and 0 <= b < levels:
                        nodes[count] = a * levels + b
                        costs[count] = steps[a, b, k] if way > 0 else steps[i, j, k]
                        count += 1
                for s in range(sources):
                    best[s] = times[i, j, s]
                # Four neighbours to a pass, since a pass costs more to start than to run. The
                # node itself fills up the last four.
                nodes[count : count + 3], costs[count : count + 3] = i * levels + j, 0
                for k in range(0, count, 4):
                    n0, n1, n2, n3 = nodes[k], nodes[k + 1], nodes[k + 2], nodes[k + 3]
                    c0, c1, c2, c3 = costs[k], costs[k + 1], costs[k + 2], costs[k + 3]
                    for s in range(sources):
                        least = min(by_node[n0, s] + c0, by_node[n1, s] + c1)
                        best[s] = min(best[s], least, by_node[n2, s] + c2, by_node[n3, s] + c3)
                above, step = max(j - 1, 0), steps[i, max(j - 1, 0), 0]
                for s in range(sources):
                    times[i, j, s] = min(best[s], times[i, above, s] + step)
            for j in range(levels - 2, -1, -1):
                step = steps[i, j, 0]
                for s in range(sources):
                    best[s] = times[i, j + 1, s] + step
                for s in range(sources):
                    times[i, j, s] = min(times[i, j, s], best[s])


def trace(steps: Floats, times: Floats, source: Ints, column: Ints) -> tuple[Ints, Ints]:
    """The legs of each ray from the ground at a `column` back to its `source`, and how many.

    A leg is one of `STEPS` from one node, and is known by its place in `steps`, flattened.
    """
    came_by = np.full(times.shape, -1, np.int8)  # a shot's rays share most of their legs
    counts, room = np.zeros(len(source), np.int32), len(source) * sum(times.shape[:2])
    while not _trace(steps, times, source, column, came_by, legs := np.empty(room, int), counts):
        room *= 2
    return legs[: counts.sum()], counts


@njit(cache=True, nogil=True)
def _trace(
    steps: Floats,
    times: Floats,
    source: Ints,
    column: Ints,
    came_by: Ints,
    legs: Ints,
    counts: Ints,
) -> bool:
    """False if `legs` has too little room."""
    levels, count = times.shape[1], 0
    for ray in range(len(source)):
        s, i, j, way, first = source[ray], column[ray], 0, 1, count
        while times[i, j, s] > 0:
            if came_by[i, j, s] < 0:
                came_by[i, j, s] = _last_step(steps, times, i, j, s, way)
                if came_by[i, j, s] < 0:
                    break
            if count == len(legs):
                return False
            k, way = came_by[i, j, s] // 2, 1 - 2 * (came_by[i, j, s] % 2)
            a, b = i - way * STEPS[k, 0], j - way * STEPS[k, 1]
            legs[count] = (a * levels + b if way > 0 else i * levels + j) * len(STEPS) + k
            i, j, count = a, b, count + 1
        counts[ray] = count - first
    return True


def metres_of(shape: Shape, legs: Ints) -> sparse.csr_array:
    """Each leg's metres at each node."""
    laid, starts = np.zeros((len(shape[0]), len(shape[2]))), np.zeros(len(legs) + 1, np.int32)
    room = laid.size + 2 * int(STEPS.sum(axis=1).max()) * len(legs)
    while not _lay(shape, legs, laid, rows := (np.empty(room), np.empty(room, np.int32), starts)):
        room *= 2
    used = slice(starts[-1])
    return sparse.csr_array((rows[0][used], rows[1][used], starts), (len(legs), laid.size))


@njit(cache=True, nogil=True, error_model="numpy")
def _lay(shape: Shape, legs: Ints, laid: Floats, rows: tuple[Floats, Ints, Ints]) -> bool:
    """False if `rows` has too little room."""
    x, ground, depth = shape
    metres, nodes, starts = rows
    levels, count, flat = len(depth), 0, laid.ravel()
    for row in range(len(legs)):
        if count + laid.size > len(metres):
            return False
        first, k = divmod(legs[row], len(STEPS))
        i, j = divmod(first, levels)
        _walk(x, ground, depth, i, j, k, laid, True)
        for node in range(i * levels, (i + STEPS[k, 0] + 1) * levels):
            if flat[node] != 0:
                metres[count], nodes[count], flat[node] = flat[node], node, 0
                count += 1
        starts[row + 1] = count
    return True


@njit(cache=True, nogil=True, forceinline=True)
def _last_step(steps: Floats, times: Floats, i: int, j: int, s: int, likely_way: int) -> int:
    """One that gives the node its time: twice its place in `STEPS`, and one more if backwards."""
    columns, levels, own = uintp(times.shape[0]), uintp(times.shape[1]), times[i, j, s]
    for way in (likely_way, -likely_way):
        for k in range(len(STEPS)):
            a, b = uintp(i - way * STEPS[k, 0]), uintp(j - way * STEPS[k, 1])
            if a < columns and b < levels:  # below zero, they have wrapped round
                before = times[a, b, s]
                time = before + (steps[a, b, k] if way > 0 else steps[i, j, k])
                if time <= own and before < own:
                    return 2 * k + (way < 0)
    return -1
