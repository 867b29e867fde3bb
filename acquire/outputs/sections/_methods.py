"""Each method by its name, run on a day."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from acquire.settings import SectionSettings
from qc import Floats, distances, listed, spacing
from qc.resistivity import Measured
from qc.sections import (
    Arrivals,
    Plot,
    Reach,
    Restart,
    Section,
    UnsupportedError,
    against_elevation,
    blind_spots,
    column_of,
    depth_bands,
    fit_to_picks,
    layers_suffice,
    pictures,
    refraction_reach,
    resistivity_reach,
)
from qc.sections.convolution import convolution, strengthened
from qc.sections.ert import ert, ert_change, is_a_line
from qc.sections.layered import Layers, assign_layers, grm, intercept, plus_minus, time_term
from qc.sections.sounding import sounding
from qc.sections.tomography import tomography
from qc.sections.xtv import xtv
from qc.seismic import Assessment

if TYPE_CHECKING:
    from acquire.analysis import State

TITLES = {
    "intercept": "Intercept time",
    "plus-minus": "Plus-minus",
    "grm": "GRM",
    "time-term": "Time-term",
    "xtv": "XTV",
    "tomography": "Tomography",
    "convolution": "Convolution section",
    "sounding": "Soundings",
    "ert": "2-D resistivity",
    "ert-change": "Change with time",
}
OF_READINGS = ("sounding", "ert", "ert-change")
_READINGS_FOR_EACH_ELECTRODE = 1.5  # fewer are a sounding, with one reading for each new pair
_SHOTS_FOR_A_TOMOGRAM = 5  # with fewer, its rays cross too little for it to be recommended
_COMPARED = ("intercept", "plus-minus", "grm", "tomography")
_BELOW_THE_RAYS = (
    "No ray went through what is blank, but a faster layer above the depth of investigation "
    "would have shown."
)
_T = TypeVar("_T")
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Result:
    method: str
    section: Section
    rms_s: float | None
    reach: Reach | None
    warnings: tuple[str, ...]
    picture: Plot
    working: tuple[Plot, ...]

    @property
    def summary(self) -> str:
        section, words = self.section, []
        if section.velocities_m_s:
            words.append(" over ".join(f"{v:,.0f}" for v in section.velocities_m_s) + " m/s.")
        for number, interface in enumerate(section.interfaces, 1):
            if (known_m := interface.depth_m[np.isfinite(interface.depth_m)]).size:
                span = " to ".join(dict.fromkeys(f"{d:.1f}" for d in np.sort(known_m)[[0, -1]]))
                words.append(f"Interface {number} is {span} m down.")
        if self.method == "sounding" and len(section.profile.x_m) == 1:
            words.append(_layers_in_words(section.tables["layers"]))
        if self.rms_s is not None:
            words.append(f"RMS misfit: {1e3 * self.rms_s:.2f} ms.")
        if section.misfit is not None:
            words.append(f"RMS misfit: {100 * section.misfit:.1f} %.")
        return " ".join(words)


def _layers_in_words(layers: dict[str, Floats]) -> str:
    values = " over ".join(f"{float(f'{one:.3g}'):,g}" for one in layers["resistivity_ohm_m"])
    depths = " and ".join(f"{top_m:.1f}" for top_m in layers["top_m"][1:])
    return f"{values} ohm m" + (f", changing {depths} m down." if depths else ".")


@dataclass(frozen=True, eq=False)
class Interpreter:
    seismic: Assessment
    steps: tuple[Measured, ...]  # of the readings, in time
    settings: SectionSettings
    ready: Arrivals | None = None  # strengthened while the samples were at hand
    buried: frozenset[int] = frozenset()
    restarts: Mapping[str, Restart] = field(default_factory=dict)  # by method, from earlier data
    made: dict[str, Result] = field(default_factory=dict)  # by method, from these data

    @staticmethod
    def of(state: State) -> Interpreter:
        steps = tuple(step.measured for step in state.resistivity.steps)
        return Interpreter(state.seismic, steps, state.section, buried=state.buried)

    def portable(self, methods: list[str]) -> Interpreter:
        """With only what those need, and no way back to the samples, so that it can be pickled."""
        seismic = self.seismic.bare() if set(methods) - set(OF_READINGS) else Assessment()
        ready = None
        if self.settings.strengthen and seismic.points:
            with suppress(UnsupportedError):
                shots = tuple(shot.bare() for shot in self.arrivals.shots)
                ready = replace(self.arrivals, shots=shots)
        steps = self.steps if set(methods) & set(OF_READINGS) else ()
        if "sounding" not in methods:
            steps = tuple(step.without_fields() for step in steps)
        return replace(self, seismic=seismic, steps=steps, ready=ready, made=dict(self.made))

    def offered(self) -> list[str]:
        """The methods for the kinds of data that the day has. The quickest to trust comes first."""
        points, frame = self.seismic.points, self.seismic.frame
        methods = ["time-term", "xtv"] if points else []
        if points and frame and frame.is_line:
            methods = ["time-term", "intercept", "plus-minus", "grm", "xtv", "tomography"]
            methods += ["convolution"] * any(point.shot.traces for point in points)
        methods += ["sounding"] * bool(self.steps)
        if self.steps and (last := self.steps[-1]).fitted.any() and is_a_line(last.stakes):
            methods += ["ert", "ert-change"][: len(self.steps)]
        return methods

    def for_depth(self) -> dict[str, str]:
        """For each kind of data, the one method whose depth of investigation all of them give."""
        offered, chosen = self.offered(), {}
        if "time-term" in offered:
            chosen["Refraction"] = "time-term"
        if "sounding" in offered:
            last = self.steps[-1]
            has_levels = last.fitted.sum() >= _READINGS_FOR_EACH_ELECTRODE * len(last.stakes)
            chosen["Resistivity"] = "ert" if "ert" in offered and has_levels else "sounding"
        return chosen

    def recommended(self) -> dict[str, Result]:
        """For each kind of data, the simplest section that fits, if there is any."""
        found = {kind: self._if_any(method) for kind, method in self.for_depth().items()}
        if "tomography" in self.offered():
            found["Refraction"] = self._best_refraction(found["Refraction"])
        return {kind: result for kind, result in found.items() if result}

    def _best_refraction(self, layered: Result | None) -> Result | None:
        tomogram = self._if_any("tomography")
        if layered is None or layered.rms_s is None:
            return tomogram or layered
        best = layered
        if tomogram and len(self.arrivals.shots) >= _SHOTS_FOR_A_TOMOGRAM:
            best = layered if layers_suffice(layered.rms_s, tomogram.rms_s or np.inf) else tomogram
        others = [one.section for method in _COMPARED if (one := self._if_any(method))]
        if not (bands := list(depth_bands(layered.section, others))):
            return best
        widths = listed([f"{max(width_m, 0.1):.1f} m" for _, width_m in bands])
        caption = f"Shading spans where the methods put each interface: usually within {widths}."
        series = (*best.picture.series, *(band for band, _ in bands))
        caption = f"{caption} {best.picture.caption}".strip()
        return replace(best, picture=replace(best.picture, series=series, caption=caption))

    def crossovers(self) -> tuple[Floats, Plot]:
        return np.array(self.layers.crossovers_m), self.layers.plot

    def with_results(self, work: Callable[[Interpreter], _T]) -> tuple[_T, dict[str, Result]]:
        """For a worker process: what it made on the way can be handed to the next."""
        return work(self), self.made

    def _if_any(self, method: str) -> Result | None:
        with suppress(UnsupportedError):
            return self.result(method)
        return None

    def _reach(self, method: str, own: Callable[[], Reach | None]) -> Reach | None:
        kind = "Resistivity" if method in OF_READINGS else "Refraction"
        leader = self.for_depth().get(kind, method)
        result = None if leader == method else self._if_any(leader)
        return result.reach if result else own()

    @cached_property
    def arrivals(self) -> Arrivals:
        arrivals, given = self.ready or Arrivals.of(self.seismic), self.settings
        if given.strengthen and not self.ready:
            return strengthened(arrivals, assign_layers(arrivals, given.layers, given.crossovers_m))
        return arrivals

    @cached_property
    def layers(self) -> Layers:
        return assign_layers(self.arrivals, self.settings.layers, self.settings.crossovers_m)

    def result(self, method: str) -> Result:
        """Or `UnsupportedError`, whatever went wrong."""
        try:
            if method not in self.made:
                work = self._resistivity if method in OF_READINGS else self._refraction
                self.made[method] = work(method)
            return self.made[method]
        except UnsupportedError:
            raise
        except Exception as error:  # the other methods may still work
            _log.debug("%s failed", method, exc_info=True)
            raise UnsupportedError(
                f"It failed on these data ({error!r}). Report this fault."
            ) from error

    def _refraction(self, method: str) -> Result:
        arrivals, given = self.arrivals, self.settings
        cut = given.azimuth_deg, given.across_m
        methods: dict[str, Callable[[], Section]] = {
            "intercept": lambda: intercept(arrivals, self.layers),
            "plus-minus": lambda: plus_minus(arrivals, self.layers),
            "grm": lambda: grm(arrivals, self.layers, given.xy_m),
            "time-term": lambda: time_term(arrivals, self.layers, given.datum_m, *cut),
            "xtv": lambda: xtv(arrivals, given.xtv, *cut),
            "tomography": lambda: tomography(
                arrivals, given.tomography, given.xtv, self.restarts.get(method)
            ),
            "convolution": lambda: convolution(arrivals, self.layers),
        }
        section = methods[method]()
        rms_s, reach, working = None, None, list(section.plots)
        warnings: tuple[str, ...] = ()
        if section.modelled_s is not None:
            rms_s = arrivals.rms_s(section.modelled_s)
            working.insert(0, fit_to_picks(arrivals, section.modelled_s))
        if column := column_of(section):
            reach = self._reach(
                method, partial(refraction_reach, column, arrivals, given.target_depth_m)
            )
            warnings = tuple(blind_spots(section, column, arrivals))
            working += against_elevation(section, arrivals)
        return self._result(method, section, rms_s, reach, warnings, working)

    def _resistivity(self, method: str) -> Result:
        given, step = self.settings, self.settings.step or len(self.steps)
        if step > len(self.steps) > 0:
            raise UnsupportedError(f"There is no time step {step}: it has {len(self.steps)}.")
        if not self.steps or not (measured := self.steps[step - 1]).fitted.any():
            raise UnsupportedError("There are no resistivity readings with known positions yet.")
        if method == "ert-change":
            if step == 1:
                raise UnsupportedError("It needs the line to be measured again at a later time.")
            section = ert_change(self.steps[0], measured, given.ert, self.buried)
            section = replace(section, notes=(f"Time step {step} over step 1.", *section.notes))
            return self._result(method, section, None, None, (), list(section.plots))
        if method == "ert":
            section = ert(measured, given.ert, self.buried, self.restarts.get(method))
        else:
            section = sounding(measured, given.sounding, given.azimuth_deg, given.across_m)
        if len(self.steps) > 1:
            note = f"Time step {step} of {len(self.steps)}."
            section = replace(section, notes=(note, *section.notes))
        abmn = measured.pairs.abmn[measured.fitted]
        places = measured.positions[np.where(abmn > 0, abmn, abmn.max(axis=1)[:, None]) - 1]
        longest_m = float(distances(places[:, :, None], places[:, None]).max())
        sizes_m = longest_m, spacing(measured.stakes), given.target_depth_m
        reach = self._reach(method, partial(resistivity_reach, section.grids[0], *sizes_m))
        return self._result(method, section, None, reach, (), list(section.plots))

    def _result(
        self,
        method: str,
        section: Section,
        rms_s: float | None,
        reach: Reach | None,
        warnings: tuple[str, ...],
        working: list[Plot],
    ) -> Result:
        seen_m = reach.depth_m if reach else None
        drawn = pictures(section, TITLES[method], self.settings.target_depth_m, seen_m)
        first, *rest = [*drawn, *working]
        if method == "tomography":
            first = replace(first, caption=_BELOW_THE_RAYS)
        return Result(method, section, rms_s, reach, warnings, first, tuple(rest))
