"""All the checks together: runs in, findings and advice out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc._findings import Advice, Finding, Severity, by_urgency, counted
from qc.resistivity._arrays import are_placed, geometric_factor_m, share_a_place
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import ErrorModel, Pairs, is_quadrupole, mean_of_known
from qc.resistivity._runs import Log, Run
from qc.resistivity.checks import (
    FEWEST_TO_JUDGE_BY,
    Contacts,
    Verdicts,
    compare_runs,
    decay_findings,
    decay_rises,
    ip_findings,
    ip_mismatches,
    judge_contacts,
    noise_findings,
    polarisation_findings,
    used_too_soon,
)
from qc.resistivity.field import ChargeabilityField, ResistanceField

_FEWEST_FOR_A_FIELD = 3


@dataclass(frozen=True, eq=False)
class Measured:
    """One row for each set of two dipoles; `sound` ones are fit to invert."""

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
        abmn, both = self.pairs.abmn, np.full((2, len(self.fitted)), np.nan)
        if self.field is not None and self.fitted.sum() >= FEWEST_TO_JUDGE_BY:
            both[:, self.fitted] = self.field.left_out()
            placed = are_placed(self.positions, abmn) & ~share_a_place(self.positions, abmn)
            if (rest := is_quadrupole(abmn) & placed & ~self.fitted).any():
                both[:, rest] = self.field.predict(abmn[rest])
        return both[0], both[1]

    @cached_property
    def ip_field(self) -> ChargeabilityField | None:
        values = self.chargeability[self.fitted]
        return self.field.fit_ip(values) if self.field and np.nan_to_num(values).any() else None


@dataclass(frozen=True, eq=False)
class Assessment:
    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    measured: Measured | None = None


class Survey:
    """Keeps the last field, only so that the next is quick."""

    def __init__(self) -> None:
        self._field: ResistanceField | None = None

    def assess(self, runs: Sequence[Run], positions: Floats, limits: Limits) -> Assessment:
        """Row i of `positions` is electrode i + 1, and NaN where its place is unknown."""
        runs = [run.without_void() for run in runs]
        between = list(compare_runs(runs, limits))
        turned = {run for run, finding in between if finding.kind == "cable-reversed"}
        off = {*limits.unused_electrodes, *(e for run in runs for e in run.switched_off)}
        log = Log.of(runs)
        contacts = judge_contacts(runs, log, off, limits)  # an open take-out is open either way
        if turned:
            log = Log.of(runs := [run for run in runs if run not in turned])
        readings = log.readings
        valued = (readings.resistance_ohm != 0) & (readings.current_a != 0) & ~readings.refused
        drifts = {run: finding.value or 0.0 for run, finding in between if finding.kind == "drift"}
        drift = np.array([drifts.get(run, 0.0) for run in runs])[log.run]
        pairs = Pairs.of(readings.abmn, np.where(valued, readings.resistance_ohm, np.nan), drift)
        wanted = is_quadrupole(pairs.abmn) & ~np.isin(pairs.abmn, list(off)).any(axis=1)
        verdicts = Verdicts(log, pairs, wanted, contacts, limits)

        placed = are_placed(positions, pairs.abmn)
        doubled = wanted & share_a_place(positions, pairs.abmn)
        factor_m = np.where(placed, geometric_factor_m(positions, pairs.abmn), np.nan)
        verdicts.judge_by_sign(factor_m)
        fitted = verdicts.trusted() & placed & ~doubled
        field = self._fit(positions, pairs, fitted)
        sigma_ohm = verdicts.judge_by_field(field, fitted, factor_m, placed & ~doubled)

        verdicts.conclude()

        both = pairs.both_ways(readings.chargeability)
        trusted = np.where(verdicts.trusted(), both[:, 1] - both[:, 0], np.nan)
        ip_model = None
        if np.nan_to_num(both).any():
            ip_model = ErrorModel.fit(1 / np.maximum(pairs.size_ohm, 1e-12), trusted)
        rises = decay_rises(log, pairs, verdicts.trusted())
        ip_apart = ip_mismatches(pairs, both + 0 * trusted[:, None], ip_model, limits)
        too_soon = used_too_soon(log, pairs)
        findings = [
            *(finding for _, finding in between),
            *verdicts.findings(),
            *noise_findings(verdicts.weak[wanted], verdicts.model, limits),
            *decay_findings(log, pairs, rises),
            *ip_findings(pairs, ip_apart),
            *polarisation_findings(log, too_soon, verdicts.bad(), wanted),
            *_doubled(pairs.abmn[doubled], positions),
            *_notes(pairs, wanted, placed, field is not None),
        ]
        faults = verdicts.faults() | {
            "low-snr": (verdicts.weak & wanted) / np.fmax(pairs.size_ohm, 1e-12),
            "bad-decay": np.nan_to_num(rises),
            "ip-reciprocity": np.nan_to_num(ip_apart),
            "polarisation": too_soon * (1.0 + verdicts.bad()),
            "unchecked": 1.0 * _alone(pairs, wanted),
        }
        sound = verdicts.trusted() & ~verdicts.spoilt()
        measured = Measured(
            positions,
            pairs,
            wanted,
            sound,
            verdicts.model,
            sigma_ohm,
            mean_of_known(both),
            contacts,
            field,
            fitted,
            verdicts.surprise,
            log,
            frozenset(off),
            faults,
        )
        return Assessment(by_urgency(findings), verdicts.advice(), measured)

    def _fit(self, positions: Floats, pairs: Pairs, rows: Flags) -> ResistanceField | None:
        if rows.sum() < _FEWEST_FOR_A_FIELD:
            return None
        known = ~np.isnan(positions.sum(axis=1))
        positions = np.where(known[:, None], positions, positions[known][0])  # those are not used
        self._field = ResistanceField.fit(
            positions, pairs.abmn[rows], pairs.mean_ohm[rows], None, self._field
        )
        return self._field


def _doubled(abmn: Ints, positions: Floats) -> list[Finding]:
    if not len(abmn):
        return []
    pairs = combinations(sorted(set(abmn[0].tolist()) - {0}), 2)
    one, other = min(pairs, key=lambda pair: math.dist(*positions[np.array(pair) - 1]))
    message = (
        f"Electrodes {one} and {other} are listed at one place, yet are used together. "
        f"The field leaves out {counted(len(abmn), 'such reading')}."
    )
    return [Finding("wrong-geometry", Severity.WATCH, message, "Correct their positions.")]


def _alone(pairs: Pairs, wanted: Flags) -> Flags:
    return wanted & ~pairs.paired & np.isfinite(pairs.mean_ohm)


def _notes(pairs: Pairs, wanted: Flags, placed: Flags, has_field: bool) -> list[Finding]:
    notes = []
    if (unplaced := int((wanted & ~placed).sum())) > 0:
        message = (
            f"Electrode positions are missing for {counted(unplaced, 'reading')}, so swapped "
            "take-outs and single outliers cannot be looked for."
        )
        action = "Give the layout under Set up on the page, or in a geometry file (x,y,z)."
        notes.append(Finding("wrong-geometry", Severity.WATCH, message, action))
    if (twice := int((~is_quadrupole(pairs.abmn)).sum())) > 0:
        message = f"One electrode has two jobs in {counted(twice, 'reading')}, which are left out."
        notes.append(Finding("unchecked", Severity.INFO, message, "Correct the sequence."))
    if (alone := _alone(pairs, wanted)).any():
        how = "checked against the field alone" if has_field else "unchecked"
        message = f"There is no reciprocal for {counted(int(alone.sum()), 'reading')}: {how}."
        notes.append(Finding("unchecked", Severity.INFO, message, "Measure some reciprocals."))
    return notes
