"""The network of `qc/seismic/picking/_network.py`, in the form that PyTorch can train."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from qc import Floats
from qc.seismic.picking import FEATURES, FOLD, WIDTHS


class Network:
    def __init__(self) -> None:
        top = WIDTHS[0]
        shapes = {"stem": (FOLD * FEATURES, top, 1, 3), "near": (top, top, 3, 3)}
        for level, (above, width) in enumerate(pairwise(WIDTHS), 1):
            shapes |= {
                f"down{level}": (4 * above, width, 1, 1),
                f"first{level}": (width, width, 3, 3),
                f"earlier{level}": (width, width, 1, 1),
                f"second{level}": (width, width, 3, 3),
                f"up{level}": (width, 4 * above, 1, 1),
                f"merge{level}": (above, above, 3, 3),
            }
        shapes |= {"last": (top, top, 1, 3), "head": (top, 2 * FOLD + 1, 1, 3)}
        layers = {
            name: nn.Conv2d(given, made, (high, wide), padding=(high // 2, wide // 2))
            for name, (given, made, high, wide) in shapes.items()
        }
        self.layers = nn.ModuleDict(layers).to(memory_format=torch.channels_last)

    def __call__(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """As `run_network`, with a leading axis of records."""

        def layer(name: str, x: Tensor) -> Tensor:
            return self.layers[name](x.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)

        def refined(name: str, x: Tensor) -> Tensor:
            return x + layer(name, x).relu()

        batch, traces, samples, _ = features.shape
        x = layer("stem", features.reshape(batch, traces, samples // FOLD, -1)).relu()
        levels = [refined("near", x)]
        for level in range(1, len(WIDTHS)):
            x = refined(f"first{level}", layer(f"down{level}", _halved(levels[-1])).relu())
            x = x + layer(f"earlier{level}", x.cummax(2).values)
            levels.append(refined(f"second{level}", x))
        x = levels.pop()
        for level in reversed(range(1, len(WIDTHS))):
            x = refined(f"merge{level}", levels.pop() + _doubled(layer(f"up{level}", x)))
        out = layer("head", refined("last", x))
        breaks = out[..., :-1].reshape(batch, traces, samples, 2)
        return breaks, out[..., -1].repeat_interleave(FOLD, 2)

    def weights(self) -> dict[str, Floats]:
        """As they are shipped: half precision, and kernels as (traces, cells, in, out)."""
        return {
            name: (value.permute(2, 3, 1, 0) if value.ndim == 4 else value)
            .numpy()
            .astype(np.float16, order="C")
            for name, value in self.layers.state_dict().items()
        }


def _halved(x: Tensor) -> Tensor:
    batch, rows, cells = x.shape[0], x.shape[1] // 2, x.shape[2] // 2
    return x.reshape(batch, rows, 2, cells, 2, -1).transpose(2, 3).reshape(batch, rows, cells, -1)


def _doubled(x: Tensor) -> Tensor:
    batch, rows, cells = x.shape[:3]
    split = x.reshape(batch, rows, cells, 2, 2, -1)
    return split.transpose(2, 3).reshape(batch, 2 * rows, 2 * cells, -1)
