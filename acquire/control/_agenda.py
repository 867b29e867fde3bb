"""The closed loop's choice of what to do next. It never waits while there is work for the meter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from acquire.analysis.resistivity import Spread
from drivers.instruments import Quadrupole
from qc import Severity
from qc.resistivity import REMOTE, Assessment, Limits, Log, Readings, Run
from qc.resistivity.checks import judge_contacts

_SURPRISING = 3.0  # sigmas: far too few to trouble a crew with, but a reading is cheap
_MOST_TRIES = 2
_MOST_UNJUDGED = 3  # repeats through one stake: so many can show that it is loose


@dataclass(frozen=True)
class Contact:
    electrode: int
    other: int = REMOTE
    remote: int | None = None  # its take-out


@dataclass(frozen=True)
class Measure:
    abmn: Quadrupole
    step: int | None = None  # its place in the plan; None for a repeat
    second_opinion: bool = False


@dataclass(frozen=True)
class Ask:
    """Only the crew can put this right."""

    electrodes: tuple[int, ...]
    message: str


@dataclass(frozen=True)
class Retest:
    """Readings can cast doubt on a neighbour too. A contact test is sharper."""

    electrodes: tuple[int, ...]


@dataclass(frozen=True)
class Conclude:
    ready: bool  # the analysis has seen everything


Step = Contact | Measure | Ask | Retest | Conclude


class Agenda:
    def __init__(self, spread: Spread) -> None:
        self._spread = spread
        self._contacts: tuple[object, dict[int, str]] = None, {}

    def next(self, assessment: Assessment, seq: int, limits: Limits) -> Step:
        """`assessment` is the latest that there is, of the events up to `seq`."""
        spread, off = self._spread, set(limits.unused_electrodes)
        if test := self._next_test(off):
            return test
        if faults := self._unanswered(self._contact_faults(limits)):
            return _ask(faults)
        # While the analysis catches up, its blame stands for all but what the crew has seen to.
        faults = self._unanswered(_blamed(assessment))
        faults = {e: fault for e, fault in faults.items() if seq >= spread.answered_seq.get(e, 0)}
        avoided = off | faults.keys()  # a reading with a faulty electrode would only be spoilt
        planned = (Measure(abmn, step) for step, abmn in spread.waiting.items())
        void = map(Measure, spread.void)
        for due in chain(planned, void) if spread.switched else chain(void, planned):
            if avoided.isdisjoint(due.abmn):
                return due
        if seq < max(spread.tested_seq, spread.planned_seq):  # half a survey doubts the wrong ones
            return Conclude(ready=False)
        if faults:  # before any repeat: mending may settle those doubts too
            return _ask(faults) if spread.tested_seq == spread.seq else Retest(tuple(faults))
        if spread.extra < spread.budget:
            # Repeats through a stake that is known to be bad would only cast doubt on the next.
            avoided |= spread.accepted | self._awaiting_a_verdict(seq)
            worth = [
                repeat
                for repeat in self._doubts(assessment)
                if self._can_repeat(repeat.abmn, seq) and avoided.isdisjoint(repeat.abmn)
            ]
            if worth:
                return min(worth, key=lambda repeat: spread.tries[repeat.abmn])
        return Conclude(seq >= spread.seq)

    def _next_test(self, off: set[int]) -> Contact | None:
        """Round a ring, so that the end electrodes have two partners like the rest."""
        spread, ring = self._spread, [e for e in self._spread.in_use() if e not in off]
        if len(ring) < 2 or not spread.switched:
            return None
        if untested := spread.untested - off:
            electrode = min(untested)
            return Contact(electrode, ring[(ring.index(electrode) + 1) % len(ring)])
        remote = next((r for r in spread.remotes if r not in spread.remote_failed), None)
        if remote is None or REMOTE in spread.skipped:
            return None
        latest = {test.electrode: test.ohm for test in spread.contacts}
        return Contact(min(ring, key=lambda e: latest.get(e, np.inf)), remote=remote)

    def _contact_faults(self, limits: Limits) -> dict[int, str]:
        """Judged here and at once, since the analysis may be busy with something else."""
        spread = self._spread
        if self._contacts[0] != (spread.tested_seq, limits):
            runs = [Run(spread.name, Readings.of([], []), tuple(spread.contacts))]
            found = judge_contacts(runs, Log.of(runs), limits.unused_electrodes, limits).findings
            faults = _blamed(Assessment(found))
            for take_out in (r for r, failed in spread.remote_failed.items() if failed):
                faults[REMOTE] = f"The remote on take-out {take_out} has no contact."
            self._contacts = (spread.tested_seq, limits), faults
        return self._contacts[1]

    def _unanswered(self, faults: dict[int, str]) -> dict[int, str]:
        spread = self._spread
        ours = {REMOTE, *spread.positions} - spread.skipped - spread.accepted
        return {e: message for e, message in faults.items() if e in ours and spread.switched}

    def _doubts(self, assessment: Assessment) -> Iterator[Measure]:
        """What the checks ask for; then a reciprocal for each reading that surprises the field."""
        for a, b, m, n in (advice.abmn for advice in assessment.advice if advice.abmn):
            yield Measure((a, b, m, n), second_opinion=(a, b, m, n) in self._spread.made_seq)
        if measured := assessment.measured:
            rows = np.flatnonzero(measured.surprise > _SURPRISING)
            rows = rows[np.argsort(-measured.surprise[rows])]
            for a, b, m, n in measured.pairs.abmn[rows].tolist():
                yield Measure((m, n, a, b), second_opinion=True)

    def _awaiting_a_verdict(self, seq: int) -> set[int]:
        """More repeats through these stakes may be wasted, until the analysis has caught up."""
        spread = self._spread
        unjudged = (q for q, tries in spread.tries.items() if tries and spread.made_seq[q] > seq)
        counts = Counter(chain.from_iterable(unjudged))
        return {e for e, count in counts.items() if count >= _MOST_UNJUDGED} - {REMOTE}

    def _can_repeat(self, abmn: Quadrupole, seq: int) -> bool:
        spread, (a, b, m, n) = self._spread, abmn
        return (
            all(e == REMOTE or e in spread.positions for e in abmn)
            and spread.skipped.isdisjoint(abmn)
            and (abmn.count(REMOTE) <= len(spread.remotes) or not spread.switched)
            and abmn not in spread.passed
            and spread.tries[abmn] < _MOST_TRIES
            and max(spread.made_seq.get(way, 0) for way in (abmn, (m, n, a, b))) <= seq
        )


def _blamed(assessment: Assessment) -> dict[int, str]:
    findings = reversed(assessment.findings)
    return {f.electrode: f.message for f in findings if f.electrode and f.severity is Severity.REDO}


def _ask(faults: dict[int, str]) -> Ask:
    """One cause at a time, since the crew may mend one and give up on another."""
    message = faults[min(faults)]
    return Ask(tuple(sorted(e for e in faults if faults[e] == message)), message)
