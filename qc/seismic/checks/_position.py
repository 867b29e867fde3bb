"""Wrong shot positions, miswired cables, and a geometry that the times contradict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qc._arrays import distances, scatter
from qc._findings import Finding, Moved, Rewired, Severity, listed
from qc.seismic._layout import Frame, metres, position
from qc.seismic._limits import Limits
from qc.seismic._shot import Shot
from qc.seismic.checks._locate import Located, Miswiring

SUPPLY_GEOMETRY = (
    "Give the layout under Set up on the page. Or list the geophones and shots in a geometry file "
    "(kind,name,x,y,z), and give it with --geometry."
)
CONVINCING = 9.5  # log-likelihood
_PLAUSIBLE_M_S = (70.0, 9000.0)


@dataclass
class Placing:
    """`own` is the finding of each shot that is wrong by itself; `shared` ones cover many."""

    own: dict[Shot, Finding] = field(default_factory=dict)
    shared: list[Finding] = field(default_factory=list)
    miswired: dict[Miswiring, list[Shot]] = field(default_factory=dict)
    unplaced: set[Shot] = field(default_factory=set)


def judge_positions(
    shots: Sequence[Shot],
    located: Sequence[Located],
    wirings: Sequence[Miswiring | None],
    frame: Frame,
    limits: Limits,
) -> Placing:
    placing = Placing(miswired=_miswired(shots, wirings))
    placing.unplaced = {shot for group in placing.miswired.values() for shot in group}
    moves_m = distances(np.array([p.source for p in located]), np.array([s.source for s in shots]))
    telling = np.array([not place.beyond_the_end for place in located])
    convincing = np.array([place.gain >= CONVINCING for place in located])
    usual_m = scatter(moves_m[telling]) if (telling & ~convincing).sum() > len(shots) / 2 else 0.0
    floor_m = max(limits.position_m, limits.significance * usual_m)
    for shot, place, move_m, sure in zip(shots, located, moves_m.tolist(), convincing, strict=True):
        if sure and move_m > max(floor_m, 0.5 * shot.spacing_m) and shot not in placing.unplaced:
            placing.own[shot] = _wrong_position(shot, place, move_m, frame)
    placing.unplaced |= placing.own.keys()
    points = {tuple(shot.source) for shot in placing.own}
    if len(placing.own) >= 3 and len(placing.own) > 0.6 * telling.sum():
        where = "all at one place" if len(points) == 1 else "where their times do not"
        message = f"The positions of {len(placing.own)} shots put them {where}."
        placing.shared.append(Finding("wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY))
        placing.own = {}
    if (velocity := _impossible_velocity(shots)) is not None:
        message = (
            f"With these positions the wave would travel at {velocity:.0f} m/s. "
            "The spacing, or its unit, must be wrong."
        )
        placing.shared.append(Finding("wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY))
        placing.own, placing.unplaced = {}, set(shots)
    return placing


def _wrong_position(shot: Shot, place: Located, move_m: float, frame: Frame) -> Finding:
    logged, shown = frame.place(shot.source), frame.place(place.source)
    if place.beyond_the_end:
        shown += " or further out"
    finding = shot.finding(
        "wrong-position",
        Severity.REDO,
        f"Shot {shot.label} is logged at {logged}, but its times put it at {shown}, "
        f"{metres(move_m)} m away.",
        f"If it was shot there, correct its position. If not, shoot it again at {logged}.",
        round(move_m, 3),
        "m",
    )
    return (
        finding if place.beyond_the_end else replace(finding, remedy=Moved(position(place.source)))
    )


def _miswired(
    shots: Sequence[Shot], wirings: Sequence[Miswiring | None]
) -> dict[Miswiring, list[Shot]]:
    groups = defaultdict(list)
    for shot, wiring in zip(shots, wirings, strict=True):
        if wiring is not None:
            groups[wiring].append(shot)

    def could_be_one_wrong_position(wiring: Miswiring, group: list[Shot]) -> bool:
        whole = (wiring.first, wiring.last) == (1, len(group[0].receivers))
        return whole and not wiring.swapped and len({tuple(shot.source) for shot in group}) < 2

    return {w: group for w, group in groups.items() if not could_be_one_wrong_position(w, group)}


def cable_finding(wiring: Miswiring, shots: Sequence[Shot], put_right: bool) -> Finding:
    first, last = wiring.first, wiring.last
    which = f"shot{'s' * (len(shots) > 1)} {listed([shot.label for shot in shots])}"
    if wiring.swapped:
        middle = (first + last) // 2
        message = f"Channels {first} to {middle} and {middle + 1} to {last} have changed places"
        action = "Swap the two cables at the seismograph"
    else:
        message = f"Channels {first} to {last} run backwards"
        action = "Plug that cable in by its other end"
    action += ". Shoot those again, or renumber their channels."
    if put_right:
        action = "Nothing to do: it is right now, and those points were shot again."
    severity = Severity.INFO if put_right else Severity.REDO
    remedy = Rewired(tuple(shot.file for shot in shots), first, last, wiring.swapped)
    message = f"{message} in {which}."
    return Finding("cable-reversed", severity, message, action, shots[-1].file, remedy=remedy)


def _impossible_velocity(shots: Sequence[Shot]) -> float | None:
    """Distance over time across whole spreads, where no ground could give it."""
    slownesses = [shot.mean_slowness_s_m for shot in shots[-12:] if shot.curve is not None]
    if not slownesses or np.median(slownesses) <= 0:
        return None
    velocity = 1 / float(np.median(slownesses))
    return None if _PLAUSIBLE_M_S[0] < velocity < _PLAUSIBLE_M_S[1] else velocity
