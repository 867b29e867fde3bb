"""All the slow work of the checks: the fields, and what they say of readings and electrodes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc.resistivity.field import ChargeabilityField, ResistanceField, Suspect, suspect_electrodes

FEWEST_TO_JUDGE_BY = 30
_FEWEST_FOR_A_FIELD = 3


@dataclass(frozen=True, eq=False)
class FieldInput:
    """One row for each set of two dipoles."""

    positions: Floats
    abmn: Ints
    ohm: Floats
    sigma_ohm: Floats
    chargeability: Floats
    fitted: Flags
    disputed: Flags  # left out, but the field is to say which way is wrong

    def equals(self, other: FieldInput) -> bool:
        both = zip(vars(self).values(), vars(other).values(), strict=True)
        return all(np.array_equal(ours, theirs, equal_nan=True) for ours, theirs in both)

    def changes_from(self, old: FieldInput) -> int | None:
        """How many rows are new or have a new value; None unless it has only grown."""
        rows, stakes = len(old.abmn), np.setdiff1d(old.abmn[old.fitted], 0) - 1
        if not np.array_equal(self.abmn[:rows], old.abmn):
            return None
        if not np.array_equal(self.positions[stakes], old.positions[stakes]):
            return None
        differs = ~np.isclose(self.ohm[:rows], old.ohm, rtol=1e-9, atol=0, equal_nan=True)
        return len(self.abmn) - rows + int((differs | (self.fitted[:rows] != old.fitted)).sum())


@dataclass(frozen=True, eq=False)
class FieldEvidence:
    """What the other readings expect of each row, and the sigma; NaN if they cannot say."""

    given: FieldInput
    field: ResistanceField | None
    ip_field: ChargeabilityField | None
    expected: Floats  # three rows: the last is the noise alone
    expected_ip: Floats
    suspects: list[Suspect]

    @staticmethod
    def of(given: FieldInput, earlier: FieldEvidence | None = None) -> FieldEvidence:
        """`earlier` only saves time."""
        rows = given.fitted
        ohm, ip = np.full((3, len(rows)), np.nan), np.full((2, len(rows)), np.nan)
        if rows.sum() < _FEWEST_FOR_A_FIELD:
            return FieldEvidence(given, None, None, ohm, ip, [])
        known = ~np.isnan(given.positions.sum(axis=1))
        positions = np.where(known[:, None], given.positions, given.positions[known][0])  # unused
        readings = given.abmn[rows], given.ohm[rows], given.sigma_ohm[rows]
        field = ResistanceField.fit(positions, *readings, earlier.field if earlier else None)
        ohm[:, rows] = *field.left_out(), field.noise_ohm()
        if given.disputed.any():
            ohm[:2, given.disputed] = field.predict(given.abmn[given.disputed])
        ip_field = None
        if np.nan_to_num(given.chargeability[rows]).any():
            ip_field = field.fit_ip(
                given.chargeability[rows], earlier.ip_field if earlier else None
            )
            ip[:, rows] = ip_field.left_out()
        suspects = suspect_electrodes(field) if rows.sum() >= FEWEST_TO_JUDGE_BY else []
        return FieldEvidence(given, field, ip_field, ohm, ip, suspects)

    def standing_in(self, count: int) -> FieldEvidence:
        """For a survey that has since grown to `count` rows."""
        more = (0, 0), (0, count - len(self.given.abmn))
        ohm, ip = (
            np.pad(each, more, constant_values=np.nan) for each in (self.expected, self.expected_ip)
        )
        return replace(self, expected=ohm, expected_ip=ip)
