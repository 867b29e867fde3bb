"""A survey's readings once they have been judged."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc._arrays import Flags, Floats
from qc.resistivity._arrays import are_placed, share_a_place
from qc.resistivity._expected_error import ExpectedError
from qc.resistivity._field_evidence import FEWEST_TO_JUDGE_BY
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import ErrorModel, Pairs, is_quadrupole
from qc.resistivity._runs import Log
from qc.resistivity.checks import Contacts
from qc.resistivity.field import ChargeabilityField, ResistanceField

ABSURD_ERROR = 0.5  # of the reading: with more, not even its size is known


@dataclass(frozen=True, eq=False)
class Measured:
    """One row for each set of two dipoles; `sound` ones have passed the checks."""

    positions: Floats
    pairs: Pairs
    wanted: Flags  # four different electrodes, all in use
    sound: Flags
    model: ErrorModel | None
    sigma_ohm: Floats
    chargeability: Floats
    contacts: Contacts
    field: ResistanceField | None
    fitted: Flags
    surprise: Floats  # sigmas from what the rest expect; 0 if that is too little to matter
    log: Log  # the readings that `pairs` points into: none void, and none of a turned run
    off: frozenset[int]  # electrodes
    faults: dict[str, Floats]  # by kind of finding: above 0 for its rows, most for the worst
    errors: ExpectedError
    ip_sigma: Floats
    ip_field: ChargeabilityField | None
    limits: Limits

    @property
    def checked(self) -> bool:
        return self.model is not None or self.fitted.sum() >= FEWEST_TO_JUDGE_BY

    @cached_property
    def stakes(self) -> Floats:
        """The positions of the electrodes that the field rests on."""
        return self.positions[np.setdiff1d(self.pairs.abmn[self.fitted], 0) - 1]

    @cached_property
    def expected(self) -> tuple[Floats, Floats]:
        """What the other readings expect of each row, and the sigma; NaN if they cannot say."""
        abmn, both = self.pairs.abmn, np.array([self.errors.expected_ohm, self.errors.doubt_ohm])
        if self.field is not None and self.fitted.sum() >= FEWEST_TO_JUDGE_BY:
            placed = are_placed(self.positions, abmn) & ~share_a_place(self.positions, abmn)
            placed &= abmn.max(axis=1) <= len(self.field.model.quads.points)
            if (rest := is_quadrupole(abmn) & placed & np.isnan(both[0])).any():
                both[:, rest] = self.field.predict(abmn[rest])
        return both[0], both[1]

    @cached_property
    def absurd(self) -> Flags:
        return self.sound & (self.sigma_ohm > ABSURD_ERROR * self.pairs.size_ohm)

    @cached_property
    def usable(self) -> Flags:
        """What goes into sections and exports."""
        cut = np.any(list(self.cut_by(self.limits).values()), axis=0)
        return self.sound & ~self.absurd & ~cut

    def cut_by(self, limits: Limits) -> dict[str, Flags]:
        """The sound rows that each plain limit removes. Either way round can fail it."""
        readings, both = self.log.readings, self.pairs.both_ways
        failing = {
            "reciprocal": self.pairs.reciprocal_error > (limits.most_reciprocal_error or np.inf),
            "scatter": (both(readings.scatter) > (limits.most_scatter or np.inf)).any(axis=1),
            "voltage": (both(np.abs(readings.voltage_v)) < (limits.least_voltage_v or 0)).any(
                axis=1
            ),
        }
        return {name: self.sound & flags for name, flags in failing.items()}

    def without_fields(self) -> Measured:
        """They can be a hundred times the size of all the rest."""
        return replace(self, field=None, ip_field=None)
