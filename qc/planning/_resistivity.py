"""A resistivity spread: its array and spacing, and the voltages that the meter will meet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qc._arrays import Floats
from qc.planning._refraction import MARGIN
from qc.resistivity import (
    USUAL_LEVELS,
    PlanName,
    array_readings,
    geometric_factor_m,
    points_of,
    pseudo_depth_m,
)
from qc.sections import Plot, Series, rounded_up_m
from qc.sections.sounding import Arrays

_SHARPEST_FIRST: tuple[PlanName, ...] = ("dipole-dipole", "schlumberger", "wenner")
_CLEAR = 50  # times the noise, for readings good to 2 %
_FEWEST_ON_A_LEVEL = 0.3  # of the electrodes, or the deepest level sees only the very middle


@dataclass(frozen=True)
class Meter:
    electrodes: int
    current_a: float
    noise_v: float
    reading_s: float


@dataclass(frozen=True, eq=False)
class ResistivityPlan:
    meter: Meter
    target_m: float
    array: PlanName
    levels: int
    spacing_m: float
    depths_m: Floats  # the median depth of each reading
    voltages_v: Floats

    @property
    def depth_m(self) -> float:
        return float(self.depths_m.max())

    @property
    def time_s(self) -> float:
        return len(self.voltages_v) * self.meter.reading_s

    @property
    def clearness(self) -> float:
        return float(self.voltages_v.min() / self.meter.noise_v)

    def warnings(self) -> Iterator[str]:
        if self.clearness < _CLEAR:
            needed_ma = 1e3 * self.meter.current_a * _CLEAR / self.clearness
            yield f"The weakest readings will be noisy. For 2 %, they need {needed_ma:,.0f} mA."
        if self.depth_m < self.target_m:
            yield "It does not reach the target. Use more electrodes, or a wider spacing."

    def plots(self) -> Iterator[Plot]:
        depths_m, first = np.unique(self.depths_m.round(3), return_index=True)
        series = (
            Series("Readings", depths_m, 1e3 * self.voltages_v[first], "dots"),
            Series("Noise", depths_m[[0, -1]], np.full(2, 1e3 * self.meter.noise_v)),
        )
        labels = "Median depth (m)", "Voltage (mV)"
        yield Plot("Voltages to expect", *labels, series, axes="log-log")


def plan_resistivity(
    ohm_m: Floats,
    thicknesses_m: Floats,
    target_m: float,
    meter: Meter,
    array: PlanName | None = None,
    spacing_m: float | None = None,
) -> ResistivityPlan:
    """The sharpest array that reaches the target with clear readings, or else the clearest."""
    plans = []
    for name in [array] if array else _SHARPEST_FIRST:
        levels = _levels(name, meter.electrodes)
        abmn = array_readings(name, meter.electrodes, levels)
        stakes = np.outer(np.arange(meter.electrodes, dtype=float), [1.0, 0, 0])
        depths = pseudo_depth_m(points_of(stakes, abmn))
        step_m = spacing_m or rounded_up_m(MARGIN * target_m / depths.max())
        arrays = Arrays.at(points_of(step_m * stakes, abmn)[None])
        apparent_ohm_m = arrays.apparent_ohm_m(ohm_m[None], thicknesses_m[None])[0]
        voltages_v = meter.current_a * apparent_ohm_m / geometric_factor_m(step_m * stakes, abmn)
        plans.append(
            ResistivityPlan(meter, target_m, name, levels, step_m, step_m * depths, voltages_v)
        )
    sound = (plan for plan in plans if not any(plan.warnings()))
    return next(sound, max(plans, key=lambda plan: (plan.depth_m >= target_m, plan.clearness)))


def _levels(array: PlanName, electrodes: int) -> int:
    counts = [len(array_readings(array, electrodes, n + 1)) for n in range(USUAL_LEVELS[array])]
    return max(1, int((np.diff([0, *counts]) >= _FEWEST_ON_A_LEVEL * electrodes).sum()))
