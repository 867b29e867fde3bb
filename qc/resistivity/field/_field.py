"""The resistance field: R(AB, MN) = R0(A, M) - R0(A, N) - R0(B, M) + R0(B, N), R0 reciprocal."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from qc._arrays import Flags, Floats, Ints, scatter
from qc.resistivity._arrays import burial_m
from qc.resistivity.field._geometry import Quadrupoles
from qc.resistivity.field._model import Model
from qc.resistivity.field._prior import settled_count


@dataclass(frozen=True, eq=False)
class ResistanceField:
    """A robust Bayesian fit to a survey's readings. It never changes once it is made."""

    model: Model
    origin: Floats  # taken from all positions, so that map coordinates lose no precision

    @staticmethod
    def fit(
        positions: Floats,
        abmn: Ints,
        ohm: Floats,
        sigma_ohm: Floats | None = None,
        previous: ResistanceField | None = None,
    ) -> ResistanceField:
        """Row i of `positions` is electrode i + 1, in metres with z up; electrode 0 is a remote.

        `abmn` has one row for each reading, and `ohm` its signed V(M - N) / I(A to B).
        `sigma_ohm` is a measured error, NaN where there is none, below which the learnt noise is
        not trusted. `previous`, an earlier fit of the same survey, only saves time.

        Wenner readings on ground of 100 ohm m tell what a dipole-dipole would read:

        >>> stakes = np.outer(np.arange(16.0), [1, 0, 0])
        >>> rows = [(i, i + 3*a, i + a, i + 2*a) for a in (1, 2, 3) for i in range(1, 17 - 3 * a)]
        >>> wenner_ohm = [100 / (2 * np.pi * (m - a)) for a, _, m, _ in rows]
        >>> ohm, sigma_ohm = ResistanceField.fit(stakes, rows, wenner_ohm).predict([[6, 5, 7, 8]])
        >>> ohm.round(2).tolist()  # 100 / (6 pi)
        [5.31]
        """
        positions, ohm = np.asarray(positions, dtype=float), np.array(ohm, dtype=float)
        abmn = _numbers(abmn, len(positions))
        if len(ohm) != len(abmn) or not len(ohm) or not np.isfinite(ohm).all():
            raise ValueError("The field needs at least one reading, each with a finite resistance.")
        if not (abmn[:, :2].any(axis=1) & abmn[:, 2:].any(axis=1)).all():
            raise ValueError(
                "A reading needs a current and a potential electrode, not two remotes."
            )
        if not np.isfinite(positions[abmn[abmn > 0] - 1]).all():
            raise ValueError("The field needs a position for every electrode that a reading uses.")
        origin = positions[abmn[0][abmn[0] > 0].min() - 1].copy()
        sigma = np.zeros(len(ohm)) if sigma_ohm is None else np.nan_to_num(sigma_ohm, posinf=0.0)
        earlier = None if previous is None else previous.model
        buried_m = burial_m(positions)
        quads = Quadrupoles(positions - origin, abmn, 1.0, buried_m if buried_m.any() else None)
        return ResistanceField(Model(quads, ohm, ohm, sigma, earlier), origin)

    def predict(self, abmn: Ints) -> tuple[Floats, Floats]:
        """What new readings would give, and their standard deviations, in ohms."""
        return self.model.predict(self.numbered(abmn), contacts=True)

    def predict_at(self, points: Floats) -> tuple[Floats, Floats]:
        """The same for A, B, M and N at (n, 4, 3) positions anywhere. NaN marks a remote."""
        return self.model.predict(self.placed(points), contacts=False)

    def left_out(self) -> tuple[Floats, Floats]:
        """Each fitted reading as the others predict it, and the sigma of a sound one about that."""
        return self.model.left_out()

    def noise_ohm(self) -> Floats:
        """For each fitted reading, the usual size of what does not superpose in one like it."""
        return self.model.noise.copy()

    def fit_ip(
        self, chargeability: Floats, previous: ChargeabilityField | None = None
    ) -> ChargeabilityField:
        """The field of one chargeability for each fitted reading, in any unit; NaN is none."""
        return ChargeabilityField(self, np.array(chargeability, dtype=float), previous)

    def numbered(self, abmn: Ints) -> Quadrupoles:
        return replace(self.model.quads, abmn=_numbers(abmn, len(self.model.quads.points)))

    def placed(self, points: Floats) -> Quadrupoles:
        corners = np.asarray(points, dtype=float).reshape(-1, 4, 3) - self.origin
        own = self.model.quads
        quads = Quadrupoles.at(corners, own.spacing_m)
        if own.burial_m is None:
            return quads
        nearest = cKDTree(own.points[own.used, :2]).query(quads.points[:, :2])[1]
        surface_m = (own.points[:, 2] + own.burial_m)[own.used[nearest]]
        return replace(quads, burial_m=np.maximum(surface_m - quads.points[:, 2], 0))


class ChargeabilityField:
    """R times chargeability superposes as R does, so it is fitted alike and divided by R.

    Only the departure from the usual chargeability is fitted, which keeps the errors of the
    resistance field out of the answer where chargeability is uniform.
    """

    def __init__(
        self, field: ResistanceField, chargeability: Floats, previous: ChargeabilityField | None
    ) -> None:
        readings = field.model.readings
        if chargeability.shape != readings.ohm.shape:
            raise ValueError("Give one chargeability for each fitted reading, NaN if it has none.")
        self._field = field
        self._known: Flags = np.isfinite(chargeability) & (readings.ohm != 0)
        self._model: Model | None = None
        self._usual, self._spread = np.nan, np.nan
        if not self._known.any():
            return
        known, ohm = chargeability[self._known], readings.ohm[self._known]
        settled = known[: settled_count(len(known))]
        self._usual = float(np.median(settled))
        self._spread = 3 * scatter(settled - self._usual) or abs(self._usual) or 1.0
        self._model = Model(
            readings.quads[self._known],
            ohm,
            ohm * (known - self._usual) / self._spread,
            np.zeros(len(ohm)),
            None if previous is None else previous._model,
        )

    def predict(self, abmn: Ints) -> tuple[Floats, Floats]:
        """The chargeabilities that new readings would give, and their standard deviations."""
        return self._predict(self._field.numbered(abmn), contacts=True)

    def predict_at(self, points: Floats) -> tuple[Floats, Floats]:
        return self._predict(self._field.placed(points), contacts=False)

    def left_out(self) -> tuple[Floats, Floats]:
        """For each reading of the resistance field; NaN for those without a chargeability."""
        expected, sigma = np.full((2, len(self._known)), np.nan)
        if self._model is not None:
            ohm = self._model.readings.ohm
            product, doubt = self._model.left_out()
            expected[self._known] = self._usual + self._spread * product / ohm
            sigma[self._known] = self._spread * doubt / np.abs(ohm)
        return expected, sigma

    def _predict(self, quads: Quadrupoles, contacts: bool) -> tuple[Floats, Floats]:
        if self._model is None:
            return np.full(len(quads), np.nan), np.full(len(quads), np.nan)
        ohm, sigma_ohm = self._field.model.predict(quads, contacts)
        quads = replace(quads, spacing_m=self._model.quads.spacing_m)
        product, doubt = self._model.predict(quads, contacts, ohm)
        ohm = np.where(ohm == 0, np.nan, ohm)
        departure = product / ohm
        sigma = np.hypot(doubt, departure * sigma_ohm) / np.abs(ohm)
        return self._usual + self._spread * departure, self._spread * sigma


def _numbers(abmn: Ints, electrodes: int) -> Ints:
    numbers = np.array(abmn, dtype=np.int64).reshape(-1, 4)
    if numbers.size and not 0 <= numbers.min() <= numbers.max() <= electrodes:
        raise ValueError(f"Electrodes are numbered from 1 to {electrodes}, and 0 is a remote.")
    return numbers
