"""The inner loops: bilinear elements, a banded solver for all sources at once, and sensitivities.

A cell's energy is the sum of the squares of four terms: two of slope, its twist, and its mean.
`terms[column, row]` holds their factors, so that assembling and sensitivities cannot disagree.
"""

from __future__ import annotations

import numba
import numpy as np

from qc._arrays import Floats, Ints

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=True)


@_compiled
def assemble(terms: Floats, conductivity: Floats, band: Floats) -> None:
    """Adds to `band[node, distance]`, the matrix's entry for that node and a later one."""
    columns, rows = conductivity.shape
    offsets = (0, 1, rows + 1, rows + 2)
    along, down = (-0.5, -0.5, 0.5, 0.5), (-0.5, 0.5, -0.5, 0.5)
    for column in range(columns):
        for row in range(rows):
            t, first = terms[column, row], column * (rows + 1) + row
            for i in range(4):
                for j in range(i, 4):
                    energy = (
                        (t[0] * along[i] + t[1] * down[i]) * (t[0] * along[j] + t[1] * down[j])
                        + t[2] ** 2 * down[i] * down[j]
                        + t[3] ** 2 * 16 * along[i] * down[i] * along[j] * down[j]
                        + t[4] ** 2 / 16
                    )
                    band[first + offsets[i], offsets[j] - offsets[i]] += (
                        conductivity[column, row] * energy
                    )


@_compiled
def solve(band: Floats, sources: Ints, out: Floats) -> None:
    """`out[node, source]` for a unit source at each node of `sources`. It factors in place."""
    count, width = band.shape
    for node in range(count):
        pivot = band[node]
        for step in range(1, min(width, count - node)):
            factor, later, rest = pivot[step] / pivot[0], band[node + step], pivot[step:]
            for k in range(width - step):
                later[k] -= factor * rest[k]
            pivot[step] = factor
    out[:] = 0.0
    started = 0  # sources come in order of their nodes, and none reaches back in this sweep
    for node in range(count):
        while started < len(sources) and sources[started] == node:
            out[node, started], started = 1.0, started + 1
        here, step, reach = out[node, :started], 1, min(width, node + 1)
        while step + 3 < reach:
            a, b, c, d = node - step, node - step - 1, node - step - 2, node - step - 3
            fa, fb, fc, fd = band[a, step], band[b, step + 1], band[c, step + 2], band[d, step + 3]
            for s in range(len(here)):
                here[s] -= fa * out[a, s] + fb * out[b, s] + fc * out[c, s] + fd * out[d, s]
            step += 4
        for last in range(step, reach):
            for s in range(len(here)):
                here[s] -= band[node - last, last] * out[node - last, s]
    for node in range(count - 1, -1, -1):
        here, step, reach, inverse = out[node], 1, min(width, count - node), 1 / band[node, 0]
        for s in range(len(here)):
            here[s] *= inverse
        while step + 3 < reach:
            a, b, c, d = node + step, node + step + 1, node + step + 2, node + step + 3
            own = band[node]
            fa, fb, fc, fd = own[step], own[step + 1], own[step + 2], own[step + 3]
            for s in range(len(here)):
                here[s] -= fa * out[a, s] + fb * out[b, s] + fc * out[c, s] + fd * out[d, s]
            step += 4
        for last in range(step, reach):
            for s in range(len(here)):
                here[s] -= band[node, last] * out[node + last, s]


@_compiled
def sensitivities(
    potentials: Floats, terms: Floats, blocks: Ints, first: int, pairs: Ints, out: Floats
) -> None:
    """`out[block, reading]`: by reciprocity, the product of the two dipoles' fields there.

    `potentials` is by wavenumber, node and electrode. `blocks` are ranges of columns and rows.
    `pairs` are AM, AN, BM and BN, as places in a square table of the electrodes from `first` on,
    whose last row and column are the remote's.
    """
    waves, _, rows, _ = terms.shape
    size = int(np.sqrt(pairs[-1, 0] + 1))
    most = ((blocks[:, 1] - blocks[:, 0]) * (blocks[:, 3] - blocks[:, 2])).max()
    fields = np.zeros((4 * waves * most, size), np.float32)
    table, half = np.empty((size, size), np.float32), np.float32(0.5)
    flat = table.ravel()
    for block in range(len(blocks)):
        filled = 0
        for wave in range(waves):
            for column in range(blocks[block, 0], blocks[block, 1]):
                for row in range(blocks[block, 2], blocks[block, 3]):
                    t, node = terms[wave, column, row], column * (rows + 1) + row
                    t0, t1, t2, t3, t4 = t[0] * half, t[1] * half, t[2] * half, t[3], t[4] * half**2
                    a, b = potentials[wave, node, first:], potentials[wave, node + 1, first:]
                    c = potentials[wave, node + rows + 1, first:]
                    d = potentials[wave, node + rows + 2, first:]
                    slope, sink = fields[filled], fields[filled + 1]
                    twist, mean = fields[filled + 2], fields[filled + 3]
                    for e in range(size - 1):
                        slope[e] = t0 * (c[e] - a[e] + d[e] - b[e]) + t1 * (
                            b[e] - a[e] + d[e] - c[e]
                        )
                    for e in range(size - 1):
                        sink[e] = t2 * (b[e] - a[e] + d[e] - c[e])
                    for e in range(size - 1):
                        twist[e] = t3 * (a[e] - b[e] - c[e] + d[e])
                    for e in range(size - 1):
                        mean[e] = t4 * (a[e] + b[e] + c[e] + d[e])
                    filled += 4
        np.dot(fields[:filled].T, fields[:filled], table)
        own = out[block]
        for reading in range(len(own)):
            at = pairs[reading]
            own[reading] = flat[at[0]] - flat[at[1]] - flat[at[2]] + flat[at[3]]
