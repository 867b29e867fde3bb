"""Surveys whose answers are known in closed form. Nothing here uses the product's simulators."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from drivers.formats import Seg2File, Seg2Trace, encode_seg2
from qc.seismic import Gather, Limits, Shot, Survey, Traces, pick_first_breaks


def line(count=24, spacing_m=2.0, start_m=0.0):
    return np.outer(start_m + spacing_m * np.arange(count), [1.0, 0, 0])


def at(x, y=0.0):
    return np.array([x, y, 0.0])


@dataclass
class Ground:
    """Soil on a plane refractor that dips along x. `delays` are (x, seconds) of weathering."""

    soil_m_s: float = 450.0
    rock_m_s: float = 1900.0
    depth_m: float = 3.0
    dip: float = 0.0
    delays: tuple = ()

    def times_s(self, source, receivers):
        offset_m = np.linalg.norm(receivers - source, axis=1)
        cosine = np.sqrt(1 - (self.soil_m_s / self.rock_m_s) ** 2)
        depths_m = 2 * self.depth_m + (source[0] + receivers[:, 0]) * np.sin(self.dip)
        head_s = offset_m * np.cos(self.dip) / self.rock_m_s + depths_m * cosine / self.soil_m_s
        for x, delay_s in self.delays:
            head_s = head_s + delay_s * ((receivers[:, 0] == x) + float(source[0] == x))
        return np.minimum(offset_m / self.soil_m_s, head_s)


@dataclass
class Spread:
    """Records over a ground: a Berlage pulse at the ray time, slower ground roll, and noise."""

    receivers: np.ndarray = field(default_factory=line)
    ground: Ground = field(default_factory=Ground)
    frequency_hz: float = 80.0
    noise: float = 3e-4
    start_s: float = -0.01
    length_s: float = 0.2
    interval_s: float = 0.00025
    seed: int = 0
    air: float = 0.0  # the strength of the air wave, which travels at 340 m/s
    head_wave: float = 1.0  # its strength, over the direct wave's

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)

    def gather(self, source, early_s=0.0, strength=1.0):
        now_s = self.start_s + self.interval_s * np.arange(round(self.length_s / self.interval_s))
        time_s = self.ground.times_s(source, self.receivers) + early_s
        distance_m = np.linalg.norm(self.receivers - source, axis=1) + 1

        def pulse(onset_s, frequency_hz):
            cycles = np.maximum(now_s - onset_s[:, None], 0) * frequency_hz
            return 6 * cycles**0.7 * np.exp(-2 * cycles) * np.sin(2 * np.pi * cycles)

        direct = np.isclose(time_s - early_s, (distance_m - 1) / self.ground.soil_m_s)
        samples = -pulse(time_s, self.frequency_hz) * np.where(direct, 1, self.head_wave)[:, None]
        if self.air:
            samples += self.air * pulse(early_s + (distance_m - 1) / 340, 450)
        samples += 2 * pulse(time_s + 0.008 + distance_m / 250, self.frequency_hz / 3)
        samples *= strength / distance_m[:, None]
        samples += self.random.normal(0, self.noise, samples.shape)
        return Gather(samples, self.interval_s, self.start_s)

    def shot(self, number, x, early_s=0.0, true_x=None, strength=1.0, spoil=None):
        gather = self.gather(at(x if true_x is None else true_x), early_s, strength)
        if spoil:
            spoil(gather.samples)
        picks = pick_first_breaks(gather, self.receivers, at(x))
        traces = Traces(picks, lambda: gather, gather.end_s, 1, gather.start_s)
        columns = at(x), self.receivers, picks.time_s, picks.sigma_s
        return Shot(f"{number}.dat", str(number), *columns, traces)

    def shots(self, xs, **options):
        return [self.shot(number, x, **options) for number, x in enumerate(xs, 1)]

    def picked(self, number, source, early_s=0.0, sigma_s=0.0003):
        """A shot as a pick file would give it."""
        time_s = self.ground.times_s(source, self.receivers) + early_s
        time_s = time_s + self.random.normal(0, sigma_s, len(time_s))
        return Shot("line.sgt", str(number), source, self.receivers, time_s, time_s * np.nan)

    def seg2(self, x, early_s=0.0, true_x=None, strength=1.0, positions=True, **strings):
        gather = self.gather(at(x if true_x is None else true_x), early_s, strength)
        shared = {"SAMPLE_INTERVAL": str(self.interval_s), "DELAY": str(self.start_s), **strings}
        traces = [
            Seg2Trace(
                samples.astype("f4"),
                shared
                | (
                    {"SOURCE_LOCATION": str(x), "RECEIVER_LOCATION": str(r[0])} if positions else {}
                ),
            )
            for samples, r in zip(gather.samples, self.receivers, strict=True)
        ]
        return encode_seg2(Seg2File(traces))

    def save(self, folder: Path, xs, early_s=None, **options):
        """Files 1.dat, 2.dat and so on. `early_s` maps their numbers to trigger errors."""
        folder.mkdir(exist_ok=True)
        for number, x in enumerate(xs, 1):
            data = self.seg2(x, (early_s or {}).get(number, 0.0), **options)
            (folder / f"{number}.dat").write_bytes(data)
        return folder


def assess(shots, **limits):
    return Survey().assess(shots, Limits(**limits))


def found(assessment, kind=None):
    """The findings of a kind, or else all that the crew must act on or watch."""
    return [f for f in assessment.findings if (f.kind == kind if kind else f.severity != "info")]


def repeats(assessment):
    return [advice.file for advice in assessment.advice if advice.file]
