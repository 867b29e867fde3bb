"""Resistivity surveys whose answers are known in closed form."""

import numpy as np

from qc.resistivity import Limits, Readings, Run, Survey
from tests.seismic import line


def two_layers(positions, abmn, top_ohm_m=100.0, base_ohm_m=400.0, depth_m=4.0, trend=0.0):
    """The image series for electrodes on the surface. `trend` tilts it along x, per metre."""
    reflection, order = (base_ohm_m - top_ohm_m) / (base_ohm_m + top_ohm_m), np.arange(1, 60)

    def pole_pole(one, other):
        r = np.linalg.norm(positions[one - 1] - positions[other - 1], axis=1) + 1e-30
        images = (reflection**order / np.hypot(r[:, None], 2 * depth_m * order)).sum(axis=1)
        ohm_m = top_ohm_m * np.exp(trend * (positions[one - 1, 0] + positions[other - 1, 0]) / 2)
        return np.where((one > 0) & (other > 0), ohm_m / (2 * np.pi) * (1 / r + 2 * images), 0)

    a, b, m, n = np.transpose(abmn)
    return pole_pole(a, m) - pole_pole(a, n) - pole_pole(b, m) + pole_pole(b, n)


def dipole_dipole(count=24, lengths=(1, 2), levels=6):
    return np.array(
        [
            (a, a + length, m, m + length)
            for length in lengths
            for a in range(1, count)
            for m in range(a + 2 * length, a + (levels + 2) * length, length)
            if m + length <= count
        ]
    )


def reciprocal(abmn):
    return abmn[:, [2, 3, 0, 1]]


class Meter:
    def __init__(self, count=24, noise=0.005, floor_ohm=0.0, seed=0):
        self.positions, self.noise, self.floor_ohm = line(count, 2.0), noise, floor_ohm
        self.random = np.random.default_rng(seed)

    def ohm(self, abmn):
        ohm = two_layers(self.positions, abmn, trend=0.01)
        return ohm + (self.noise * ohm + self.floor_ohm * np.sign(ohm)) * self.random.normal(
            size=len(ohm)
        )

    def run(self, abmn, file="a.ohm", ohm=None, contacts=(), **columns):
        ohm = self.ohm(abmn) if ohm is None else ohm
        return Run(file, Readings.of(abmn, ohm, **columns), tuple(contacts))

    def assess(self, *runs, **limits):
        return Survey().assess(runs, self.positions, Limits(**limits))

    def udf(self, abmn, ohm=None):
        ohm = self.ohm(abmn) if ohm is None else ohm
        places = [" ".join(map(str, place)) for place in self.positions]
        return "\n".join(
            [
                str(len(places)),
                "# x y z",
                *places,
                str(len(ohm)),
                "# a b m n r",
                *rows(abmn, ohm, " "),
                "",
            ]
        )


def rows(abmn, ohm, separator=","):
    return [separator.join(map(str, [*q, f"{r:.6g}"])) for q, r in zip(abmn, ohm, strict=True)]


def blamed(assessment):
    return {f.electrode for f in assessment.findings if f.severity == "redo" and f.electrode}


def to_measure(assessment):
    return [advice.abmn for advice in assessment.advice]
