"""Rebuild the weights of the picker's network: `make picker`."""

from __future__ import annotations

import argparse
import time
from importlib.resources import files

import numpy as np
import torch

from qc.seismic.picking import WEIGHTS_FILE, run_network
from simulators.picker_training._examples import Examples
from simulators.picker_training._training import train

_STEPS = 15_000  # about 110,000 records, in under an hour of one core
_MODELLED_SHOTS = 200
_REPORT_EVERY = 250
_ROUNDING = 0.02  # in probability: what half-precision weights may change


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=_STEPS)
    parser.add_argument("--output", default=str(files("qc.seismic.picking") / WEIGHTS_FILE))
    options = parser.parse_args()
    torch.set_num_threads(1)  # so that sums are made in one order, whatever the machine
    torch.set_flush_denormal(True)
    started, losses = time.monotonic(), []

    def report(step: int, loss: float) -> None:
        losses.append(loss)
        if len(losses) % _REPORT_EVERY == 0:
            minutes, recent = (time.monotonic() - started) / 60, np.mean(losses[-_REPORT_EVERY:])
            print(
                f"Step {step + 1} of {options.steps}: loss {recent:.3f}, {minutes:.1f} min",
                flush=True,
            )

    examples = Examples(options.seed, _MODELLED_SHOTS)
    network = train(examples, options.seed, options.steps, report)
    weights = network.weights()
    np.savez_compressed(options.output, allow_pickle=False, **weights)

    features = examples.draw(np.random.default_rng(options.seed), 24, 256).features
    ours = run_network(features, {name: w.astype(np.float32) for name, w in weights.items()})[0]
    theirs = network(torch.from_numpy(features)[None])[0][0].detach()
    both = [x.flatten(1).softmax(1) for x in (torch.from_numpy(ours.copy()), theirs)]
    if (both[0] - both[1]).abs().max() > _ROUNDING:
        raise SystemExit("The numpy network and the PyTorch one give different answers.")
    print(f"Wrote {options.output}.")


main()
