"""A line's reflections, followed through the day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc._arrays import Floats, Ints
from qc.reflection._midpoints import Bins, midpoint_gather
from qc.reflection._migration import migrated
from qc.reflection._moveout import Traces, Velocities
from qc.reflection._preparing import Recipe, Take
from qc.reflection._semblance import Semblance, semblance
from qc.reflection._stack import RunningStack
from qc.sections import UnsupportedError
from qc.seismic import SOUND_M_S, Assessment

_ALL_UP_TO = 8
_TRIGGER_DIGITS = 4  # each new shot refines the others' errors a little, and must not restack them


@dataclass(frozen=True, eq=False)
class Basis:
    """What the first shots settle for all of them."""

    takes: tuple[Take, ...]
    bins: Bins
    recipe: Recipe

    @cached_property
    def centre(self) -> int:
        return self.bins.best_covered(self.takes)

    @cached_property
    def peaks(self) -> Velocities | None:
        gather = midpoint_gather(self.takes, self.bins, self.recipe, self.centre)
        return semblance(gather, self.recipe.period_s).peaks

    def first_breaks_m_s(self) -> float:
        """Offset over time: a rough stand-in where no reflection gives a velocity."""
        slowness = [
            (take.shot.time_s - take.trigger_s) / np.maximum(take.shot.offset_m, 0.01)
            for take in self.takes
        ]
        return round(1 / float(np.clip(np.nanmedian(np.concatenate(slowness)), 2e-4, 0.01)), -1)


@dataclass(frozen=True, eq=False)
class Look:
    """`stack` and `migration` have a row for each of `along_m`. `at_m` is the gather's place."""

    gather: Traces
    semblance: Semblance
    at_m: float
    velocities: Velocities
    origin: str  # of the velocities, in words
    along_m: Floats
    fold: Ints
    shots: int
    stack: Floats
    migration: Floats
    period_s: float


class Line:
    """What it shows depends only on the day given. Not safe to share between threads."""

    def __init__(self) -> None:
        self._basis: Basis | None = None
        self._widening = 1
        self._stacks: dict[bool, RunningStack] = {}  # one tablet's typing must not undo the other

    def look(
        self, day: Assessment, velocity_m_s: float | None = None, at_m: float | None = None
    ) -> Look:
        takes = _takes(day)
        assert day.frame is not None
        basis = self._settled(takes)
        bins, recipe = basis.bins, basis.recipe
        index, fold = bins.fold(takes)
        if fold.max() < 2:
            raise UnsupportedError(
                "No midpoint has more than one shot, so there is nothing to stack. "
                "Shoot at more points along the spread."
            )
        along_m = bins.along_m(index, day.frame)
        place = basis.centre - index[0] if at_m is None else np.argmin(np.abs(along_m - at_m))
        gather = midpoint_gather(takes, bins, recipe, int(index[place]))
        velocities, origin = _chosen(basis, velocity_m_s, along_m[basis.centre - index[0]])
        stack = self._stacks.pop(typed := velocity_m_s is not None, None)
        if stack is None or stack.velocities != velocities:
            stack = RunningStack(bins, recipe, velocities)
        stack.update(takes)
        self._stacks[typed], section = stack, stack.section(index)
        image = migrated(section, bins.step_m, recipe.interval_s, velocities.at(recipe.times_s))
        analysis = gather, semblance(gather, recipe.period_s), float(along_m[place])
        return Look(
            *analysis,
            velocities,
            origin,
            along_m,
            fold,
            len(takes),
            section,
            image,
            recipe.period_s,
        )

    def _settled(self, takes: Sequence[Take]) -> Basis:
        """New velocities mean a new stack, so they wait for 12, 16, 24, 32, 48... shots."""
        step = 1 if len(takes) <= _ALL_UP_TO else 2 ** (len(takes).bit_length() - 2)
        first = tuple(takes[: len(takes) // step * step])
        widening = (bins := Bins.of(first)).widening(takes)
        if self._basis is None or (self._basis.takes, self._widening) != (first, widening):
            wide = replace(bins, step_m=bins.step_m * widening)
            self._basis, self._widening = Basis(first, wide, Recipe.of(first)), widening
            self._stacks = {}
        return self._basis


def _takes(day: Assessment) -> list[Take]:
    if not day.points or day.frame is None:
        raise UnsupportedError("There are no shots with known positions yet.")
    if not any(point.shot.traces for point in day.points):
        raise UnsupportedError("Pick files hold no traces. Reflections need the records.")
    if not day.frame.is_line:
        raise UnsupportedError("The survey covers an area. Reflections need one straight line.")
    takes = [
        Take(point.shot, point.shot.traces, round(point.trigger_s, _TRIGGER_DIGITS))
        for point in day.points
        if point.shot.traces and point.shot.picked.any()
    ]
    if not takes:
        raise UnsupportedError("No record shows a blow yet.")
    return takes


def _chosen(basis: Basis, typed_m_s: float | None, at_m: float) -> tuple[Velocities, str]:
    if typed_m_s is not None:
        return Velocities((0.0,), (typed_m_s,)), f"The velocity is {typed_m_s:,.0f} m/s, as typed."
    if (peaks := basis.peaks) is None:
        guess_m_s = basis.first_breaks_m_s()
        return Velocities((0.0,), (guess_m_s,)), (
            f"No reflection stands out at {at_m:.1f} m, so the velocity is a guess from the "
            f"first breaks: {guess_m_s:,.0f} m/s. Type one, or shoot at more points."
        )
    knots = zip(peaks.m_s, peaks.times_s, strict=True)
    listed = ", ".join(f"{v:,.0f} m/s at {1e3 * t:.0f} ms" for v, t in knots)
    said = f"The first {len(basis.takes)} shot points give {listed}, at {at_m:.1f} m."
    if min(peaks.m_s) < SOUND_M_S:
        said += " Anything this slow may be ground roll: check the gather, or type a velocity."
    return peaks, said
