"""Each reading's verdict, by its reciprocal and by the field, and the cause of those that fail."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qc._arrays import Flags, Floats, Ints
from qc._findings import Advice, Finding, Severity, Swapped, counted, listed
from qc.resistivity._field_evidence import FEWEST_TO_JUDGE_BY, FieldEvidence
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import ErrorModel, Pairs, reciprocal_tally
from qc.resistivity._runs import Log, named
from qc.resistivity._sequence import best_checks
from qc.resistivity.checks._blame import blamed_electrodes, cables_around, come_loose
from qc.resistivity.checks._contacts import Contacts
from qc.resistivity.checks._signal import weak_readings
from qc.resistivity.field import Suspect

_FEWEST_TO_EXCUSE = 12
# A section does without a few readings. It is spoiled by the loss of over this share, and count.
_SPOILS_THE_SECTION = 0.05, 3
_POOR, _POOR_SHARE = 0.1, 0.05  # a reciprocal error, and how many may exceed it unremarked
_GROSS = 0.5
_DISAGREES = "disagrees with the reciprocal in"
_REPLANT = "Check its clip, plant it again, and repeat its readings."


class Verdicts:
    """Flags have one row for each of `pairs`. Readings of an electrode at fault add no finding."""

    def __init__(
        self, log: Log, pairs: Pairs, wanted: Flags, contacts: Contacts, limits: Limits
    ) -> None:
        self._log, self._pairs, self._wanted, self._limits = log, pairs, wanted, limits
        self._electrodes = [f for f in contacts.findings if f.electrode not in contacts.mild]
        self._mild = [f for f in contacts.findings if f.electrode in contacts.mild]
        self._judged = wanted & pairs.paired
        self._missing = wanted & np.isnan(pairs.mean_ohm)
        self._error = pairs.reciprocal_error
        self._blame(wanted, self._missing, "gives no value in")
        # Gross faults first: a cable that is out can spoil most readings, and so the error model.
        size_ohm = np.abs(pairs.mismatch_ohm)
        floor_ohm = 10 * np.quantile(size_ohm[pairs.paired], 0.25) if pairs.paired.any() else 0.0
        gross = (self._error > _GROSS) & (size_ohm > floor_ohm)
        self._blame(wanted & pairs.paired, gross, _DISAGREES)
        self.fair = wanted & ~self.spoilt()  # as a sample of the survey's errors
        self.fair[pairs.owner[log.readings.second_opinion]] = False
        self.model = ErrorModel.fit(np.where(self.fair, pairs.size_ohm, np.nan), pairs.mismatch_ohm)
        self.weak = weak_readings(log, pairs, self.model, limits)
        sigma_ohm = np.sqrt(2) * self.model.sigma(pairs.size_ohm) if self.model else 0.0
        limit_ohm = np.maximum(limits.reciprocal * pairs.size_ohm, limits.significance * sigma_ohm)
        self.disputed = wanted & (np.abs(pairs.mismatch_ohm) > limit_ohm)
        self._outlier, self._negative = np.zeros((2, len(wanted)), bool)
        self._worse_way, self.surprise = np.zeros(len(wanted), int), np.zeros(len(wanted))
        self._blame(wanted & pairs.paired, self.disputed, _DISAGREES)

    def spoilt(self) -> Flags:
        """Readings through an electrode that the crew must put right."""
        blamed = [f.electrode or 0 for f in self._electrodes if f.severity is Severity.REDO]
        return self._wanted & np.isin(self._pairs.abmn, blamed).any(axis=1)

    def bad(self) -> Flags:
        return self._missing | self.disputed | self._outlier

    def trusted(self) -> Flags:
        confirmed = self._pairs.paired
        return (
            self._wanted & ~self.bad() & (confirmed | ~self.spoilt()) & (self._pairs.size_ohm > 0)
        )

    def judge_by_sign(self, factor_m: Floats) -> None:
        """A cable that gives only noise is negative half the time. It would swamp the field."""
        abmn, ohm_m = self._pairs.abmn, factor_m * self._pairs.mean_ohm
        judged = self._wanted & ~self._pairs.paired & ~self.spoilt() & np.isfinite(ohm_m)
        negative = judged & (ohm_m < 0)
        blamed = {c.electrode for c in blamed_electrodes(abmn, judged, negative, by_chance=0.5)}
        for run in cables_around(blamed, abmn[judged], ~negative[judged]) if blamed else []:
            self._blame_cable(run)

    def judge_by_field(self, evidence: FieldEvidence, fitted: Flags, factor_m: Floats) -> None:
        """Adds what only the field can see."""
        pairs, limits, (expected_ohm, doubt_ohm, _) = self._pairs, self._limits, evidence.expected
        if evidence.field is None:
            return
        noise_ohm = self.model.sigma(pairs.size_ohm) if self.model else doubt_ohm
        self._negative = fitted & (factor_m * pairs.mean_ohm < 0) & (pairs.size_ohm > 3 * noise_ohm)
        if fitted.sum() < FEWEST_TO_JUDGE_BY:
            return
        self._judged |= fitted
        for suspect in evidence.suspects:
            self._electrodes += self._suspect_findings(suspect)
        off_ohm = np.abs(pairs.ohm - expected_ohm[:, None])
        limit_ohm = np.maximum(
            limits.outlier * np.abs(expected_ohm), limits.significance * doubt_ohm
        )
        far = off_ohm > limit_ohm[:, None]
        self._worse_way = np.argmax(np.nan_to_num(off_ohm), axis=1)
        # A reciprocal that agrees outvotes the field; one that does not leaves it the casting vote.
        alone = fitted & ~pairs.paired & ~self.weak
        self._outlier = (far.sum(axis=1) == 1) & (alone | self.disputed)
        relative = np.fmax.reduce(off_ohm, axis=1) / np.maximum(np.abs(expected_ohm), 1e-12)
        matters = alone & (relative > limits.reciprocal / 2)
        self.surprise[matters] = off_ohm[matters, 0] / np.maximum(doubt_ohm[matters], 1e-15)
        self._error = np.where(self._outlier, relative, self._error)
        self._blame_loose_stakes()

    def _blame_loose_stakes(self) -> None:
        """One that comes loose late is sound in most readings, and so looks like outliers."""
        if not self._outlier.any():
            return
        abmn, failed = self._pairs.abmn, self._outlier | self.disputed
        for loose in come_loose(abmn, self._judged & ~self.spoilt(), failed, self._unsteady()):
            message = (
                f"Electrode {loose.electrode} seems to have come loose: {len(loose.rows)} of its "
                f"last {loose.used} readings are out, and repeats do not agree."
            )
            self._electrodes.append(self._on_electrode(loose.electrode, message, _REPLANT))

    def _unsteady(self) -> Flags:
        """Measured before in the very same way, with another result."""
        pairs, readings = self._pairs, self._log.readings
        size_ohm, unsteady = np.abs(readings.resistance_ohm), np.zeros(len(pairs.abmn), bool)
        for latest in pairs.rows[pairs.owner].T:
            is_same = (latest >= 0) & (readings.abmn == readings.abmn[latest]).all(axis=1)
            differs = np.abs(size_ohm - size_ohm[latest]) > self._limits.reciprocal * size_ohm
            unsteady[pairs.owner[is_same & differs & (size_ohm > 0)]] = True
        return unsteady

    def conclude(self) -> None:
        """Once every reading is judged."""
        self._join_cables()
        self._weigh_contacts()

    def _join_cables(self) -> None:
        blamed = {f.electrode or 0 for f in self._electrodes if f.kind == "bad-electrode"}
        for run in cables_around(blamed, self._pairs.abmn[self._wanted], ~self.bad()[self._wanted]):
            self._blame_cable(run)

    def _blame_cable(self, run: list[int]) -> None:
        message = f"Electrodes {run[0]} to {run[-1]} spoil their readings."
        action = "Check their cable and its plugs, and repeat their readings."
        self._electrodes = [f for f in self._electrodes if f.electrode not in run]
        self._electrodes += [self._on_electrode(e, message, action) for e in run]

    def _weigh_contacts(self) -> None:
        """A high contact matters less if its readings, once judged, turn out to be sound."""
        for finding in self._mild:
            mine = self._judged & (self._pairs.abmn == finding.electrode).any(axis=1)
            others = [f for f in self._electrodes if f.electrode == finding.electrode]
            if others:  # the contact is the cause of what the readings showed
                self._electrodes = [f for f in self._electrodes if f not in others]
                finding = replace(finding, severity=Severity.REDO)
            elif mine.sum() >= _FEWEST_TO_EXCUSE and self.bad()[mine].mean() < 0.15:
                milder = Severity.WATCH if finding.severity is Severity.REDO else Severity.INFO
                message = f"{finding.message} The readings are sound so far."
                finding = replace(finding, severity=milder, message=message)
            self._electrodes.append(finding)

    def _blame(self, judged: Flags, bad: Flags, complaint: str) -> None:
        for blamed in blamed_electrodes(self._pairs.abmn, judged & ~self.spoilt(), bad):
            message = (
                f"Electrode {blamed.electrode} {complaint} {len(blamed.rows)} of its "
                f"{blamed.used} readings."
            )
            self._electrodes.append(self._on_electrode(blamed.electrode, message, _REPLANT))

    def _suspect_findings(self, suspect: Suspect) -> list[Finding]:
        first = suspect.electrodes[0]
        if set(suspect.electrodes) <= {
            f.electrode for f in self._electrodes if f.severity is Severity.REDO
        }:
            return []
        if suspect.kind == "swapped":
            message = f"Take-outs {listed([str(e) for e in suspect.electrodes])} are swapped."
            action = "Clip each to its own stake, and repeat their readings."
            findings = [self._on_electrode(e, message, action) for e in suspect.electrodes]
            return [replace(finding, remedy=Swapped(suspect.electrodes)) for finding in findings]
        mine = (self._pairs.abmn == first).any(axis=1) & self._wanted
        if suspect.kind == "misplaced":
            message = (
                f"Electrode {first} seems to stand about {suspect.value:.2g} m from its place."
            )
            action = (
                "Check it against the tape. Move it and repeat its readings, or log where it is."
            )
        elif suspect.kind == "weak":
            message = f"Electrode {first}'s readings are about {suspect.value:.2g} of their value."
            action = "Look for a leak or a split in its wire. " + _REPLANT
        elif (self._pairs.paired & ~self.disputed)[mine].mean() > 0.7:
            return []  # its reciprocals agree, so what the field cannot follow is the ground
        else:
            message = f"Electrode {first} scatters its readings by about {suspect.value:.0%}."
            action = _REPLANT
        return [self._on_electrode(first, message, action)]

    def _on_electrode(self, electrode: int, message: str, action: str) -> Finding:
        file = self._file((self._pairs.abmn == electrode).any(axis=1))
        return Finding("bad-electrode", Severity.REDO, message, action, file, electrode=electrode)

    def _file(self, flags: Flags) -> str:
        return self._log.file_of(np.flatnonzero(flags[self._pairs.owner]))

    def faults(self) -> dict[str, Floats]:
        """By the kind of finding, how bad each reading is. 0 where it has no part in that one."""
        own = ~self.spoilt()
        return {
            "outlier": np.where(self._outlier & own, self._error, 0),
            "reciprocity": np.where(self.disputed & ~self._outlier & own, self._error, 0),
            "no-value": 1.0 * (self._missing & own),
            "negative-resistivity": 1.0 * (self._negative & own & ~self._outlier),
        }

    def findings(self) -> Iterator[Finding]:
        yield from self._electrodes
        faults, again = self.faults(), "Measure again; the list has the worst first."
        lost, (share, few) = (
            np.count_nonzero(faults["outlier"] + faults["reciprocity"]),
            _SPOILS_THE_SECTION,
        )
        is_spoiled = lost > max(share * self._wanted.sum(), few)
        for kind, reference in (("outlier", "the rest"), ("reciprocity", "the reciprocal")):
            if not (flags := faults[kind] > 0).any():
                continue
            worst = int(np.argmax(np.where(flags, self._error, -1)))
            count, error = int(flags.sum()), float(self._error[worst])
            name = named(self._to_repeat(np.array([worst]))[0])
            size = f"by {error:.0%}" if error < 10 else f"by a factor of {error:.0f}"
            message = f"Reading {name} disagrees with {reference} {size}."
            if count > 1:
                message = f"{count} readings disagree with {reference}; {name} most, {size}."
            if kind == "reciprocity":
                message = f"{message} {reciprocal_tally(self._pairs, self._wanted)}"
            is_most = count > lost / 2 or (2 * count == lost and kind == "outlier")
            severity = Severity.REDO if is_spoiled and is_most else Severity.WATCH
            yield Finding(
                kind,
                severity,
                message,
                again,
                self._file(flags),
                value=round(error, 3),
                unit="fraction",
            )
        if not faults["reciprocity"].any():
            yield from self._poor_reciprocals()
        if (missing := faults["no-value"] > 0).any():
            message = f"The meter gave no value for {counted(int(missing.sum()), 'reading')}."
            yield Finding(
                "no-value", Severity.WATCH, message, "Measure again.", self._file(missing)
            )
        if (negative := faults["negative-resistivity"] > 0).any():
            yield self._negative_finding(negative)

    def _poor_reciprocals(self) -> Iterator[Finding]:
        """None stands out from the rest, but too many are poor by any plain measure."""
        rows = self._wanted & self._pairs.paired & ~self.spoilt() & ~self._outlier
        poor = int((self._pairs.reciprocal_error[rows] > _POOR).sum())
        is_said = self.model and np.sqrt(2) * self.model.slope > self._limits.reciprocal  # as noise
        if not is_said and poor > max(_POOR_SHARE * rows.sum(), _SPOILS_THE_SECTION[1]):
            action = "Use more current or stacks, or set a limit that leaves them out."
            message = reciprocal_tally(self._pairs, self._wanted)
            yield Finding("reciprocity", Severity.WATCH, message, action, value=poor, unit="pairs")

    def _negative_finding(self, flags: Flags) -> Finding:
        first = named(self._pairs.abmn[np.argmax(flags)])
        readings = counted(int(flags.sum()), "reading")
        message = f"The resistivity is negative in {readings}, such as {first}."
        action = "Look for metal in the ground or a leaking cable. Sharp contrasts can do it too."
        if flags.sum() > 0.5 * self._wanted.sum():
            action = "Check whether the M and N leads are swapped, or the file has lost its signs."
        severity = Severity.INFO if self._pairs.paired[flags].all() else Severity.WATCH
        return Finding("negative-resistivity", severity, message, action, self._file(flags))

    def _to_repeat(self, rows: Ints) -> Ints:
        """As they were measured: of two that disagree, the one further from the field."""
        source = self._pairs.rows[rows, self._worse_way[rows]]
        measured = self._log.readings.abmn[source]
        return np.where((source >= 0)[:, None], measured, self._pairs.abmn[rows])

    def advice(self, sigma_ohm: Floats) -> list[Advice]:
        """Repeats, the worst first; then reciprocals, for the most doubted and the untried."""
        pairs, bad, spoilt = self._pairs, self.bad(), self.spoilt()
        mislaid = [f.electrode or 0 for f in self._electrodes if f.kind == "bad-electrode"]
        doubted = spoilt & (~pairs.paired | np.isin(pairs.abmn, mislaid).any(axis=1))
        rows = np.flatnonzero(bad | doubted)
        urgency = np.where(self._missing, 1.0, np.where(bad, self._error, 0))
        rows = rows[np.argsort(-urgency[rows], kind="stable")]
        ways = self._to_repeat(rows)[:, None].repeat(2, axis=1)
        ways[:, 1] = self._log.readings.abmn[pairs.rows[rows, 1 - self._worse_way[rows]]]
        # With no casting vote, either way may be the wrong one.
        unsure = ((self.disputed & ~self._outlier) | (doubted & pairs.paired))[rows]
        again = ways[np.c_[np.ones(len(rows), bool), unsure]]
        alone = self.trusted() & ~spoilt & ~pairs.paired
        doubt = np.where(alone & ~self.weak, sigma_ohm / np.maximum(pairs.size_ohm, 1e-12), 0)
        doubted_most = np.argsort(-doubt, kind="stable")[: np.count_nonzero(doubt > _POOR)]
        tried = pairs.paired | (doubt > _POOR)
        checks = np.r_[doubted_most, best_checks(pairs.abmn, pairs.size_ohm, tried, alone)]
        return [
            Advice(f"Measure {named(abmn)} {why}.", abmn=tuple(abmn))
            for group, why in (
                (again, "again"),
                (pairs.abmn[checks][:, [2, 3, 0, 1]], "as a reciprocal check"),
            )
            for abmn in group.tolist()
        ]
