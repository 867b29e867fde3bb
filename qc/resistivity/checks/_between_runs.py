"""One run against those before it: cables turned round, and drift."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from qc._arrays import Floats, Ints, scatter
from qc._findings import Finding, Severity, Turned
from qc.resistivity._limits import Limits
from qc.resistivity._pairs import MOST_ELECTRODES, folded
from qc.resistivity._runs import Run

_FEWEST = 10
_SAMPLE = 400
_SPARE_TAKE_OUTS = 64
_AGREE = 0.05
_ONE_GROUND = 0.25  # runs that scatter more than this have no common drift to speak of


class Known:
    def __init__(self) -> None:
        self._keys: Ints = np.zeros(0, np.int64)
        self._ohm: Floats = np.zeros(0)

    def add(self, abmn: Ints, ohm: Floats) -> None:
        key, sign, _ = folded(abmn)
        self._keys, latest = np.unique(np.r_[key[::-1], self._keys], return_index=True)
        self._ohm = np.r_[(sign * ohm)[::-1], self._ohm][latest]

    def before(self, abmn: Ints) -> Floats:
        """What the same dipoles gave, with the sign of `abmn`. NaN if they were not measured."""
        if not len(self._keys):
            return np.full(len(abmn), np.nan)
        key, sign, _ = folded(abmn)
        at = np.minimum(np.searchsorted(self._keys, key), len(self._keys) - 1)
        return np.where(self._keys[at] == key, sign * self._ohm[at], np.nan)

    def changes(self, abmn: Ints, ohm: Floats) -> Floats:
        """Relative to what the same dipoles gave before, where they were measured."""
        earlier = self.before(abmn)
        now, before = (values[~np.isnan(earlier)] for values in (ohm, earlier))
        return 2 * (now - before) * np.sign(before) / (np.abs(now) + np.abs(before))


def turned(abmn: Ints, take_outs: int) -> Ints:
    return np.where(abmn > 0, take_outs + 1 - abmn, 0)


def compare_runs(runs: Sequence[Run], limits: Limits) -> Iterator[tuple[Run, Finding]]:
    return _compared(runs, limits, Known())


def earlier_ohm(runs: Sequence[Run], abmn: Ints, limits: Limits) -> Floats:
    """What a further run would be held against: the latest values, less their drift, or NaN."""
    known = Known()
    list(_compared(runs, limits, known))
    return known.before(abmn)


def _compared(runs: Sequence[Run], limits: Limits, known: Known) -> Iterator[tuple[Run, Finding]]:
    for run in runs:
        abmn, ohm = run.valued()
        changes = known.changes(abmn, ohm)
        if run is not runs[0] and (take_outs := turned_round(known, abmn, ohm, changes)):
            yield run, _turned_finding(run.file, take_outs)
            continue
        if len(changes) >= _FEWEST and scatter(changes - np.median(changes)) < _ONE_GROUND:
            drift = float(np.median(changes))
            doubt = 1.3 * scatter(changes - drift) / np.sqrt(len(changes))
            if max(limits.reciprocal / 2, limits.significance * doubt) < abs(drift) < 1.9:
                gain = (2 + drift) / (2 - drift)  # changes are relative to the mean
                yield run, _drift_finding(run.file, gain - 1)
                ohm = ohm / gain
        known.add(abmn, ohm)


def turned_round(known: Known, abmn: Ints, ohm: Floats, changes: Floats) -> int | None:
    """The count of take-outs N with which electrode i as N + 1 - i fits earlier runs far better."""
    as_logged = float(np.median(np.abs(changes))) if len(changes) >= _FEWEST else None
    if len(ohm) < _FEWEST or (as_logged is not None and as_logged < 0.01):
        return None
    some, highest = slice(None, None, len(ohm) // _SAMPLE + 1), int(abmn.max())
    misfits = {}
    for take_outs in range(highest, min(highest + _SPARE_TAKE_OUTS, MOST_ELECTRODES)):
        others = known.changes(turned(abmn[some], take_outs), ohm[some])
        if len(others) >= max(_FEWEST, 0.2 * len(ohm[some])):
            misfits[take_outs] = float(np.median(np.abs(others)))
    if not misfits:
        return None
    best, *rest = sorted(misfits, key=lambda take_outs: misfits[take_outs])
    # On even ground every way round fits, so the best must stand out from the others as well.
    rivals = [misfits[n] for n in rest[:1]] + ([] if as_logged is None else [as_logged])
    # Turned, it may meet only part of the earlier runs. That part must fit worse as logged, too.
    met = ~np.isnan(known.before(turned(abmn, best)))
    if len(unturned := known.changes(abmn[met], ohm[met])) >= _FEWEST:
        rivals.append(float(np.median(np.abs(unturned))))
    return best if rivals and misfits[best] < min(_AGREE, 0.3 * min(rivals)) else None


def _turned_finding(file: str, take_outs: int) -> Finding:
    return Finding(
        "cable-reversed",
        Severity.REDO,
        f"{file} was measured with the cables turned round: its electrode 1 is {take_outs}.",
        "Renumber it. Until then it is left out.",
        file,
        value=take_outs,
        unit="take-outs",
        remedy=Turned(take_outs),
    )


def _drift_finding(file: str, drift: float) -> Finding:
    return Finding(
        "drift",
        Severity.WATCH,
        f"{file} reads {abs(drift):.1%} {'higher' if drift > 0 else 'lower'} than the first run.",
        "Rain, thaw or the meter may have changed. Keep the runs apart when you invert.",
        file,
        value=round(drift, 4),
        unit="fraction",
    )
