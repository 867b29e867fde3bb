"""The depth of investigation, against grounds whose records were modelled and then picked."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from acquire.analysis import Day
from acquire.outputs.modelling import Output, read_model, shoot_all
from acquire.outputs.sections import Interpreter
from acquire.store import NoJournal

RECOVERED = 0.2  # of its depth: so near must the section's interface be
SPREAD = """
[geophones]
count = 24
spacing_m = 2
[shots]
x_m = [-1, 11, 23, 35, 47]
frequency_hz = 70
[recording]
length_ms = 130
interval_ms = 0.25
noise_pct = 0.5
snapshots_ms = []
"""


@dataclass
class Outcome:
    investigated_m: float
    found_m: float  # the deepest interface

    def recovers(self, depth_m):
        return abs(self.found_m / depth_m - 1) < RECOVERED


def surveyed(velocities_m_s, bases_m):
    layers = [f"[layers.{n}]\nvelocity_m_s = {v}\nq = 30\n" for n, v in enumerate(velocities_m_s)]
    bases = [*(f"base_m = {base_m}\n" for base_m in bases_m), ""]
    text = "".join(layer + base for layer, base in zip(layers, bases, strict=True)) + SPREAD
    day = Day(NoJournal())
    records, _ = shoot_all(read_model(text.encode(), "The model"))
    with TemporaryDirectory() as folder:
        Output(Path(folder), len(records), None, overwrite=False).write(records, {})
        for path in sorted(Path(folder).glob("*.dat")):
            day.receive(path, path.read_bytes())
    result = Interpreter.of(day.state()).result("time-term")
    depths_m = [np.nanmedian(one.depth_m) for one in result.section.interfaces]
    return Outcome(result.reach.depth_m, max(depths_m, default=0.0))


def main():
    grounds = [((500, 1500), ()), ((600, 1000), ()), ((400, 2400), ())]
    grounds += [((400, 1200, 2400), (2,)), ((450, 900, 3000), (3,))]
    counts = np.zeros((2, 2), int)
    for (velocities_m_s, above_m), depth_m in product(grounds, (5, 8, 11, 14, 18, 24)):
        outcome = surveyed(velocities_m_s, (*above_m, depth_m))
        counts[int(outcome.investigated_m >= depth_m), int(outcome.recovers(depth_m))] += 1
        print(velocities_m_s, depth_m, outcome, flush=True)
    for words, (missed, recovered) in zip(("Not claimed", "Claimed"), counts, strict=True):
        print(f"{words}: {missed + recovered}, of which {recovered} were recovered")


if __name__ == "__main__":
    main()
