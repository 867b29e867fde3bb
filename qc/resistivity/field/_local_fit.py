"""How well some electrodes' readings suit the field of all the others, wherever they are put."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qc._algebra import whitener
from qc._arrays import Floats
from qc.resistivity.field._basis import Basis, spread_out
from qc.resistivity.field._ground import Ground
from qc.resistivity.field._patch import Patch
from qc.resistivity.field._prior import Prior
from qc.resistivity.field._readings import Readings
from qc.resistivity.field._robust import excess_variance

_FEWEST = 4
_OWN = 80
_OTHERS = 320
_SCATTERERS = 800
_ROUNDS = 4
_OUTLIER_COST = 2.0


class Evidence(NamedTuple):
    log_likelihood: float
    outlier_share: float

    def sigmas_over(self, other: Evidence) -> float:
        return float(np.sqrt(2 * max(self.log_likelihood - other.log_likelihood, 0)))


class LocalFit:
    @staticmethod
    def of(readings: Readings, prior: Prior, electrodes: tuple[int, ...]) -> LocalFit | None:
        """None when too few readings use these electrodes, or do without them."""
        quads = readings.quads
        touched = quads.touching(electrodes)
        if min(np.count_nonzero(touched), np.count_nonzero(~touched)) < _FEWEST:
            return None
        here = quads.points[np.array(electrodes) - 1].mean(axis=0)
        away_m = np.linalg.norm(quads.corners - here, axis=-1) * (quads.abmn > 0)
        nearest = np.argsort(away_m.sum(axis=1).round(6), kind="stable")
        own = nearest[touched[nearest]][: 2 * _OWN]
        others = nearest[~touched[nearest]][:_OTHERS]
        return LocalFit(
            readings[own[spread_out(len(own), _OWN)]],
            readings[others],
            prior,
            readings[np.r_[own, others]],
        )

    def __init__(self, own: Readings, others: Readings, prior: Prior, both: Readings) -> None:
        quads = both.quads
        ground = Ground(quads.points[quads.used], quads.spacing_m)
        self._basis = Basis.of(ground, quads, both.ohm, prior.sizes, both.contacts(), _SCATTERERS)
        self._posterior = Patch(self._basis, others, prior.noise.of(others)).posterior()
        self._own, self._noise = own, prior.noise.of(own)

    def usual_gain(self) -> float:
        """Their readings over what the others expect."""
        expected = self._posterior.each(self._basis.at(self._own.quads))[0]
        return float(np.median(self._own.value / np.where(expected == 0, np.inf, expected)))

    def weigh(self, points: Floats, scatter: float = 0.0, gain: float = 1.0) -> Evidence:
        """For all electrodes being at `points`, and these adding a `scatter` or having a `gain`."""
        terms = self._basis.at(replace(self._own.quads, points=points))
        expected, covariance = self._posterior.joint(terms)
        residual = self._own.value / gain - expected
        noise = self._noise + (scatter * self._own.ohm) ** 2
        excess: Floats = np.zeros(len(residual))
        best = Evidence(-np.inf, 1.0)
        for _ in range(_ROUNDS):
            whiten = whitener(covariance + np.diag(noise + excess))
            white = whiten @ residual
            outliers = np.count_nonzero(excess)
            fit = np.log(whiten.diagonal()).sum() - white @ white / 2 - _OUTLIER_COST * outliers
            fit -= len(residual) * np.log(gain)
            best = max(best, Evidence(float(fit), float(outliers / len(excess))))
            excess = excess_variance(white @ whiten, (whiten**2).sum(axis=0), excess)
        return best
