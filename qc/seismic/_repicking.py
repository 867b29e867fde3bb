"""Picking the survey, not the shot: stacks first, then each path chosen with the other shots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qc.seismic._expecting import chosen_with
from qc.seismic._limits import Limits
from qc.seismic._memo import Memo
from qc.seismic._shot import Shot, by_point, neighbouring
from qc.seismic.checks import blow_lag_s, stack_blows

_MOST_STACKED = 24  # blows; more gain little, and each must be read again
_TOO_FAINT_TO_ALIGN = 0.3  # the share of a blow's channels that is picked
_LAG_SIGMA_S = 0.00015  # of a blow behind its stack
_NEIGHBOURS = 4  # two on each side outvote one that is wrong
_FAR_SHOTS = 12  # along the spread, for their reciprocal times
_DECISIVE_VOTE = 20.0  # nats; no shot counts for more than one that is this sure of its sign
_LEAST_MAJORITY = 0.3  # the mean vote; a shear source struck both ways gives none


@dataclass(frozen=True, eq=False)
class _PointStack:
    """A point's blows, summed and picked. Each is later than the sum by its lag."""

    shot: Shot
    lags_s: dict[Shot, float]
    blind: frozenset[Shot]  # too faint to line up, so summed on the trigger


@dataclass(frozen=True, eq=False)
class Repicked:
    shots: dict[Shot, Shot]  # each as given, and as revised
    stacks: dict[Shot, tuple[Shot, float]]  # of each revised blow: the sum, and its lag behind it


def repick(shots: Sequence[Shot], limits: Limits, once: Memo) -> Repicked:
    """A shot is judged by picks that its guides made with no guide of their own. So the result
    does not depend on what was worked out before, and no error feeds on itself."""
    points = by_point([shot for shot in shots if shot.traces])
    stacks = [stack for takes in points if (stack := _stack_of(takes, limits, once))]
    stacked = {blow: stack for stack in stacks for blow in stack.lags_s}
    units = [[*dict.fromkeys(stacked[s].shot if s in stacked else s for s in t)] for t in points]
    guides = [min(takes, key=lambda shot: shot.unpicked_share) for takes in units]
    sign = _first_motion([shot for shot in guides if shot.curve])
    guides = [once(_revised, shot, once(chosen_with, shot, (), (), sign)) for shot in guides]
    guides = [shot for shot in guides if shot.curve]
    every = [shot for takes in units for shot in takes]
    far = _spread_out(guides)
    revised = {
        shot: once(_revised, shot, once(chosen_with, shot, tuple(near), far[shot.spread], sign))
        for shot, near in zip(every, neighbouring(every, guides, _NEIGHBOURS), strict=True)
    }
    result = Repicked({shot: revised.get(shot, shot) for shot in shots}, {})
    for stack in stacks:
        whole = once(_with_picks, stack, revised[stack.shot])
        for blow in stack.lags_s:
            result.shots[blow] = once(_from_stack, blow, whole)
            result.stacks[result.shots[blow]] = whole.shot, whole.lags_s[blow]
    return result


def _stack_of(takes: list[Shot], limits: Limits, once: Memo) -> _PointStack | None:
    """The blows that are like the clearest one, if their sum loses no picks."""

    def clearness(shot: Shot) -> tuple[bool, int]:
        return not (shot.traces and shot.traces.picks.past_end.any()), int(shot.picked.sum())

    if len(takes) < 2:
        return None
    best = max(takes, key=clearness)
    lags_s = {s: once(blow_lag_s, s, best) for s in takes[-_MOST_STACKED:] if s is not best}
    blind = [s for s in lags_s if lags_s[s] is None and s.picked.mean() < _TOO_FAINT_TO_ALIGN]
    blind = blind if best.picked.mean() < limits.least_picked else []
    alike = {best: 0.0} | {
        s: lag_s or 0.0 for s, lag_s in lags_s.items() if lag_s is not None or s in blind
    }
    if len(alike) < 2:
        return None
    stack = once(_summed, tuple(alike.items()), frozenset(blind))
    return stack if stack.shot.picked.sum() >= best.picked.sum() else None


def _summed(lags_s: tuple[tuple[Shot, float], ...], blind: frozenset[Shot]) -> _PointStack:
    return _PointStack(stack_blows(*zip(*lags_s, strict=True)), dict(lags_s), blind)


def _with_picks(stack: _PointStack, shot: Shot) -> _PointStack:
    return replace(stack, shot=shot)


def _revised(shot: Shot, picks: bytes) -> Shot:
    """Picks come as bytes, so that the same ones give the same shot, and its checks are kept."""
    return shot.revised(*np.frombuffer(picks).reshape(2, -1)) if picks else shot


def _from_stack(blow: Shot, stack: _PointStack) -> Shot:
    """The stack's picks on the blow's own clock. One that showed no lag is lent none."""
    assert blow.traces is not None
    if blow in stack.blind:
        return blow
    time_s = stack.shot.time_s + stack.lags_s[blow]
    held = (
        ~blow.traces.picks.health.dead
        & (time_s >= blow.traces.start_s)
        & (time_s < blow.traces.end_s)
    )
    sigma_s = np.hypot(stack.shot.sigma_s, _LAG_SIGMA_S)
    return blow.revised(np.where(held, time_s, np.nan), np.where(held, sigma_s, np.nan))


def stack_on_time_of(blow: Shot, shot: Shot, lag_s: float) -> Shot:
    assert shot.traces is not None
    traces = shot.traces.earlier_by(-lag_s)
    return replace(
        shot, file=blow.file, label=blow.label, time_s=shot.time_s + lag_s, traces=traces
    )


def _first_motion(shots: Sequence[Shot]) -> int:
    """The sign with which this source and these geophones start, or zero if the shots differ."""
    margins = [c.upward for s in shots if s.traces and (c := s.traces.picks.candidates)]
    vote = float(np.tanh(np.divide(margins, _DECISIVE_VOTE)).mean()) if len(margins) > 2 else 0.0
    return int(np.sign(vote)) if abs(vote) > _LEAST_MAJORITY else 0


def _spread_out(shots: Sequence[Shot]) -> dict[int, tuple[Shot, ...]]:
    """For each spread, the first shot in each of its stretches. Later shots do not change these."""
    firsts: dict[int, dict[int, Shot]] = {}
    for shot in shots:
        stretch = shot.nearest_row * _FAR_SHOTS // len(shot.receivers)
        if shot.offset_m[shot.nearest_row] < shot.spacing_m:
            firsts.setdefault(shot.spread, {}).setdefault(stretch, shot)
    return defaultdict(tuple, {spread: tuple(some.values()) for spread, some in firsts.items()})
