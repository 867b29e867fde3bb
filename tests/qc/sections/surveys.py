"""Arrivals, by the way that a user's picks take: through all the checks."""

from dataclasses import replace
from functools import cache

import numpy as np

from acquire.analysis import Day
from acquire.store import NoJournal
from qc.sections import Arrivals
from qc.seismic import Shot
from tests.benchmarks.field_surveys import reference_picks
from tests.seismic import assess


def arrivals(times_s, sources, receivers, noise_s=0.0002, seed=0):
    """`times_s(source, receivers)` is the closed form."""
    random, unstated = np.random.default_rng(seed), np.full(len(receivers), np.nan)
    shots = []
    for number, source in enumerate(np.asarray(sources, float), 1):
        time_s = times_s(source, receivers) + random.normal(0, noise_s, len(receivers))
        shots.append(Shot("line.sgt", str(number), source, receivers, time_s, unstated))
    return Arrivals.of(assess(shots))


@cache
def state_of(path):
    """A file of picks, or a folder with `records` and perhaps a `geometry.csv`."""
    day = Day(NoJournal())
    if (path / "geometry.csv").exists():
        day.receive_from_disk(path / "geometry.csv", geometry=True)
    for file in sorted((path / "records").iterdir(), key=_naturally) if path.is_dir() else [path]:
        day.receive_from_disk(file)
    return day.state()


def _naturally(path):
    return len(path.name), path.name


def real(path):
    return Arrivals.of(state_of(path).seismic)


def as_the_authors_picked(folder):
    shots = real(folder).shots
    theirs = zip(shots, reference_picks(folder, shots), strict=True)
    picked = [replace(s.alone, time_s=t, sigma_s=t * np.nan, traces=None) for s, t in theirs]
    return Arrivals.of(assess(picked))
