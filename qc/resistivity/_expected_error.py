"""One expected error for each reading, from all that is known of it.

Its relative variance is a weighted sum of terms. The weights start from those of public surveys,
and follow the survey's own reciprocals as they come.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.resistivity._pairs import Pairs
from qc.resistivity._readings import Readings

# `tests.benchmarks.expected_error` fits these sizes.
USUAL_SIZES = {
    "any reading": 0.0015,
    "stack scatter": 1.0,  # never fitted, so that a file's own error stands until it is disproved
    "voltage": 0.0125,  # at a millivolt
    "resistance": 0.001,  # at the survey's median, for want of a voltage: as at 13 mV
    "contact": 0.0009,  # for each time that the worst contact exceeds the usual
    "residual": 0.27,  # from the field of the other readings
    "electrode": 0.2,  # the usual residual of its worst electrode
    "noise": 0.085,  # what the field takes for noise in readings like it
}
_FIELD_ALONE = 2.5  # with no word from the meter, the field's terms must cover all of a plain noise
_BELIEF = 1.0  # the weight of the usual sizes: a standard deviation of e in each variance
_TAILS = 4.0  # Student's degrees of freedom: real mismatches have heavy tails
_ROUNDS = 25
_MOST_PAIRS = 3000
_WORST_CONTACT = 30.0  # times the usual
_STEPS_IN_A_DOUBLING = 2  # so that a few more reciprocals leave the field's weights as they were


@dataclass(frozen=True, eq=False)
class ExpectedError:
    """The arrays by pair have a row for each of `pairs`; those by electrode, one for the remote."""

    pairs: Pairs
    usual_ohm: float
    contact: Floats  # by electrode, over the usual, less one
    expected_ohm: Floats
    doubt_ohm: Floats
    noise_ohm: Floats
    electrode_miss: Floats
    variances: Floats

    @staticmethod
    def of(pairs: Pairs, contact_ohm: Floats) -> ExpectedError:
        """With the usual weights, and no field. `contact_ohm` is NaN where it is unknown."""
        sizes, known = pairs.size_ohm[pairs.size_ohm > 0], contact_ohm[contact_ohm > 0]
        excess = (
            np.nan_to_num(contact_ohm / np.median(known) - 1) if len(known) else 0 * contact_ohm
        )
        unknown = np.full(len(pairs.abmn), np.nan)
        return ExpectedError(
            pairs,
            float(2 ** np.round(np.log2(np.median(sizes)))) if len(sizes) else 1.0,
            np.clip(np.nan_to_num(excess), 0, _WORST_CONTACT),
            unknown,
            unknown,
            unknown,
            np.zeros(len(contact_ohm)),
            np.array([*USUAL_SIZES.values()]) ** 2,
        )

    def with_field(
        self, expected_ohm: Floats, doubt_ohm: Floats, noise_ohm: Floats
    ) -> ExpectedError:
        miss = np.abs(self.pairs.mean_ohm - expected_ohm) / _size(self.pairs.mean_ohm, expected_ohm)
        by_electrode = _medians(self.pairs.abmn, miss, len(self.contact))
        return replace(
            self,
            expected_ohm=expected_ohm,
            doubt_ohm=doubt_ohm,
            noise_ohm=noise_ohm,
            electrode_miss=by_electrode,
        )

    def learnt(self, readings: Readings, fair: Flags) -> ExpectedError:
        """From the mismatches of the `fair` pairs of `readings`."""
        terms, squared = self.lessons(readings, fair)
        usual = np.array([*USUAL_SIZES.values()]) ** 2
        steps = np.round(_STEPS_IN_A_DOUBLING * np.log2(fitted(terms, squared, usual) / usual))
        return replace(self, variances=usual * 2 ** (steps / _STEPS_IN_A_DOUBLING))

    def lessons(self, readings: Readings, fair: Flags) -> tuple[Floats, Floats]:
        """The terms of some pairs' mismatches, and the squares of those."""
        pairs = self.pairs
        rows = np.flatnonzero(fair & pairs.paired)
        rows = rows[:: len(rows) // _MOST_PAIRS + 1]
        first, second = (self.terms(readings[pairs.rows[rows, way]]) for way in (0, 1))
        # The two residuals together are the mismatch itself, so only the first may foretell it.
        second[:, [*USUAL_SIZES].index("residual")] = 0
        return first + second, (pairs.mismatch_ohm[rows] / pairs.size_ohm[rows]) ** 2

    def terms(self, readings: Readings) -> Floats:
        """Squared, with a column for each of `USUAL_SIZES`."""
        ohm, volts = readings.resistance_ohm, np.abs(readings.voltage_v)
        size_ohm = np.where(np.abs(ohm) > 0, np.abs(ohm), np.nan)
        expected_ohm, noise_ohm = self._of_pair(readings.abmn, self.expected_ohm, self.noise_ohm)
        electrodes = np.minimum(readings.abmn, len(self.contact) - 1)
        alone = np.where(np.isnan(volts) & np.isnan(readings.scatter), _FIELD_ALONE, 1.0)
        columns = [
            np.ones(len(ohm)),
            readings.scatter,
            1e-3 / np.where(volts > 0, volts, np.nan),
            np.where(volts > 0, 0, self.usual_ohm / size_ohm),
            self.contact[electrodes].max(axis=1),
            alone * (ohm - expected_ohm) / size_ohm,
            alone * self.electrode_miss[electrodes].max(axis=1),
            alone * noise_ohm / _size(ohm, expected_ohm),
        ]
        return np.clip(np.nan_to_num(np.column_stack(columns)), -1e6, 1e6) ** 2

    def sigma_ohm(self, readings: Readings) -> Floats:
        """NaN where there is no value. A reciprocal counts as much as all that was expected."""
        ohm = np.where(readings.resistance_ohm != 0, readings.resistance_ohm, np.nan)
        variance = ohm**2 * (self.terms(readings) @ self.variances)
        (mismatch_ohm,) = self._of_pair(readings.abmn, self.pairs.mismatch_ohm)
        return np.sqrt(
            np.where(np.isnan(mismatch_ohm), variance, variance / 2 + mismatch_ohm**2 / 4)
        )

    def of_pairs(self, readings: Readings) -> Floats:
        """The two ways are not independent enough for their mean to be the surer for it."""
        both = self.pairs.both_ways(self.sigma_ohm(readings) ** 2)
        return np.sqrt(np.where(np.isnan(both), both[:, ::-1], both).mean(axis=1))

    def _of_pair(self, abmn: Ints, *columns: Floats) -> list[Floats]:
        """With each reading's own sign."""
        row, sign = self.pairs.find(abmn)
        return [sign * np.r_[column, np.nan][row] for column in columns]


def sigma_by_meter(readings: Readings) -> Floats:
    """With nothing else to go by."""
    nothing = Pairs.of(readings.abmn[:0], np.zeros(0))
    alone = ExpectedError.of(nothing, np.full(1, np.nan))
    sizes = np.abs(readings.resistance_ohm[np.abs(readings.resistance_ohm) > 0])
    return replace(alone, usual_ohm=np.median(sizes) if len(sizes) else 1.0).sigma_ohm(readings)


def fitted(terms: Floats, squared: Floats, usual: Floats, shares: Floats | float = 1.0) -> Floats:
    """The likeliest variances, each held towards its `usual`. `shares` weigh the rows."""
    logs = np.zeros(len(usual))
    for _ in range(_ROUNDS if len(squared) else 0):
        parts = terms * (usual * np.exp(logs))
        total = parts.sum(axis=1)
        parts /= total[:, None]
        surprise = (_TAILS + 1) * squared / (_TAILS * total + squared)
        slope = (shares * (surprise - 1)) @ parts / 2 - _BELIEF * logs
        curvature = (parts.T * shares) @ parts / 2 + _BELIEF * np.eye(len(logs))
        logs += np.clip(np.linalg.solve(curvature, slope), -1, 1)
    return usual * np.exp(logs)


def _size(ohm: Floats, expected_ohm: Floats) -> Floats:
    return np.maximum(np.fmax(np.abs(ohm), np.abs(expected_ohm)), 1e-30)


def _medians(abmn: Ints, values: Floats, count: int) -> Floats:
    """For each electrode, of its readings; 0 for the remote, and where there are none."""
    rows, slot = np.nonzero(abmn * np.isfinite(values)[:, None])
    order = np.lexsort((values[rows], abmn[rows, slot]))
    numbers, first, uses = np.unique(abmn[rows, slot][order], return_index=True, return_counts=True)
    medians = np.zeros(count)
    medians[numbers] = values[rows[order[first + (uses - 1) // 2]]]
    return medians
