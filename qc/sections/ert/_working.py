"""What shows whether to believe the section: its misfit by reading, and by electrode."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qc._arrays import Floats, Ints, scatter
from qc._findings import counted, listed
from qc.resistivity import centre, points_of
from qc.sections._pictures import ALONG
from qc.sections._section import Plot, Series
from qc.sections.ert._solution import Solution

_MOST_DOTS = 3000
_FEWEST_OF_AN_ELECTRODE = 8
_STANDS_OUT = 3.0, 0.04  # times the other readings' usual miss, and a share of the reading
_POOR_FIT = 3.0  # sigmas


def electrode_table(solution: Solution) -> dict[str, Floats]:
    abmn, misses = solution.data.abmn, np.abs(solution.relative_misses)
    numbers = np.setdiff1d(abmn, 0)
    own = [misses[(abmn == number).any(axis=1)] for number in numbers]
    return {
        "electrode": 1.0 * numbers,
        "readings": np.array([1.0 * len(each) for each in own]),
        "median_misfit_pct": np.array([100 * np.median(each) for each in own]),
    }


def ill_fitting(solution: Solution) -> list[int]:
    """Electrodes whose readings no section fits. Each takes its readings with it."""
    abmn, found = solution.data.abmn, list[int]()
    misses, relative = np.abs(solution.fit.misses), np.abs(solution.relative_misses)
    times, share = _STANDS_OUT
    left = np.ones(len(abmn), bool)
    while worst := _worst(abmn[left], misses[left]):
        own = left & (abmn == worst).any(axis=1)
        left &= ~own
        usual = max(scatter(misses[left]), 0.5)
        if scatter(misses[own]) < times * usual or np.median(relative[own]) < share:
            break
        found.append(worst)
    return sorted(found)


def _worst(abmn: Ints, misses: Floats) -> int:
    numbers = np.flatnonzero(np.bincount(abmn.ravel())[1:] >= _FEWEST_OF_AN_ELECTRODE) + 1
    usual = [np.median(misses[(abmn == number).any(axis=1)]) for number in numbers]
    return int(numbers[np.argmax(usual)]) if usual else 0


def notes(solution: Solution, suspects: list[int]) -> Iterator[str]:
    if wild := int((~solution.used).sum()):
        yield f"No section fits {counted(wild, 'reading')}, which the misfit leaves out."
    if suspects:
        names = listed([str(number) for number in suspects], 8)
        yield (
            f"The readings of electrode{'s' * (len(suspects) > 1)} {names} fit far worse than the "
            "rest. Check the contact and the position."
        )
    if scatter(solution.fit.misses) > _POOR_FIT:
        yield "Most readings miss by far more than their errors: the ground may not be 2-D."
    if buried := int(np.count_nonzero(solution.line.burial_m)):
        top_m = solution.line.mesh.ground_m.max()
        yield f"Buried under a surface that rises to {top_m:g} m: {counted(buried, 'electrode')}."


def plots(solution: Solution, table: dict[str, Floats]) -> Iterator[Plot]:
    data, some = solution.data, slice(None, None, len(solution.used) // _MOST_DOTS + 1)
    along_m = solution.line.frame.along(centre(points_of(data.positions, data.abmn[some])))
    misses_pct, used = np.clip(100 * solution.relative_misses[some], -100, 100), solution.used[some]
    dots = [Series("Used", along_m[used], misses_pct[used], "dots")]
    dots += [Series("Left out", along_m[~used], misses_pct[~used], "dots")] * (not used.all())
    yield Plot("Misfit of each reading", ALONG, "Section less reading (%)", tuple(dots))
    each = (Series("Electrodes", table["electrode"], table["median_misfit_pct"], "dots"),)
    caption = "One that stands out alone is suspect: the ground would spoil its neighbours too."
    yield Plot("Misfit by electrode", "Electrode", "Median misfit (%)", each, None, caption)
