"""All the checks together: runs in, findings and advice out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from threading import Lock

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc._findings import Advice, Finding, Severity, by_urgency, counted
from qc.resistivity._arrays import are_placed, geometric_factor_m, share_a_place
from qc.resistivity._expected_error import ExpectedError
from qc.resistivity._field_evidence import FEWEST_TO_JUDGE_BY, FieldEvidence, FieldInput
from qc.resistivity._limits import Limits
from qc.resistivity._measured import Measured
from qc.resistivity._pairs import Pairs, is_quadrupole, mean_of_known
from qc.resistivity._runs import Log, Run
from qc.resistivity.checks import (
    Verdicts,
    compare_runs,
    judge_contacts,
    judge_ip,
    noise_findings,
    polarisation_findings,
    used_too_soon,
    with_signs,
)

_QUICK_FIELD = 400  # readings: a smaller field is learnt afresh well within half a second
_MOST_AWAITING = 300  # with more new readings, the crew is better served by waiting for the field


@dataclass(frozen=True, eq=False)
class TimeStep:
    """One time that the line was measured."""

    runs: tuple[Run, ...]
    measured: Measured


@dataclass(frozen=True, eq=False)
class Assessment:
    """With a `refit`, the field has yet to judge the newest readings. Call it, and assess again."""

    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    measured: Measured | None = None
    refit: Callable[[], object] | None = None
    awaiting: int = 0  # readings
    steps: tuple[TimeStep, ...] = ()  # the last is the one that is `measured`


class Survey:
    """Keeps the last field, only so that the next is quick. A `refit` may run in any thread."""

    def __init__(self) -> None:
        self._evidence: FieldEvidence | None = None
        self._fitting = Lock()

    def assess(
        self, runs: Sequence[Run], positions: Floats, limits: Limits, *, hurry: bool = False
    ) -> Assessment:
        """Row i of `positions` is electrode i + 1, and NaN where its place is unknown.

        In a `hurry`, a few more readings of a large survey do not wait for its field.
        """
        step, signed = tuple(runs), [with_signs(run.without_void(), positions) for run in runs]
        runs = [run for run, _ in signed]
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
        usual = ExpectedError.of(pairs, contacts.at_most_ohm(len(positions)))
        told = pairs.paired | (pairs.both_ways(readings.scatter) > 0).any(axis=1)
        given = FieldInput(
            positions,
            pairs.abmn,
            pairs.mean_ohm,
            np.where(told, usual.learnt(readings, verdicts.fair).of_pairs(readings), np.nan),
            mean_of_known(pairs.both_ways(readings.chargeability)),
            verdicts.trusted() & placed & ~doubled,
            verdicts.disputed & placed & ~doubled,
        )
        evidence, refit = self._field_evidence(given, hurry)
        fitted = given.fitted & np.isfinite(evidence.expected[0]) if refit else given.fitted
        verdicts.judge_by_field(evidence, fitted, factor_m)
        verdicts.conclude()
        if fitted.sum() >= FEWEST_TO_JUDGE_BY:
            usual = usual.with_field(*evidence.expected)
        errors = usual.learnt(readings, verdicts.fair)

        ip = judge_ip(log, pairs, verdicts.trusted(), evidence.expected_ip, limits)
        too_soon = used_too_soon(log, pairs)
        findings = [
            *(finding for _, finding in (*signed, *between) if finding),
            *verdicts.findings(),
            *noise_findings(verdicts.weak[wanted], verdicts.model, limits),
            *ip.findings,
            *polarisation_findings(log, too_soon, verdicts.bad(), wanted),
            *_doubled(pairs.abmn[doubled], positions),
            *_notes(pairs, wanted, placed, evidence.field is not None),
        ]
        faults = verdicts.faults() | ip.faults
        faults |= {
            "low-snr": (verdicts.weak & wanted) / np.fmax(pairs.size_ohm, 1e-12),
            "polarisation": too_soon * (1.0 + verdicts.bad()),
            "unchecked": 1.0 * _alone(pairs, wanted),
        }
        measured = Measured(
            positions=positions,
            pairs=pairs,
            wanted=wanted,
            sound=verdicts.trusted() & ~verdicts.spoilt(),
            model=verdicts.model,
            sigma_ohm=errors.of_pairs(readings),
            chargeability=given.chargeability,
            contacts=contacts,
            field=evidence.field,
            fitted=fitted,
            surprise=verdicts.surprise,
            log=log,
            off=frozenset(off),
            faults=faults,
            errors=errors,
            ip_sigma=ip.sigma,
            ip_field=evidence.ip_field,
            limits=limits,
        )
        steps, awaiting = (TimeStep(step, measured),), given.changes_from(evidence.given) or 0
        return Assessment(
            by_urgency(findings),
            verdicts.advice(measured.sigma_ohm),
            measured,
            refit,
            awaiting,
            steps,
        )

    def _field_evidence(
        self, given: FieldInput, hurry: bool
    ) -> tuple[FieldEvidence, Callable[[], object] | None]:
        last = self._evidence
        if last is not None and given.equals(last.given):
            return last, None
        if hurry and last is not None and last.given.fitted.sum() >= _QUICK_FIELD:
            changes = given.changes_from(last.given)
            if changes is not None and changes <= _MOST_AWAITING:
                return last.standing_in(len(given.abmn)), partial(self._refitted, given)
        return self._refitted(given), None

    def _refitted(self, given: FieldInput) -> FieldEvidence:
        with self._fitting:
            try:
                self._evidence = FieldEvidence.of(given, self._evidence)
            except Exception:
                self._evidence = None  # so that the next assessment waits, and raises it
                raise
            return self._evidence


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
