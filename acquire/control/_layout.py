"""A new spread from the survey file, and how its electrodes are wired to the meter."""

from __future__ import annotations

import math

from acquire._errors import RefusedError
from acquire._journal import Json
from acquire._rig_settings import Rig
from acquire.pipeline._spreads import Spread
from drivers.instruments._interfaces import Quadrupole
from qc.resistivity._plans import planned
from qc.resistivity._readings import REMOTE

_FEWEST_REPEATS = 4


def roll_of(rig: Rig) -> int:
    return rig.sequence.roll or rig.electrodes.count // 2


def new_spread(rig: Rig, before: Spread | None, rolled: int, switched: bool) -> Json:
    """The body of its event. It holds the whole plan, so that a restart needs nothing else."""
    line, sequence = rig.electrodes, rig.sequence
    first = (before.first if before else 1) + rolled
    abmn = sequence.readings(line.count)
    abmn = planned(abmn, reciprocals=sequence.reciprocals_pct / 100, rolled=rolled)
    plan = [[e and e + first - 1 for e in row] for row in abmn.tolist()]
    if before and rolled:  # what the last spread left undone, where this one still reaches it
        undone = [*before.waiting.values(), *before.void]
        plan += [list(row) for row in undone if min(filter(None, row)) >= first]
    places = [
        (line.first_m + (e - 1) * line.spacing_m, 0.0, 0.0) for e in range(1, first + line.count)
    ]
    if before and any(places[e - 1] != p for e, p in before.positions.items() if e <= len(places)):
        raise RefusedError(
            "The survey file now puts the electrodes elsewhere. A new line needs a new session; "
            "to correct this one's positions, use a geometry file."
        )
    share = sequence.repeat_budget_pct / 100
    return {
        "number": before.number + 1 if before else 1,
        "first": first,
        "positions": places[first - 1 :],
        "remotes": list(line.remotes) if switched and (abmn == REMOTE).any() else [],
        "switched": switched,
        "plan": plan if switched else sorted(plan, key=_for_walking),
        "budget": share and max(math.floor(share * len(plan)), _FEWEST_REPEATS),
    }


def _for_walking(abmn: list[int]) -> tuple[list[int], int]:
    """One shape of array down the whole line, then the next."""
    near = sorted(e for e in abmn if e != REMOTE)
    return [e - near[0] for e in reversed(near)], near[0]


def take_outs(spread: Spread, abmn: Quadrupole) -> Quadrupole:
    if not spread.switched:
        return 1, 2, 3, 4
    remotes = list(spread.remotes)
    if abmn.count(REMOTE) == 2 and max(abmn[:2]) > max(abmn[2:]):
        remotes.reverse()  # or a reciprocal would not be of the same four stakes
    a, b, m, n = (e - spread.first + 1 if e != REMOTE else remotes.pop(0) for e in abmn)
    return a, b, m, n


def where_to_put(spread: Spread, abmn: Quadrupole) -> str:
    places = [
        f"{lead} at {spread.positions[e][0]:g} m" if e != REMOTE else f"{lead} far away"
        for lead, e in zip("ABMN", abmn, strict=True)
    ]
    return f"Put {', '.join(places)}."
