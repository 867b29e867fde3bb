"""The eikonal equation, solved by sweeping a wide stencil over a mesh that hangs from the ground.

A node's time is the least, over its stencil, of a neighbour's time and the time along the straight
step from there. Slowness is bilinear between nodes and is integrated cell by cell. So each time is
that of a real path below the ground, and its derivatives are exact.

Nodes are indexed [column, level]. `shape` is the columns' x and elevation, and the levels' depth.
"""

from __future__ import annotations

import numpy as np
from numba import njit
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
        for j in range(len(depth)):
            for k in range(len(STEPS)):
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
    for column in range(i, last):
        to = ground[column + 1] - top - slope * (x[column + 1] - x[i])
        if to < -1e-6:  # through the air
            return _NEVER_S
        to = min(max(to, 0.0), depth[-1])
        fall, done, strip = to - at, 0.0, stretch * (x[column + 1] - x[column])
        while True:
            upper, lower = depth[level], depth[level + 1]
            stop = min(max(to, upper), lower)
            share = 1.0 if stop == to else (stop - to) / fall + 1
            u, w = (done + share) / 2, ((at + stop) / 2 - upper) / (lower - upper)
            piece = strip * (share - done)
            if lay:
                nodes[column, level] += piece * (1 - u) * (1 - w)
                nodes[column, level + 1] += piece * (1 - u) * w
                nodes[column + 1, level] += piece * u * (1 - w)
                nodes[column + 1, level + 1] += piece * u * w
            else:
                left = nodes[column, level] * (1 - w) + nodes[column, level + 1] * w
                right = nodes[column + 1, level] * (1 - w) + nodes[column + 1, level + 1] * w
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


def trace(
    shape: Shape, steps: Floats, times: Floats, source: Ints, column: Ints
) -> sparse.csr_array:
    """Metres at each node, for the ray from the ground at each `column` back to its `source`."""
    came_by = np.full(times.shape, -1, np.int8)  # a shot's rays share most of their steps
    laid, starts = np.zeros(times.shape[:2]), np.zeros(len(source) + 1, np.int32)
    room = laid.size + 4 * len(source) * sum(laid.shape)
    while True:
        rows = np.empty(room), np.empty(room, np.int32), starts
        if _trace(shape, steps, times, source, column, came_by, laid, rows):
            used = slice(starts[-1])
            return sparse.csr_array(
                (rows[0][used], rows[1][used], starts), (len(source), laid.size)
            )
        room *= 2


@njit(cache=True, nogil=True, error_model="numpy")
def _trace(
    shape: Shape,
    steps: Floats,
    times: Floats,
    source: Ints,
    column: Ints,
    came_by: Ints,
    laid: Floats,
    rows: tuple[Floats, Ints, Ints],
) -> bool:
    """False if `rows` has too little room."""
    x, ground, depth = shape
    metres, nodes, starts = rows
    levels, count = len(depth), 0
    for ray in range(len(source)):
        if count + laid.size > len(metres):
            return False
        s, i, j = source[ray], column[ray], 0
        left, right = i, i
        while times[i, j, s] > 0:
            if came_by[i, j, s] < 0:
                came_by[i, j, s] = _last_step(steps, times, i, j, s)
                if came_by[i, j, s] < 0:
                    break
            k, way = came_by[i, j, s] // 2, 1 - 2 * (came_by[i, j, s] % 2)
            a, b = i - way * STEPS[k, 0], j - way * STEPS[k, 1]
            _walk(x, ground, depth, a if way > 0 else i, b if way > 0 else j, k, laid, True)
            i, j, left, right = a, b, min(left, a), max(right, a)
        for i in range(left, right + 1):
            for j in range(levels):
                if laid[i, j] != 0:
                    metres[count], nodes[count], laid[i, j] = laid[i, j], i * levels + j, 0
                    count += 1
        starts[ray + 1] = count
    return True


@njit(cache=True, nogil=True)
def _last_step(steps: Floats, times: Floats, i: int, j: int, s: int) -> int:
    """Twice its place in `STEPS`, and one more if it was taken backwards."""
    best, found = _NEVER_S, -1
    for code in range(2 * len(STEPS)):
        k, way = code // 2, 1 - 2 * (code % 2)
        a, b = i - way * STEPS[k, 0], j - way * STEPS[k, 1]
        if 0 <= a < times.shape[0] and 0 <= b < times.shape[1] and times[a, b, s] < times[i, j, s]:
            time = times[a, b, s] + (steps[a, b, k] if way > 0 else steps[i, j, k])
            if time < best:
                best, found = time, code
    return found
