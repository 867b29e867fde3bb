"""Wrong shot positions, a line that is shifted, and a geometry that the times contradict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qc._arrays import Floats, distances, scatter
from qc._findings import Finding, Moved, MovedAll, Severity, counted, seen_in
from qc._layout import Frame, metres, position
from qc.seismic._limits import Limits
from qc.seismic._shot import Shot
from qc.seismic.checks._cables import SUPPLY_GEOMETRY, CableFault
from qc.seismic.checks._locate import Located, Sign

# Log-likelihoods against the logged position.
CONVINCING = 9.5  # of all the evidence together
_SHOWS = 2.5  # of one kind, for or against
_ALONE = 15.0  # of one kind, to be worth a watch

_LEAST_MOVE_SPACINGS = 0.5  # less, and the plate is still nearest to the same geophone
_GROSS_MOVE_SPACINGS = 1.5  # no crew's habit of placing the plate goes this far
_ONE_STATION_SPACINGS = 1.25  # so short a move leaves no gap to go back for
_SAME_MOVE_SPACINGS = 0.35  # how well one shot is located
_FEWEST_SHIFTED = 3  # shot points: two may share a slip by chance
_MOST_MISPLACED = 0.6  # of the shots; with more, the geometry is at fault and not they
_PLAUSIBLE_M_S = (70.0, 9000.0)  # shear waves in peat, and P waves in the fastest rock
_RECENT_SHOTS = 12  # enough for a median velocity


@dataclass
class Placing:
    """`own` is the finding of each shot that is wrong by itself; `shared` ones cover many."""

    own: dict[Shot, Finding] = field(default_factory=dict)
    shared: list[Finding] = field(default_factory=list)
    miswired: dict[CableFault, list[Shot]] = field(default_factory=dict)
    unplaced: set[Shot] = field(default_factory=set)


def _showing(place: Located) -> list[Sign]:
    return [sign for sign, gain in place.gains.items() if gain > _SHOWS]


def needs_more_evidence(shot: Shot, place: Located) -> bool:
    far = distances(place.source, shot.source) > _LEAST_MOVE_SPACINGS * shot.spacing_m
    return bool(far and place.gain >= CONVINCING and len(_showing(place)) < 2)


def _severity(place: Located) -> Severity | None:
    shows, denies = len(_showing(place)), sum(gain < -_SHOWS for gain in place.gains.values())
    if place.gain >= CONVINCING and shows >= 2 + denies:
        return Severity.REDO
    loud = min(place.gain, max(place.gains.values(), default=0)) >= _ALONE
    return Severity.WATCH if loud and not denies else None


def judge_positions(
    located: Mapping[Shot, Located],
    faults: Mapping[Shot, CableFault],
    frame: Frame,
    limits: Limits,
) -> Placing:
    placing, shots = Placing(), list(located)
    for group, shift in _shifts({s: p for s, p in located.items() if s not in faults}, limits):
        placing.shared.append(_shifted(group, shift, located, frame, len(group) == len(shots)))
        placing.unplaced |= {*group}
    miswired = defaultdict(list)
    for shot, fault in faults.items():
        miswired[fault].append(shot)
    placing.miswired = dict(miswired)
    placing.unplaced |= faults.keys()
    placing.own = dict(_misplaced(located, placing.unplaced, frame, limits))
    placing.unplaced |= {s for s, f in placing.own.items() if f.severity is Severity.REDO}
    telling = sum(not place.beyond_the_end for place in located.values())
    if len(placing.own) >= _FEWEST_SHIFTED and len(placing.own) > _MOST_MISPLACED * telling:
        points = {tuple(shot.source) for shot in placing.own}
        where = "all at one place" if len(points) == 1 else "where their times do not"
        message = f"The positions of {len(placing.own)} shots put them {where}."
        placing.shared.append(Finding("wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY))
        placing.own, placing.unplaced = {}, placing.unplaced | placing.own.keys()
    if (velocity := _impossible_velocity(shots)) is not None:
        message = (
            f"With these positions the wave would travel at {velocity:.0f} m/s. "
            "The spacing, or its unit, must be wrong."
        )
        finding = Finding("wrong-geometry", Severity.REDO, message, SUPPLY_GEOMETRY)
        return Placing(shared=[finding], unplaced=set(shots))
    return placing


def _misplaced(
    located: Mapping[Shot, Located], explained: set[Shot], frame: Frame, limits: Limits
) -> Iterator[tuple[Shot, Finding]]:
    left = {shot: place for shot, place in located.items() if shot not in explained}
    moves_m = {shot: float(distances(place.source, shot.source)) for shot, place in left.items()}
    usual = [s for s, place in left.items() if not place.beyond_the_end and place.gain < CONVINCING]
    usual_m = scatter(np.array([moves_m[s] for s in usual])) if len(usual) > len(left) / 2 else 0
    for shot, place in left.items():
        habit_m = min(limits.significance * usual_m, _GROSS_MOVE_SPACINGS * shot.spacing_m)
        floor_m = max(limits.position_m, habit_m, _LEAST_MOVE_SPACINGS * shot.spacing_m)
        if (severity := _severity(place)) is Severity.WATCH:
            floor_m = max(floor_m, _ONE_STATION_SPACINGS * shot.spacing_m)
        if severity and moves_m[shot] > floor_m:
            yield shot, _wrong_position(shot, place, severity, frame)


def _wrong_position(shot: Shot, place: Located, severity: Severity, frame: Frame) -> Finding:
    logged, shown = frame.place(shot.source), frame.place(place.source)
    move_m = float(distances(place.source, shot.source))
    if place.beyond_the_end:
        shown += " or further out"
    action = f"If it was shot there, correct its position. If not, shoot it again at {logged}."
    was = "may have been" if severity is Severity.WATCH else "was"
    if severity is Severity.WATCH:
        action = "Check its peg and its picks. If it was shot there, correct its position."
    elif move_m < _ONE_STATION_SPACINGS * shot.spacing_m:
        severity, action = Severity.WATCH, "Check its peg, and correct its position."
    message = (
        f"Shot {shot.label} is logged at {logged}, but {was} at {shown}, {metres(move_m)} m away. "
        f"{seen_in([sign.value for sign in _showing(place)])}"
    )
    finding = shot.finding("wrong-position", severity, message, action, round(move_m, 3), "m")
    return replace(finding, remedy=None if place.beyond_the_end else Moved(position(place.source)))


def _shifts(located: Mapping[Shot, Located], limits: Limits) -> Iterator[tuple[list[Shot], Floats]]:
    """Runs of shots that are all out by one step, with that step."""
    if len(shots := list(located)) < _FEWEST_SHIFTED:
        return
    moves = np.array([(place.source - shot.source)[:2] for shot, place in located.items()])
    unit_m = float(np.median([shot.spacing_m for shot in shots]))
    telling = np.array([bool(p.gains) and not p.beyond_the_end for p in located.values()])
    wrong = telling & np.array([_severity(place) is not None for place in located.values()])
    wrong &= np.hypot(*moves.T) > max(limits.position_m, _LEAST_MOVE_SPACINGS * unit_m)
    free = np.ones(len(shots), bool)
    while wrong.any():
        alike = distances(moves[wrong, None], moves) < _SAME_MOVE_SPACINGS * unit_m
        members = np.flatnonzero((alike & wrong)[np.argmax((alike & wrong).sum(axis=1))])
        wrong[members] = False
        shift = np.median(moves[members], axis=0)
        stays = telling & (np.hypot(*moves.T) < distances(moves, shift)) | ~free
        # The run goes on through shots that cannot tell, up to one that is where it was logged.
        runs = np.cumsum(stays & (np.roll(stays, 1) | np.roll(stays, -1)))
        for run in np.unique(runs[members]):
            if len({shots[k].point for k in members[runs[members] == run]}) >= _FEWEST_SHIFTED:
                group = np.flatnonzero((runs == run) & ~stays)
                free[group] = wrong[group] = False
                yield [shots[k] for k in group], _in_half_spacings(shift, unit_m)


def _in_half_spacings(shift: Floats, unit_m: float) -> Floats:
    """Pegs are at geophones, or half way between."""
    size_m = float(np.hypot(*shift))
    return shift / size_m * max(1, round(2 * size_m / unit_m)) * unit_m / 2


def _shifted(
    shots: Sequence[Shot], shift: Floats, located: Mapping[Shot, Located], frame: Frame, every: bool
) -> Finding:
    size_m, step = float(np.hypot(*shift)), np.r_[shift, 0]
    which = f"Shots {shots[0].label} to {shots[-1].label} were all"
    which = f"All {counted(len(shots), 'shot')} were" if every else which
    signs = [s.value for s in Sign if sum(s in _showing(located[shot]) for shot in shots) > 1]
    example = shots[len(shots) // 2]
    message = (
        f"{which} fired {metres(size_m)} m from where they are logged: shot {example.label} at "
        f"{frame.place(example.source + step)}, not {frame.place(example.source)}. {seen_in(signs)}"
    )
    action = "Move them all, and correct the seismograph's positions. No need to shoot again."
    moves = tuple((s.file, position(s.source), position(s.source + step)) for s in shots)
    finding = Finding("wrong-geometry", Severity.REDO, message, action, unit="m")
    return replace(finding, value=round(size_m, 3), remedy=MovedAll(moves))


def _impossible_velocity(shots: Sequence[Shot]) -> float | None:
    """Distance over time across whole spreads, where no ground could give it."""
    slownesses = [s.mean_slowness_s_m for s in shots[-_RECENT_SHOTS:] if s.curve is not None]
    if not slownesses or np.median(slownesses) <= 0:
        return None
    velocity = 1 / float(np.median(slownesses))
    return None if _PLAUSIBLE_M_S[0] < velocity < _PLAUSIBLE_M_S[1] else velocity
