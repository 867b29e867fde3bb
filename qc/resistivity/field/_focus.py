"""Real ground is quiet in most places and abrupt in a few. This puts the prior's freedom there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from qc._algebra import times_lower, whitener
from qc._arrays import Floats
from qc.resistivity.field._basis import Basis, spread_out
from qc.resistivity.field._prior import Noise
from qc.resistivity.field._readings import Readings
from qc.resistivity.field._robust import excess_variance

_SAMPLE = 900
_ROUNDS = 4
_NEIGHBOURS = 12
_BELIEF = 0.15  # in readings: the weight of the strength that a neighbourhood starts with


def focused(basis: Basis, readings: Readings, noise: Noise) -> Basis:
    """With each scatterer's strength raised or lowered by the use made of it and its neighbours."""
    sample = readings[spread_out(len(readings), _SAMPLE)]
    scatterers, count = basis.scatterers, len(basis.scatterers)
    terms, variance = basis.at(sample.quads), noise.of(sample)
    places = np.c_[scatterers.centres, 1e3 * basis.wiggins.ground.extent_m * scatterers.kind]
    near = cKDTree(places).query(places, k=min(_NEIGHBOURS, count))[1].reshape(count, -1)
    gain: Floats = np.ones(count)
    excess: Floats = np.zeros(len(sample))
    for _ in range(_ROUNDS):
        whiten = whitener(terms @ terms.T + np.diag(variance + excess))
        white_terms, white = times_lower(whiten, terms[:, :count]), whiten @ sample.value
        power = ((white @ white_terms) ** 2)[near].mean(axis=1)
        determined = np.einsum("ij,ij->j", white_terms, white_terms)[near].mean(axis=1)
        belief = _BELIEF / near.shape[1]
        step = np.sqrt((power + belief / gain**2) / (determined + belief))
        step = np.clip(step, 0.5, 2.0)
        terms[:, :count] *= step
        gain = gain * step
        excess = excess_variance(white @ whiten, np.einsum("ij,ij->j", whiten, whiten), excess)
    return replace(basis, scatterers=replace(scatterers, strength=scatterers.strength * gain))
