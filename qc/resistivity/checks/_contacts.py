"""Bad and open contacts, from contact tests, loop resistances and refused injections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from qc._arrays import Floats
from qc._findings import Finding, Severity, listed
from qc.resistivity._limits import Limits
from qc.resistivity._readings import OPEN_OHM
from qc.resistivity._runs import Log, Run
from qc.resistivity.checks._blame import cables

_WORST_USUAL_OHM = 15e3  # for one electrode: if most are worse than this, most are bad
_TIMES_USUAL = {Severity.REDO: 10, Severity.WATCH: 4}
_MILD_TIMES = 25
_PULL = 1e-6
_WATER = "Push it deeper, water it, check its clip"


@dataclass(frozen=True)
class Trial:
    """A contact test, or an injection. 0 ohm means only that current flowed."""

    ends: tuple[int, ...]  # one electrode, or a loop's two
    ohm: float
    failed: bool
    file: str
    is_loop: bool
    in_reading: bool = False


@dataclass(frozen=True, eq=False)
class Contacts:
    """`mild` contacts are high, but not so high that good readings could not excuse them."""

    findings: list[Finding]
    mild: set[int]
    ohm: Callable[[], dict[int, float]]  # works out each electrode's own resistance
    trials: list[Trial]  # in the order made, those of unused electrodes too
    usual_ohm: float  # for one electrode; 0 if unknown

    def at_most_ohm(self, count: int) -> Floats:
        """Each electrode's lowest test, with NaN for the remote first. Quicker than `ohm`."""
        latest = {test.ends: test for test in self.trials if 0 < test.ohm < np.inf}.values()
        tests = [(e, t.ohm / (1 + t.is_loop)) for t in latest for e in t.ends if e <= count]
        lowest_ohm = np.full(count + 1, np.nan)
        if tests:
            electrodes, ohms = zip(*tests, strict=True)
            np.fmin.at(lowest_ohm, list(electrodes), ohms)
        return lowest_ohm


def judge_contacts(runs: Sequence[Run], log: Log, off: Collection[int], limits: Limits) -> Contacts:
    trials = [test for test in _tests(runs, log, off) if test.ends]
    tests = [test for test in trials if not set(test.ends) & set(off)]
    if not tests:
        return Contacts([], set(), dict, trials, 0.0)
    latest = list({test.ends: test for test in tests}.values())
    each_ohm = [test.ohm / (1 + test.is_loop) for test in latest if 0 < test.ohm < np.inf] or [0.0]
    usual_ohm = min(float(np.quantile(each_ohm, 0.35, method="lower")), _WORST_USUAL_OHM)
    findings: dict[int | None, Finding] = {}
    for severity, times in _TIMES_USUAL.items():
        limit_ohm = max(times * usual_ohm, limits.contact_ohm * times / _TIMES_USUAL[Severity.REDO])
        high = [t.failed or t.ohm - t.is_loop * usual_ohm > limit_ohm for t in tests]
        for finding in _culprits(tests, high, usual_ohm, severity):
            findings.setdefault(finding.electrode, finding)
    failed = {electrode for test in latest if test.failed for electrode in test.ends}
    mild_ohm = min(max(_MILD_TIMES * usual_ohm, _WORST_USUAL_OHM), OPEN_OHM)
    mild = {e for e, f in findings.items() if e and (f.value or np.inf) < mild_ohm} - failed
    solved = partial(_solved, latest, usual_ohm)
    return Contacts(list(findings.values()), mild, solved, trials, usual_ohm)


def _tests(runs: Sequence[Run], log: Log, off: Collection[int]) -> Iterator[Trial]:
    """In the order made. The channels of one injection are one test."""
    readings = log.readings
    failed = readings.refused | (readings.current_a == 0)
    loop_ohm = np.where(failed, np.inf, np.where(readings.loop_ohm > 0, readings.loop_ohm, np.nan))
    # A meter drives no current for a reading that would sense at a dummy, whatever A and B are.
    passed_over = failed & np.isin(readings.abmn[:, 2:], list(off)).any(axis=1)
    for index, run in enumerate(runs):
        for test in run.contacts:
            ends = tuple(sorted({test.electrode, test.other or 0} - {0}))
            if not np.isnan(test.ohm) or test.failed:
                ohm = np.inf if np.isnan(test.ohm) else test.ohm
                yield Trial(ends, ohm, test.failed, run.file, test.other is not None)
        mine = (log.run == index) & ~passed_over
        if np.isnan(loop_ohm[mine]).all():
            continue
        # With no loop resistance, a reading that has a value still shows that current flowed.
        flowed = np.isnan(loop_ohm) & np.isfinite(readings.resistance_ohm)
        rows = np.flatnonzero(mine & (flowed | ~np.isnan(loop_ohm)))
        pairs = np.sort(readings.abmn[rows, :2], axis=1)
        last_channel = np.r_[(pairs[1:] != pairs[:-1]).any(axis=1), True]
        for (a, b), row in zip(pairs[last_channel].tolist(), rows[last_channel], strict=True):
            ohm = float(np.nan_to_num(loop_ohm[row], posinf=np.inf))
            ends = (a, b) if a else (b,) * bool(b)
            yield Trial(ends, ohm, bool(failed[row]), run.file, is_loop=True, in_reading=True)


def _culprits(
    tests: list[Trial], high: list[bool], usual_ohm: float, severity: Severity
) -> Iterator[Finding]:
    """The fewest electrodes that explain the high tests which no later good one has cleared."""
    history = defaultdict(list)
    for index, test in enumerate(tests):
        for electrode in test.ends:
            history[electrode].append(index)
    against = {e: set(_uncleared(mine, high)) for e, mine in history.items()}
    mended = set()
    for mine in history.values():
        streaks = [list(streak) for _, streak in groupby(mine, high.__getitem__)]
        for streak in streaks[:-1]:
            if high[streak[0]] and len({tests[i].ends for i in streak}) > 1:
                mended.update(streak)
    # A partner of one that was bad and is now mended has nothing to answer for.
    against = {e: indices for e, indices in against.items() if indices - mended}

    def was_just_good(electrode: int) -> bool:
        """Its one high loop is the first with a neighbour, right after a good loop of its own."""
        mine = history[electrode]
        alone = len({tests[i].ends for i in against[electrode]}) == 1 and tests[mine[-1]].is_loop
        return alone and any(not high[i] and tests[i].file == tests[mine[-1]].file for i in mine)

    def finding(electrode: int, message: str, action: str, level: Severity = severity) -> Finding:
        worst = min(tests[i].ohm for i in against[electrode])
        value, unit = (round(worst, 1), "ohm") if np.isfinite(worst) else (None, None)
        file = tests[max(against[electrode])].file
        return Finding(
            "bad-contact", level, message, action, file, None, None, value, unit, electrode
        )

    left = dict(against)
    for run in cables(e for e in against if not was_just_good(e)):
        state = _state(min(tests[i].ohm for e in run for i in against[e]), usual_ohm, "have")
        message = f"Electrodes {run[0]} to {run[-1]} {state}."
        action = "Check that their cable is plugged in and clipped on, then test them again."
        yield from (finding(e, message, action) for e in run)
        left = _without(left, set().union(*(against[e] for e in run)))
    while left:
        worst = max(
            left, key=lambda e: (len({tests[i].ends for i in left[e]}), not was_just_good(e))
        )
        rivals = [
            e for e in left if left[e] == left[worst] and was_just_good(e) == was_just_good(worst)
        ]
        state = _state(min(tests[i].ohm for i in left[worst]), usual_ohm, "has")
        who = " or ".join(map(str, sorted(rivals)))
        unsure = " Their one loop cannot tell which." if len(rivals) > 1 else ""
        level = Severity.WATCH if was_just_good(worst) and len(rivals) > 1 else severity
        for electrode in rivals:
            message = f"Electrode {who} {state}.{unsure}"
            yield finding(electrode, message, f"{_WATER}, and test it again.", level)
        left = _without(left, left[worst])
    hidden = [e for e in against if all(high[i] for i in history[e])]
    if severity is Severity.WATCH:  # the last pass: any that are blamed have been named by now
        for electrode in hidden:
            others = sorted({e for i in against[electrode] for e in tests[i].ends} - {electrode})
            message = (
                f"Electrode {electrode}'s contact is undetermined: it was only tested with "
                f"{listed([str(e) for e in others] or ['itself'])}."
            )
            action = "Test it with a good electrode."
            yield Finding("unchecked", Severity.INFO, message, action, electrode=electrode)


def _uncleared(mine: list[int], high: list[bool]) -> list[int]:
    """The high tests since the last good one; or recent ones, where it keeps failing again."""
    flags = np.array([high[i] for i in mine])
    recent = flags[-12:]
    relapses = int(np.sum(recent[1:] & ~recent[:-1]))
    if relapses >= 3 and recent.mean() >= 0.4 and recent[-3:].any():
        return [i for i in mine[-12:] if high[i]]
    return mine[len(mine) - int(np.argmin(np.r_[flags[::-1], False])) :]


def _without(against: dict[int, set[int]], explained: set[int]) -> dict[int, set[int]]:
    return {e: indices - explained for e, indices in against.items() if indices - explained}


def _state(ohm: float, usual_ohm: float, verb: str) -> str:
    if ohm >= OPEN_OHM:
        return f"{verb} no contact"
    usual = f", where {kilo_ohm(usual_ohm)} is usual" if usual_ohm else ""
    return f"{verb} a bad contact: {kilo_ohm(ohm)}{usual}"


def kilo_ohm(ohm: float) -> str:
    """
    >>> kilo_ohm(48_000), kilo_ohm(735)
    ('48 kΩ', '0.74 kΩ')
    """
    return f"{float(f'{ohm / 1e3 + 1e-9:.2g}'):g} kΩ"


def _solved(latest: list[Trial], usual_ohm: float) -> dict[int, float]:
    """Non-negative least squares. What a chain of loops leaves open is kept near the usual."""
    tests = [test for test in latest if 0 < test.ohm < OPEN_OHM][-3000:]
    if not tests or usual_ohm <= 0:
        return {}
    electrodes = sorted({e for test in tests for e in test.ends})
    column = {electrode: index for index, electrode in enumerate(electrodes)}
    cells = [(usual_ohm / t.ohm, row, column[e]) for row, t in enumerate(tests) for e in t.ends]
    weights, rows, columns = zip(*cells, strict=True)
    design = sparse.csr_array((weights, (rows, columns)))
    normal = (design.T @ design).toarray() + _PULL * np.eye(len(electrodes))
    wanted: Floats = design.sum(axis=0) + _PULL
    factor = np.linalg.cholesky(normal)
    best = nnls(factor.T, np.linalg.solve(factor, wanted), maxiter=20 * len(electrodes))[0]
    return dict(zip(electrodes, (usual_ohm * best).tolist(), strict=True))
