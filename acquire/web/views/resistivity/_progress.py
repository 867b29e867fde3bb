"""How far a sequence has got: a driven meter's plan, or the order of the readings in files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from acquire._json import Json
from acquire.analysis import State
from acquire.analysis.resistivity import Progress
from acquire.web.views.resistivity._points import MOST_POINTS, Plan, names, thinned
from drivers.instruments import Quadrupole
from qc.resistivity import Measured


def progress_view(state: State) -> Json:
    measured, spread = state.resistivity.measured, state.spread
    alone = spread is not None and all(run.file == spread.name for run in state.runs)
    return {
        "spread": _spread(spread) if spread else None,
        "order": _order(measured) if measured and not alone else None,
        "runs": [{"file": run.file, "count": len(run.readings)} for run in state.runs],
    }


def _spread(spread: Progress) -> Json:
    times = Counter(spread.as_made)
    highest = max(max(electrodes) for electrodes in (spread.positions, *times, *spread.to_make))
    positions = np.full((highest, 3), np.nan)
    for electrode, place in spread.positions.items():
        positions[electrode - 1] = place
    plan = Plan.of(positions)

    def drawn(quadrupoles: Iterable[Quadrupole]) -> Json:
        abmn = np.array(list(quadrupoles), int).reshape(-1, 4)
        shown = abmn[thinned(plan.holds(abmn), most=MOST_POINTS // 2)]
        return plan.in_section(shown) | {"count": len(abmn), "name": names(shown)}

    left = set(spread.to_make)
    return plan.shape() | {
        "number": spread.number,
        "left_out": spread.left_out,
        "ended": bool(spread.ending),
        "made": drawn(q for q, count in times.items() if count == 1 and q not in left),
        "repeated": drawn(q for q, count in times.items() if count > 1 and q not in left),
        "to_do": drawn(spread.to_make),
        "latest": drawn(spread.as_made[-1:]),
    }


def _order(measured: Measured) -> Json:
    plan, abmn = Plan.in_use(measured), measured.log.readings.abmn
    rows = thinned(plan.holds(abmn), np.arange(len(abmn)) == len(abmn) - 1)
    columns = {"count": len(abmn), "order": (rows + 1).tolist(), "name": names(abmn[rows])}
    return plan.shape() | plan.in_section(abmn[rows]) | columns
