"""A plan: in figures, in words, and as a survey file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acquire._json import Json
from acquire.outputs.planning._guess import Guess
from qc import listed, metres
from qc.planning import (
    PRE_TRIGGER_S,
    Meter,
    RefractionPlan,
    ResistivityPlan,
    plan_refraction,
    plan_resistivity,
)
from qc.sections import Column


@dataclass(frozen=True)
class Plan:
    target_m: float
    refraction: RefractionPlan | None
    resistivity: ResistivityPlan | None

    @staticmethod
    def of(guess: Guess) -> Plan:
        target_m, refraction, resistivity = guess.target_depth_m, None, None
        if speeds := guess.velocities_m_s:
            tops_m = np.r_[0, np.cumsum(guess.thicknesses_of_m(len(speeds)))]
            spread = guess.channels, guess.geophone_spacing_m
            refraction = plan_refraction(Column(tops_m, np.array(speeds)), target_m, *spread)
        if ohm_m := guess.resistivities_ohm_m:
            signal = 1e-3 * guess.current_ma, 1e-6 * guess.noise_uv
            meter = Meter(guess.electrodes, *signal, guess.reading_s)
            ground = np.array(ohm_m), guess.thicknesses_of_m(len(ohm_m))
            choices = guess.array, guess.electrode_spacing_m
            resistivity = plan_resistivity(*ground, target_m, meter, *choices)
        return Plan(target_m, refraction, resistivity)

    def as_json(self) -> Json:
        return {
            "target_depth_m": self.target_m,
            "refraction": _of_refraction(self.refraction) if self.refraction else None,
            "resistivity": _of_resistivity(self.resistivity) if self.resistivity else None,
            "survey_file": "\n".join(self._survey_file()) + "\n",
        }

    def _survey_file(self) -> Iterator[str]:
        yield "# A plan. `spreadwatch init` writes a file that shows every other setting."
        yield f"\n[section]\ntarget_depth_m = {self.target_m:g}\n\n[plan]"
        if seismic := self.refraction:
            yield f"shots_m = {list(seismic.shots_m)}"
        if electric := self.resistivity:
            yield f"readings = {len(electric.voltages_v)}"
            count = electric.meter.electrodes
            yield f"\n[electrodes]\ncount = {count}\nspacing_m = {electric.spacing_m:g}"
            if remotes := electric.array.split("-").count("pole"):
                yield f"remotes = {[count + k + 1 for k in range(remotes)]}"
            yield f'\n[sequence]\narray = "{electric.array}"\nlevels = {electric.levels}'
        if seismic:
            yield f"\n[geophones]\nspacing_m = {seismic.spacing_m:g}\nfirst_m = 0"
            yield f"\n# On the seismograph: {seismic.channels} channels, {_recording(seismic)}."


def _recording(plan: RefractionPlan) -> str:
    return (
        f"{1e3 * plan.record_s:.0f} ms, of which {1e3 * PRE_TRIGGER_S:.0f} before the trigger, "
        f"at {1e3 * plan.interval_s:g} ms a sample"
    )


def _of_refraction(plan: RefractionPlan) -> Json:
    crossovers_m = [round(x, 2) if math.isfinite(x) else None for x in plan.ground.crossovers_m()]
    crossing = [f"{metres(x)} m" if x else "none" for x in crossovers_m]
    midpoints_m, fold = plan.fold()
    words = {
        "Spread": f"{plan.channels} geophones {plan.spacing_m:g} m apart: {plan.length_m:g} m",
        "Shots at": f"{', '.join(f'{x:g}' for x in plan.shots_m)} m",
        "Record": _recording(plan),
        "Crossovers": listed(crossing, 9) if crossing else "none",
        "Sees": f"about {metres(plan.depth_m)} m down",
    }
    return {
        "channels": plan.channels,
        "spacing_m": plan.spacing_m,
        "length_m": plan.length_m,
        "shots_m": plan.shots_m,
        "record_s": plan.record_s,
        "interval_s": plan.interval_s,
        "crossovers_m": crossovers_m,
        "depth_m": plan.depth_m,
        "fold": {"midpoint_m": midpoints_m.tolist(), "traces": fold.astype(int).tolist()},
        "words": words,
        "warnings": list(plan.warnings()),
    }


def _of_resistivity(plan: ResistivityPlan) -> Json:
    meter, (least_v, most_v) = plan.meter, np.sort(plan.voltages_v)[[0, -1]]
    words = {
        "Array": f"{plan.array}, {plan.levels} levels, {len(plan.voltages_v)} readings",
        "Spread": f"{meter.electrodes} electrodes {plan.spacing_m:g} m apart",
        "Sees": f"about {metres(plan.depth_m)} m down",
        "Voltages": (
            f"{1e3 * least_v:.3g} to {1e3 * most_v:,.1f} mV at {1e3 * meter.current_a:g} mA; "
            f"the weakest is {math.floor(plan.clearness):,} times the noise"
        ),
        "Time": f"{math.ceil(plan.time_s / 60)} minutes, before any repeats",
    }
    return {
        "array": plan.array,
        "levels": plan.levels,
        "electrodes": meter.electrodes,
        "spacing_m": plan.spacing_m,
        "readings": len(plan.voltages_v),
        "depth_m": plan.depth_m,
        "voltage_v": [least_v, most_v],
        "time_s": plan.time_s,
        "words": words,
        "warnings": list(plan.warnings()),
    }
