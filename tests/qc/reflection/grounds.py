"""Reflection and vibrator records from closed forms."""

from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquire.analysis import Day
from acquire.store import Journal
from drivers.formats import Seg2File, Seg2Trace, encode_seg2
from qc.seismic import Gather
from tests.seismic import Ground, Spread, at, line


def ricker(time_s, frequency_hz):
    phase = (np.pi * frequency_hz * time_s) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


@dataclass
class Reflecting(Spread):
    """Adds level `reflectors` (two-way time, rms velocity) and `points` (x, time, velocity)."""

    reflectors: tuple = ((0.09, 900.0), (0.17, 1300.0))
    points: tuple = ()
    dead: tuple = ()

    def gather(self, source, early_s=0.0, strength=1.0):
        gather = super().gather(source, early_s, strength)
        x_m = self.receivers[:, 0]
        times_s = [np.hypot(t, (x_m - source[0]) / v) for t, v in self.reflectors]
        for x, t, v in self.points:
            times_s.append(np.hypot(t / 2, (source[0] - x) / v) + np.hypot(t / 2, (x_m - x) / v))
        for time_s in times_s:
            cycles = np.maximum(gather.times_s - early_s - time_s[:, None], 0) * self.frequency_hz
            pulse = 6 * cycles**0.7 * np.exp(-2 * cycles) * np.sin(2 * np.pi * cycles)
            gather.samples[:] += 0.01 * strength * pulse
        gather.samples[list(self.dead)] = 0
        return gather


def reflecting(**options):
    usual = {"frequency_hz": 100, "noise": 1.5e-3, "length_s": 0.3, "interval_s": 0.0005}
    return Reflecting(line(48), Ground(600, 1900), **usual | options)


@contextmanager
def day_of(folder, files):
    with closing(Journal(folder, write=True)) as journal:
        day = Day.of(journal, write=True)
        for name, data in files.items():
            day.receive(Path(name), data)
        yield day


def sweep(time_s, band_hz=(20, 200), length_s=2.0):
    """Linear in frequency, with a tenth of a second of taper at each end."""
    low_hz, high_hz = band_hz
    taper = np.clip(np.minimum(time_s, length_s - time_s) / 0.1, 0, 1)
    cycles = time_s * (low_hz + (high_hz - low_hz) * time_s / (2 * length_s))
    return np.sin(np.pi / 2 * taper) ** 2 * np.sin(2 * np.pi * cycles)


def vibrated(x, band_hz=(20, 200), noise=0.01, pilot=25, seed=0):
    """24 geophones and the pilot: the first arrival, a stronger slow wave, and noise."""
    now_s, receivers = np.arange(5000) * 0.0005 - 0.01, line()
    first_s = Ground().times_s(at(x), receivers)[:, None]
    distance_m = np.abs(receivers[:, :1] - x) + 1
    waves = sweep(now_s - first_s, band_hz)
    waves += 1.5 * sweep(now_s - first_s - 0.02 - distance_m / 250, band_hz)
    samples = waves / distance_m + np.random.default_rng(seed).normal(0, noise, waves.shape)
    return Gather(np.insert(samples, pilot - 1, 5 * sweep(now_s, band_hz), axis=0), 0.0005, -0.01)


def vibrator_seg2(x, pilot=25, spoil=None, **options):
    """The pilot's header has a position that means nothing."""
    gather = vibrated(x, pilot=pilot, seed=round(abs(x)), **options)
    if spoil:
        spoil(gather.samples)
    shared = {"SAMPLE_INTERVAL": "0.0005", "DELAY": "-0.01", "SOURCE_LOCATION": str(x)}
    places = np.insert(line()[:, 0], pilot - 1, 999)
    traces = [
        Seg2Trace(row.astype("f4"), shared | {"RECEIVER_LOCATION": str(place)})
        for row, place in zip(gather.samples, places, strict=True)
    ]
    return encode_seg2(Seg2File(traces))
