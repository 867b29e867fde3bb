"""Random layered grounds, and their first arrivals by Fermat's principle alone.

`python -m tests.qc.sections.layered_grounds 20` scores the methods on 20 grounds of each kind.
"""

import sys
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial.distance import cdist

from qc.sections import UnsupportedError
from qc.sections.layered import assign_layers, grm, intercept, plus_minus, time_term
from tests.qc.sections.surveys import arrivals

METHODS = intercept, plus_minus, grm, time_term


@dataclass
class Layered:
    """`floors` are the elevations of the ground and of each interface, as functions of x."""

    velocities_m_s: tuple
    floors: tuple

    def depths_m(self, x_m):
        return np.array([self.floors[0](x_m) - floor(x_m) for floor in self.floors[1:]])

    def points(self, x_m):
        x_m = np.asarray(x_m, float)
        return np.c_[x_m, 0 * x_m, self.floors[0](x_m)]

    def branches_s(self, source, receivers, step_m=0.25):
        """The least time over all paths that go down to each interface, along it, and up."""
        stations = np.vstack([source, receivers])[:, [0, 2]]
        x_m = np.arange(stations[:, 0].min() - 10, stations[:, 0].max() + 10, step_m)
        speeds = self.velocities_m_s
        branches = [_apart_m(stations[:1], stations[1:])[0] / speeds[0]]
        points = [np.c_[x_m, floor(x_m)] for floor in self.floors[1:]]
        legs_s = [
            _apart_m(upper, lower) / speed
            for upper, lower, speed in zip(points, points[1:], speeds[1:], strict=False)
        ]
        top_s = _apart_m(stations, points[0]) / speeds[0]
        down_s = top_s[0]
        for k, own in enumerate(points):
            up_s = _beneath_s(own, down_s, speeds[k + 1])
            for leg_s in legs_s[:k][::-1]:
                up_s = (leg_s + up_s).min(axis=1)
            branches.append((top_s[1:] + up_s).min(axis=1))
            if k < len(legs_s):
                down_s = (down_s[:, None] + legs_s[k]).min(axis=0)
        return np.array(branches)

    def times_s(self, source, receivers):
        return self.branches_s(source, receivers, 0.5).min(axis=0)

    def shot(self, sources_m, receivers_m, **options):
        return arrivals(self.times_s, self.points(sources_m), self.points(receivers_m), **options)


def _beneath_s(points, entry_s, speed_m_s):
    """Through a refractor, along its top or by any chord that stays under it."""
    if np.abs(np.diff(points[:, 1], 2)).max() < 1e-9:
        along_s = _apart_m(points[:1], points)[0] / speed_m_s
        return (entry_s + np.abs(along_s - along_s[:, None])).min(axis=1)
    apart_s = _apart_m(points, points) / speed_m_s
    run_m, rise_m = (points[:, None] - points).transpose(2, 1, 0)
    slopes = np.where(run_m > 0, rise_m / np.maximum(run_m, 1e-9), np.inf)
    is_under = (run_m > 0) & (slopes <= np.minimum.accumulate(slopes, axis=1) + 1e-9)
    apart_s[~(is_under | is_under.T)] = np.inf
    best_s = entry_s.copy()
    for i in [*range(len(points)), *reversed(range(len(points)))]:
        best_s[i] = min(best_s[i], (best_s + apart_s[i]).min())
    return best_s


def _apart_m(some, others):
    return cdist(some, others)


def floor(depth_m, dip_deg=0.0, swell_m=0.0, wavelength_m=40.0, phase=0.0):
    """It is `depth_m` under the origin, and a positive dip deepens along x."""
    slope = np.tan(np.radians(dip_deg))
    return lambda x: -depth_m - slope * x - swell_m * np.sin(2 * np.pi * x / wavelength_m + phase)


def random_survey(seed, count, shape):
    """Flat, dipping or rough ground, under a spread on which every layer comes first."""
    random = np.random.default_rng([seed, count])
    while True:
        receivers_m = random.choice([2.0, 3.0]) * np.arange(random.choice([24, 36, 48]))
        length_m, step_m = receivers_m[-1], receivers_m[1]
        inside = np.linspace(-step_m / 2, length_m + step_m / 2, random.choice([2, 3, 5, 7]))
        beyond = [-0.25 * length_m, 1.25 * length_m] if random.random() < 0.7 else []
        sources_m = np.sort(np.r_[inside, beyond])
        speeds = np.cumprod([random.uniform(300, 800), *random.uniform(1.8, 4, count - 1)])
        x_m, depth_m, floors = np.linspace(sources_m[0], sources_m[-1], 50), 0.0, [floor(0)]
        for k in range(1, count):
            depth_m += random.uniform(3, 8) * k
            dip_deg = random.uniform(-10, 10) if shape == "dipping" else 0.0
            swell_m = random.uniform(0.1, 0.2) * depth_m * (shape == "rough" and k == count - 1)
            start_m = depth_m + max(0, -np.tan(np.radians(dip_deg)) * length_m)
            wave = random.uniform(6, 12) * depth_m, random.uniform(0, 6.3)
            floors.append(floor(start_m, dip_deg, swell_m, *wave))
        ground = Layered(tuple(speeds), tuple(floors))
        if speeds[-1] > 5500 or np.diff(ground.depths_m(x_m), axis=0, prepend=0).min() < 1:
            continue
        ends = ground.points(inside[[0, -1]])
        firsts = [ground.branches_s(e, ground.points(receivers_m), 1).argmin(axis=0) for e in ends]
        if all(
            (np.bincount(one, minlength=count) >= [2, *[4] * (count - 1)]).all() for one in firsts
        ):
            return ground, ground.shot(sources_m, receivers_m, seed=seed)


def errors(section, ground):
    """The worst relative error in depth, at any reported point, and in velocity."""
    if len(section.velocities_m_s) != len(ground.velocities_m_s):
        return np.inf, np.inf
    depths = [
        one.depth_m / ground.depths_m(one.x_m)[k] - 1 for k, one in enumerate(section.interfaces)
    ]
    velocities = np.divide(section.velocities_m_s, ground.velocities_m_s) - 1
    return np.nanmax(np.abs(depths)), np.abs(velocities).max()


def score(seeds, count, shape):
    found = {method.__name__: [] for method in METHODS}
    for seed in range(seeds):
        ground, picks = random_survey(seed, count, shape)
        layers = assign_layers(picks)
        for method in METHODS:
            with suppress(UnsupportedError):
                found[method.__name__].append(errors(method(picks, layers), ground))
    for name, rows in found.items():
        within = (np.array(rows) <= [0.05, 0.03]).all(axis=1).sum()
        depth, velocity = np.max(rows, axis=0)
        print(
            f"{count} layers, {shape}, {name}: {within} within target, {seeds - len(rows)} refused;"
            f" worst depth {depth:.1%}, velocity {velocity:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    for shape, count in product(("flat", "dipping", "rough"), (2, 3)):
        score(int(sys.argv[1]), count, shape)
