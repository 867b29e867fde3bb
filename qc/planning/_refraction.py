"""A refraction spread: its spacing, shot points and recording."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats
from qc._layout import metres
from qc.sections import ALONG, SPARE_GEOPHONES, Column, Plot, Series, rounded_up_m

MARGIN = 1.2  # on the target's depth, since the guess is a guess
_CROSSOVERS_IN_A_SPREAD = 2.2  # then its middle sees the refractor from both ends
_GEOPHONES_TO_A_SHOT = 6
_MOST_INSIDE = 11
_INTERVALS_S = (0.00025, 0.000125, 0.0000625, 0.00003125)
_SAMPLES_TO_A_STEP = 4
_AFTER_THE_LAST_S = 0.06  # a few cycles, for the picker
_HAMMER_M = 120.0
PRE_TRIGGER_S = 0.02


@dataclass(frozen=True, eq=False)
class RefractionPlan:
    """The first geophone is at 0. A point that is listed twice is to have two records."""

    ground: Column
    target_m: float
    channels: int
    spacing_m: float
    shots_m: tuple[float, ...]

    @property
    def length_m(self) -> float:
        return self.spacing_m * (self.channels - 1)

    @property
    def geophones_m(self) -> Floats:
        return self.spacing_m * np.arange(self.channels, dtype=float)

    @property
    def longest_m(self) -> float:
        return self.length_m - min(self.shots_m)

    @property
    def depth_m(self) -> float:
        """To which it would see, over the layers that it shows."""
        usable_m, ground = self.longest_m - SPARE_GEOPHONES * self.spacing_m, self.ground
        count = np.flatnonzero(np.r_[0, ground.crossovers_m()] <= usable_m)[-1] + 1
        shown = Column(ground.tops_m[:count], ground.velocities_m_s[:count])
        return shown.investigated_m(self.longest_m, self.spacing_m)

    @property
    def record_s(self) -> float:
        latest_s = float(self.ground.times_s(np.array(self.longest_m)))
        return math.ceil(20 * (PRE_TRIGGER_S + 1.5 * latest_s + _AFTER_THE_LAST_S)) / 20

    @property
    def interval_s(self) -> float:
        """Fine enough to time the fastest layer from one geophone to the next."""
        wanted_s = self.spacing_m / self.ground.velocities_m_s.max() / _SAMPLES_TO_A_STEP
        return next((step_s for step_s in _INTERVALS_S if step_s <= wanted_s), _INTERVALS_S[-1])

    def fold(self) -> tuple[Floats, Floats]:
        """Midpoints, in bins of one spacing, and the traces in each."""
        midpoints_m = (np.unique(self.shots_m)[:, None] + self.geophones_m).ravel() / 2
        bins, counts = np.unique(np.floor(midpoints_m / self.spacing_m + 0.4), return_counts=True)
        return bins * self.spacing_m, counts.astype(float)

    def warnings(self) -> Iterator[str]:
        crossovers_m = self.ground.crossovers_m()
        ends_m = np.minimum.accumulate(np.r_[crossovers_m, np.inf][::-1])[::-1]
        for layer, (from_m, to_m) in enumerate(zip([0, *crossovers_m], ends_m, strict=True), 1):
            if math.isinf(from_m):
                yield (
                    f"Layer {layer} is no faster than one above it, so refraction cannot see it. "
                    "All below it will seem too deep."
                )
            elif to_m <= from_m:
                yield f"Layer {layer} is too thin ever to arrive first: it will be hidden."
            elif to_m - from_m < 2 * self.spacing_m:
                closer = "Add a short spread with closer geophones."
                yield f"Layer {layer} arrives first on under two geophones a side. {closer}"
        if len(set(self.shots_m)) < len(self.shots_m):
            yield (
                "The shots off the ends have no reciprocal. Each is listed twice: save two "
                "records there, so that they check each other's timing."
            )
        if self.longest_m > _HAMMER_M:
            yield f"At {metres(self.longest_m)} m a hammer may be too faint. Bring a drop weight."

    def plots(self) -> Iterator[Plot]:
        shots_m, geophones_m = np.unique(self.shots_m), self.geophones_m
        places_m = [np.r_[np.sort(np.r_[geophones_m, x]), np.nan] for x in shots_m]
        times_s = [
            self.ground.times_s(np.abs(p - x)) for p, x in zip(places_m, shots_m, strict=True)
        ]
        curves = Series("First arrivals", np.concatenate(places_m), 1e3 * np.concatenate(times_s))
        shots = Series("Shot points", shots_m, 0 * shots_m, "dots")
        yield Plot("Travel times to expect", ALONG, "Time (ms)", (curves, shots))
        yield Plot("Fold", "Midpoint (m)", "Traces", (Series("Fold", *self.fold(), "dots"),))


def plan_refraction(
    ground: Column, target_m: float, channels: int, spacing_m: float | None = None
) -> RefractionPlan:
    """With a `spacing_m` too short for the target, shots off the ends make up the offset."""
    crossovers_m = ground.crossovers_m()[ground.tops_m[1:] <= MARGIN * target_m]
    crossover_m = float(crossovers_m[np.isfinite(crossovers_m)].max(initial=0))
    offset_m = max(ground.offset_to_see_m(MARGIN * target_m), crossover_m)
    reversed_m = _CROSSOVERS_IN_A_SPREAD * crossover_m
    longest_m = ground.offset_to_investigate_m(MARGIN * target_m, 0.0)
    wanted_m = max(
        offset_m / (channels - 1 - SPARE_GEOPHONES), max(longest_m, reversed_m) / (channels - 1)
    )
    spacing_m = spacing_m or rounded_up_m(wanted_m)
    length_m = spacing_m * (channels - 1)
    # Within half a spacing of a geophone, every shot has a reciprocal with every other.
    inside = int(np.clip(channels // _GEOPHONES_TO_A_SHOT - 1, 2, _MOST_INSIDE))
    shots_m = [*spacing_m * (np.linspace(0, channels, inside + 2).round() - 0.5)]
    if spacing_m < wanted_m:
        longest_m = max(longest_m, offset_m + SPARE_GEOPHONES * spacing_m)
        off_m = max(longest_m - length_m, crossover_m, 2 * spacing_m)
        shots_m = [-math.ceil(off_m)] * 2 + shots_m + [length_m + math.ceil(off_m)] * 2
    points_m = tuple(round(float(x), 3) for x in shots_m)
    return RefractionPlan(ground, target_m, channels, spacing_m, points_m)
