"""A small U-Net over a gather, run with numpy. `make picker` trains it, on made-up records alone.

Arrays are (traces, cells, channels). A cell is `FOLD` samples, and each level down halves both
the traces and the cells.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.linalg.blas import sgemm

from qc._arrays import Floats

FOLD = 4
WIDTHS = (32, 48, 64, 80)  # channels at each level
TRACE_MULTIPLE = 2 ** (len(WIDTHS) - 1)
SAMPLE_MULTIPLE = FOLD * TRACE_MULTIPLE
WEIGHTS_FILE = "network.npz"

Weights = Mapping[str, Floats]


@cache
def shipped_weights() -> Weights:
    with files(__package__).joinpath(WEIGHTS_FILE).open("rb") as file, np.load(file) as stored:
        return {name: np.ascontiguousarray(stored[name], np.float32) for name in stored.files}


def run_network(features: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """For each sample: the log-odds of an upward and of a downward first break there, against
    none in the window; and the log-odds that a break there would stand out from the noise."""

    def layer(name: str, x: Floats) -> Floats:
        return _convolved(x, weights[f"{name}.weight"], weights[f"{name}.bias"])

    def refined(name: str, x: Floats) -> Floats:
        return x + _rectified(layer(name, x))

    traces, samples, _ = features.shape
    x = _rectified(layer("stem", features.reshape(traces, samples // FOLD, -1)))
    levels = [refined("near", x)]
    for level in range(1, len(WIDTHS)):
        x = _rectified(layer(f"down{level}", _halved(levels[-1])))
        x = refined(f"first{level}", x)
        # Only the first arrival counts, so each cell is told the most that came before it.
        x = x + layer(f"earlier{level}", np.maximum.accumulate(x, axis=1))
        levels.append(refined(f"second{level}", x))
    x = levels.pop()
    for level in reversed(range(1, len(WIDTHS))):
        x = refined(f"merge{level}", levels.pop() + _doubled(layer(f"up{level}", x)))
    out = layer("head", refined("last", x))
    return out[..., :-1].reshape(traces, samples, 2), np.repeat(out[..., -1], FOLD, axis=1)


def _rectified(x: Floats) -> Floats:
    return np.maximum(x, 0, out=x)


def _convolved(x: Floats, kernel: Floats, bias: Floats) -> Floats:
    """`kernel` is (traces, cells, in, out). On a flat, padded array each tap is one product."""
    (rows, cells, channels), (high, wide) = x.shape, kernel.shape[:2]
    if high == wide == 1:
        return (x.reshape(-1, channels) @ kernel[0, 0] + bias).reshape(rows, cells, -1)
    stride = cells + wide - 1
    padded = np.zeros((rows + high, stride, channels), np.float32)
    padded[high // 2 : high // 2 + rows, wide // 2 : wide // 2 + cells] = x
    flat, count = padded.reshape(-1, channels), rows * stride
    total = np.tile(bias, (count, 1)).T
    for i, k in np.ndindex(high, wide):  # BLAS adds in place, which numpy cannot ask of it
        total = sgemm(1, kernel[i, k].T, flat[i * stride + k :][:count].T, 1, total, overwrite_c=1)
    return total.T.reshape(rows, stride, -1)[:, :cells]


def _halved(x: Floats) -> Floats:
    rows, cells = x.shape[0] // 2, x.shape[1] // 2
    return x.reshape(rows, 2, cells, 2, -1).swapaxes(1, 2).reshape(rows, cells, -1)


def _doubled(x: Floats) -> Floats:
    rows, cells = x.shape[:2]
    return x.reshape(rows, cells, 2, 2, -1).swapaxes(1, 2).reshape(2 * rows, 2 * cells, -1)
