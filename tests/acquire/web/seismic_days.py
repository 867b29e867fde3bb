"""Days of shots with known faults, made through the pipeline from the bytes of their files."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from acquire.analysis import Day
from acquire.store import Journal
from drivers.formats import PickTable, format_sgt
from tests.seismic import Ground, Spread, at, line

EARLY_S = 0.012
MARKUP = "<b>5"
GRID = np.array([at(500_000 + x, 4e6 + y) for x in range(0, 31, 5) for y in range(0, 21, 5)])


@dataclass
class Spoilt(Spread):
    spoil: object = field(default=None)

    def gather(self, *arguments):
        gather = super().gather(*arguments)
        self.spoil(gather.samples, self.random)
        return gather


def _bad_channels(samples, random):
    samples[3] = 0
    samples[8] *= -1
    samples[13] += random.normal(0, 0.03, samples.shape[1])
    samples[20] = np.clip(samples[20], *(0.2 * np.abs(samples[20]).max() * np.array([-1, 1])))


def _turned_cable(samples, _):
    samples[12:] = samples[12:][::-1].copy()


def _records(spread, xs, **options):
    return {f"{k}.dat": spread.seg2(x, **options) for k, x in enumerate(xs, 1)}


def _faulty():
    spread = Spread()
    return _records(spread, [0, 8, 24, 46]) | {
        f"{MARKUP}.dat": spread.seg2(16, EARLY_S),
        "6.dat": spread.seg2(36, true_x=30),
        "7.dat": spread.seg2(42, strength=0.005),
        "8.dat": spread.seg2(12, EARLY_S),
        "9.dat": spread.seg2(12),
        "10.dat": spread.seg2(-20),
    }


def _picks(sources, receivers, early):
    times_s = [
        Ground().times_s(source, receivers) + EARLY_S * (k == early)
        for k, source in enumerate(sources)
    ]
    time_s = np.concatenate(times_s)
    ends = np.repeat(sources, len(receivers), axis=0), np.tile(receivers, (len(sources), 1))
    return {"picks.sgt": format_sgt(PickTable(*ends, time_s, 0 * time_s + 3e-4)).encode()}


DAYS = {
    "empty": dict,
    "one shot": lambda: _records(Spread(), [10]),
    "no blow": lambda: _records(Spread(), [10], strength=0),
    "no positions": lambda: _records(Spread(), [10, 20], positions=False),
    "faulty": _faulty,
    "channels": lambda: _records(Spoilt(spoil=_bad_channels), [-1, 1, 3]),
    "cable": lambda: _records(Spoilt(spoil=_turned_cable), [0, 10]),
    "short": lambda: _records(Spread(length_s=0.04), [0]),
    "disputed": lambda: _records(Spread(), [1]) | {"2.dat": Spread().seg2(45, 0.003)},
    "delayed": lambda: _records(Spread(), [0, 16, 30, 46], early_s=0.02),
    "picks": lambda: _picks(line()[::4], line(), 2),
    "area": lambda: _picks(GRID[::3], GRID, 4),
}


@contextmanager
def days(folder):
    """A function from a day's name to its state."""
    with ExitStack() as journals:

        @cache
        def state(name):
            day = Day(journals.enter_context(closing(Journal(folder / name, write=True))))
            for file, data in DAYS[name]().items():
                day.receive(Path(file), data)
            return day.state()

        yield state
