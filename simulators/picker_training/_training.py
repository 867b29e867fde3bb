"""Fit the network to made-up records. Each is drawn afresh, so none is seen twice."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, pad

from simulators.picker_training._examples import Example, Examples
from simulators.picker_training._torch_network import Network

# Records, traces and samples of a batch: all sizes of spread and window, at about equal cost.
_BATCHES = ((10, 24, 224), (8, 24, 288), (5, 48, 224), (4, 48, 320), (6, 24, 416), (12, 16, 256))
_KERNEL_RATE, _OTHER_RATE = 0.012, 0.003
_MOMENTUM, _DECAY = 0.93, 0.02
_WARM_UP_STEPS = 60
_FAINT_WEIGHT = 0.3  # of a break that the noise hides: it should be guessed, not dwelt on
_TOLERANCE = 0.03  # of a period: how well two people agree on a clear break


def train(
    examples: Examples, seed: int, steps: int, report: Callable[[int, float], None]
) -> Network:
    torch.manual_seed(seed)
    network = Network()
    named = dict(network.layers.named_parameters())
    kernels = [p for name, p in named.items() if p.ndim == 4 and not name.startswith("head")]
    others = [p for p in named.values() if all(p is not kernel for kernel in kernels)]
    adam = torch.optim.Adam(others, _OTHER_RATE, betas=(0.9, 0.98))
    velocities = [torch.zeros_like(kernel) for kernel in kernels]
    for step in range(steps):
        random = np.random.default_rng([seed, step])
        records, traces, samples = _BATCHES[step % len(_BATCHES)]
        loss = _loss(network, [examples.draw(random, traces, samples) for _ in range(records)])
        network.layers.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(named.values(), 2.0, error_if_nonfinite=True)
        pace = min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
        adam.param_groups[0]["lr"] = pace * _OTHER_RATE
        adam.step()
        with torch.no_grad():
            for kernel, velocity in zip(kernels, velocities, strict=True):
                velocity.lerp_(kernel.grad, 1 - _MOMENTUM)
                direction = _orthogonalised(kernel.grad.lerp(velocity, _MOMENTUM).flatten(1))
                kernel -= pace * _KERNEL_RATE * (direction.view(kernel.shape) + _DECAY * kernel)
        report(step, loss.item())
    return network


def _orthogonalised(matrix: Tensor) -> Tensor:
    """The Muon step: Newton-Schulz iterations bring every singular value near 1.

    PyTorch's own works in bfloat16, which most processors only emulate.
    """
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T.contiguous()
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x


def _loss(network: Network, batch: Sequence[Example]) -> Tensor:
    def column(name: str) -> Tensor:
        return torch.from_numpy(np.stack([getattr(one, name) for one in batch])).float()

    first_break, period, visible, downward = map(
        column, ("first_break", "period", "visible", "downward")
    )
    breaks, stands_out = network(column("features"))
    width = (_TOLERANCE * period).clamp(min=0.5)[..., None]
    away = (torch.arange(breaks.shape[2]) - first_break.nan_to_num()[..., None]) / width
    wanted = torch.softmax(-0.5 * away.clamp(-8, 8) ** 2, 2) * first_break.isfinite()[..., None]
    signed = wanted[..., None] * torch.stack([1 - downward, downward], 2)[:, :, None]
    answer = torch.cat([signed.flatten(2), first_break.isnan()[..., None].float()], 2)
    belief = pad(breaks.flatten(2), (0, 1)).log_softmax(2)
    weight = visible + _FAINT_WEIGHT * (1 - visible)
    placing = -(weight * (answer * belief).sum(2)).mean()
    # Wherever the network would pick, it should know whether a break shows there.
    looked_at = 0.5 * (wanted + belief.detach()[..., :-1].exp().view(breaks.shape).sum(3))
    shown = visible[..., None] * (away.abs() * width < period[..., None])
    doubt = binary_cross_entropy_with_logits(stands_out, shown, reduction="none")
    return placing + 0.5 * (looked_at * doubt).sum(2).mean()
