"""A new spread from the survey file, and how its electrodes are wired to the meter."""

from __future__ import annotations

import math

import numpy as np

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.analysis.resistivity import Spread, Spreads
from acquire.settings import Rig
from drivers.instruments import Quadrupole
from qc.resistivity import REMOTE, planned

_FEWEST_REPEATS = 4


def roll_of(rig: Rig) -> int:
    return rig.sequence.roll or rig.electrodes.count // 2


def _places(rig: Rig, first: int) -> list[tuple[float, float, float]]:
    """Of every electrode from number 1 to the end of a cable that begins at `first`."""
    line = rig.electrodes
    return [(line.first_m + n * line.spacing_m, 0.0, 0.0) for n in range(first - 1 + line.count)]


def fits(rig: Rig, spread: Spread, switched: bool) -> bool:
    """Whether the cable and the meter are still those that the spread was planned for."""
    return (
        switched == spread.switched
        and list(spread.positions.values()) == _places(rig, spread.first)[spread.first - 1 :]
        and spread.remotes in ([], list(rig.electrodes.remotes))
    )


def new_spread(rig: Rig, earlier: Spreads, rolled: int, switched: bool) -> Json:
    """The body of its event. It holds the whole plan, so that a restart needs nothing else."""
    line, sequence, before = rig.electrodes, rig.sequence, earlier.latest
    first = (before.first if before else 1) + rolled
    abmn = sequence.readings(line.count)
    abmn = np.where(abmn == REMOTE, REMOTE, abmn + first - 1)
    made = np.array(earlier.made_before(first), int).reshape(-1, 4)
    plan = planned(abmn, reciprocals=sequence.reciprocals_pct / 100, made=made).tolist()
    places = _places(rig, first)
    if any(places[e - 1] != p for e, p in earlier.measured_at().items() if e <= len(places)):
        raise RefusedError(
            "The electrodes are now set up elsewhere. Start a new line; or, to correct this "
            "one's positions, use the layout under Set up."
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
