"""The exact posterior of the field given one patch of readings, which can grow row by row."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from qc._algebra import precision_from, times_lower, whitener
from qc._arrays import Floats
from qc.resistivity.field._basis import Basis
from qc.resistivity.field._geometry import Quadrupoles
from qc.resistivity.field._readings import Readings
from qc.resistivity.field._robust import Reweighting, sound_variance

_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Factors:
    """The readings' covariance C, with `noise` on its diagonal: W C W' = 1, and P = W' W."""

    whiten: Floats
    precision: Floats
    noise: Floats

    @staticmethod
    def of(terms: Floats, noise: Floats) -> Factors:
        whiten = whitener(_covariance(terms, noise))
        return Factors(whiten, precision_from(whiten), noise)

    def extended(self, terms: Floats, noise: Floats) -> Factors:
        """With further readings appended, at a cost quadratic in the number of readings."""
        old, count = len(self.noise), len(noise)
        if count == old:
            return self
        shared = terms @ terms[old:].T
        explained = times_lower(self.whiten, shared[:old])
        corner = whitener(shared[old:] + np.diag(noise[old:]) - explained.T @ explained)
        whiten, precision = np.zeros((count, count)), np.zeros((count, count))
        whiten[:old, :old], precision[:old, :old] = self.whiten, self.precision
        whiten[old:, :old] = -corner @ times_lower(self.whiten, explained, transposed=True).T
        whiten[old:, old:] = corner
        added = whiten[old:].T
        precision = blas.dgemm(1.0, added, added, 1.0, precision.T, trans_b=1, overwrite_c=1).T
        return Factors(whiten, precision, np.r_[self.noise, noise[old:]])


class Patch:
    def __init__(
        self, basis: Basis, readings: Readings, noise: Floats, earlier: Factors | None = None
    ) -> None:
        """`earlier` are the factors for the first of the same readings on the same basis."""
        self.basis, self.readings, self.noise = basis, readings, noise
        terms = basis.at(readings.quads)
        factors = Factors.of(terms, noise) if earlier is None else earlier.extended(terms, noise)
        pull = factors.whiten @ readings.value @ factors.whiten
        self.weighting = Reweighting.robust(factors.precision, pull, noise - factors.noise)
        self.factors: Factors | None = factors
        self._factored_noise = factors.noise
        self._coefficients = self.weighting.pull @ terms

    def left_out(self) -> tuple[Floats, Floats]:
        """Each reading as the others predict it, and the field's variance there without noise."""
        fit = self.weighting
        variance = np.maximum(sound_variance(fit.diagonal, fit.excess) - self.noise, 0)
        return self.readings.value - fit.pull / fit.diagonal, variance

    def predict(self, quads: Quadrupoles, contacts: bool) -> tuple[Floats, Floats]:
        """The field and its variance, without noise."""
        posterior = self.posterior()
        value, variance = np.empty((2, len(quads)))
        for start in range(0, len(quads), _AT_ONCE):
            rows = slice(start, start + _AT_ONCE)
            value[rows], variance[rows] = posterior.each(self.basis.at(quads[rows], contacts))
        return value, variance

    def posterior(self) -> Posterior:
        known = self.basis.at(self.readings.quads)
        if self.factors is None:
            whiten = whitener(_covariance(known, self._factored_noise))
        else:
            whiten = self.factors.whiten
        reweighted = whiten[:, self.weighting.rows].T
        return Posterior(known, whiten, reweighted, self.weighting.core, self._coefficients)


@dataclass(frozen=True, eq=False)
class Posterior:
    """The large arrays that predictions need, held only while they are being made."""

    known: Floats
    whiten: Floats
    reweighted: Floats
    core: Floats
    coefficients: Floats

    def each(self, terms: Floats) -> tuple[Floats, Floats]:
        """Means and variances."""
        explained, lost = self._explained(terms)
        variance = (
            np.einsum("ij,ij->i", terms, terms)
            - np.einsum("ij,ij->j", explained, explained)
            + np.einsum("ij,ij->j", self.core @ lost, lost)
        )
        return terms @ self.coefficients, np.maximum(variance, 0)

    def joint(self, terms: Floats) -> tuple[Floats, Floats]:
        """Means and their covariance."""
        explained, lost = self._explained(terms)
        covariance = terms @ terms.T - explained.T @ explained + lost.T @ self.core @ lost
        return terms @ self.coefficients, covariance

    def _explained(self, terms: Floats) -> tuple[Floats, Floats]:
        explained = times_lower(self.whiten, (terms @ self.known.T).T)
        return explained, self.reweighted @ explained


def _covariance(terms: Floats, noise: Floats) -> Floats:
    covariance = terms @ terms.T
    covariance.flat[:: len(noise) + 1] += noise
    return covariance
