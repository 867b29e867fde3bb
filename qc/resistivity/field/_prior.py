"""How rough the ground is and how noisy the readings are, learnt by marginal likelihood."""

from __future__ import annotations

from dataclasses import dataclass
from operator import methodcaller

import numpy as np

from qc._algebra import precision_from, whitener
from qc._arrays import Floats, Ints
from qc.resistivity.field._basis import USUAL_SIZES, Basis
from qc.resistivity.field._geometry import Quadrupoles, log_resistivities
from qc.resistivity.field._ground import Ground
from qc.resistivity.field._readings import Readings
from qc.resistivity.field._robust import OUTLYING, excess_variance
from qc.resistivity.field._tiling import samples
from qc.resistivity.field._turns import each_of

_GROWTH = 1.15
_USUAL_NOISE = np.array([0.01, 0.003, 0.003, 0.0003])
_LEAST_NOISE = np.array([5e-4, 1e-5, 1e-5, 1e-7])
_ROUNDS = 12
_BELIEF = 2.0  # in readings: the weight of the usual sizes
_MOST_SCATTERERS = 4000


def settled_count(count: int) -> int:
    """The last term of a geometric series up to `count`: the readings that the prior is learnt on.

    >>> [settled_count(count) for count in (1, 5, 2000, 2100, 2200)]
    [1, 5, 1895, 1895, 2179]
    """
    terms = (_GROWTH ** np.arange(150)).astype(np.int64)
    return int(terms[terms <= count][-1])


@dataclass(frozen=True, eq=False)
class Noise:
    """Parts in proportion to the reading, to its array's coupling, to nothing, and to its poles."""

    shares: Floats
    resistivity_ohm_m: float
    weak_ohm: float

    def scales(self, quads: Quadrupoles, ohm: Floats) -> Floats:
        uniform = self.resistivity_ohm_m
        floor = np.full(len(ohm), self.weak_ohm)
        return np.stack([ohm, uniform * quads.coupling, floor, uniform * quads.pole_size]) ** 2

    def variance(self, quads: Quadrupoles, ohm: Floats) -> Floats:
        return self.shares**2 @ self.scales(quads, ohm)

    def of(self, readings: Readings) -> Floats:
        return np.maximum(self.variance(readings.quads, readings.ohm), readings.sigma**2)


@dataclass(frozen=True, eq=False)
class Prior:
    learnt_on: Readings
    sizes: Floats
    noise: Noise

    @staticmethod
    def learn(readings: Readings) -> Prior:
        logs, telling = log_resistivities(readings.quads, readings.ohm)
        resistivity = float(np.exp(np.median(logs[telling])))
        weak_ohm = resistivity * max(float(np.percentile(readings.quads.coupling, 25)), 1e-12)
        noise = Noise(_USUAL_NOISE, resistivity, weak_ohm)
        blocks = each_of(
            lambda rows: _Block(readings[rows], noise), samples(readings.quads.places())
        )
        usual = np.r_[USUAL_SIZES, _USUAL_NOISE] ** 2
        least = np.r_[USUAL_SIZES / 300, _LEAST_NOISE] ** 2
        variances = usual
        for _ in range(_ROUNDS):
            # MacKay's update: the power in each kind of term, over how many the data determine.
            power, determined = np.sum(each_of(methodcaller("weigh", variances), blocks), axis=0)
            belief = np.r_[
                np.full(len(USUAL_SIZES), _BELIEF),
                np.full(len(_USUAL_NOISE), 0.5 / (1 + determined.sum() / 30)),
            ]
            wanted = (variances * power + belief * usual) / (determined + belief)
            variances = np.maximum(np.clip(wanted, variances / 30, variances * 10), least)
        sizes, shares = np.split(np.sqrt(variances), [len(USUAL_SIZES)])
        return Prior(readings, sizes, Noise(shares, resistivity, weak_ohm))

    def still_suits(self, readings: Readings) -> bool:
        """Whether these are the readings it was learnt on, but for a few averaged anew."""
        old = self.learnt_on
        if not old.quads.matches(readings.quads):
            return False
        moved = (readings.value - old.value) ** 2 / self.noise.of(old)
        return bool(np.minimum(moved, OUTLYING**2).mean() < 0.03)


class _Block:
    """Neighbouring readings, with one covariance matrix for each kind of term."""

    def __init__(self, readings: Readings, noise: Noise) -> None:
        quads = readings.quads
        ground = Ground(quads.points[quads.used], quads.spacing_m)
        ones = np.ones(len(USUAL_SIZES))
        basis = Basis.of(ground, quads, readings.ohm, ones, readings.contacts(), _MOST_SCATTERERS)
        terms, kinds = basis.with_kinds(quads)
        self._kinds: Ints = np.unique(kinds)
        self._covariances = np.empty((len(self._kinds), len(quads) ** 2))
        for covariance, kind in zip(self._covariances, self._kinds, strict=True):
            part = terms[:, kinds == kind]
            covariance[:] = (part @ part.T).ravel()
        self._scales = noise.scales(quads, readings.ohm)
        self._value = readings.value
        self._excess: Floats = np.zeros(len(quads))

    def weigh(self, variances: Floats) -> Floats:
        """For each variance, the power that the readings show and the power that it expects."""
        count, first_noise = len(self._value), len(USUAL_SIZES)
        covariance = (variances[self._kinds] @ self._covariances).reshape(count, count)
        covariance.flat[:: count + 1] += variances[first_noise:] @ self._scales + self._excess
        precision = precision_from(whitener(covariance))
        pull, diagonal = precision @ self._value, precision.diagonal()
        seen = np.zeros((2, len(variances)))
        seen[0, self._kinds] = self._covariances.reshape(-1, count, count) @ pull @ pull
        seen[1, self._kinds] = self._covariances @ precision.ravel()
        seen[:, first_noise:] = np.stack([pull**2, diagonal]) @ self._scales.T
        self._excess = excess_variance(pull, diagonal, self._excess)
        return np.maximum(seen, 0) * variances
