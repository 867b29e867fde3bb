"""First breaks of finite-difference records against time-term times, on the three-layer example.

    python -m tests.benchmarks.paper

The published comparison had R^2 = 0.957 and time-term = 1.079 x finite differences - 2.85 ms. Its
refractor was only drawn, and its source's frequency is not given, so ours are stand-ins.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import linregress

from acquire.analysis import Day, State
from acquire.outputs.modelling import Output, example, read_model, shoot_all
from acquire.outputs.modelling._model import Mesh
from acquire.outputs.sections import Interpreter
from acquire.store import NoJournal
from drivers.folders import files_under
from qc.sections import Section, UnsupportedError
from simulators.seismic._layers import IrregularGround

MODEL = read_model(example("three-layer"), "The example")
GRIDS = {  # the published spacings, and so the published numbers of nodes
    "M1, 24 x 100": Mesh((0.0, 23 * 2.0), 99 * 0.14, 2.0, 0.14),
    "M2, 48 x 100": Mesh((0.0, 47 * 1.0), 99 * 0.14, 1.0, 0.14),
    "M3, 500 x 500": Mesh((0.0, 499 * 0.0922), 499 * 0.0281, 0.0922, 0.0281),
    "The example's own": Mesh(),
}
_GEOPHONES_M = MODEL.blows[0].receivers_m
_OFFSET_M = np.array([np.abs(_GEOPHONES_M - blow.source_m) for blow in MODEL.blows])


def time_term_times_s():
    """Offset over velocity, and a delay under each end, from the model: nothing is fitted."""
    velocities = MODEL.ground.velocities_m_s

    def delay_s(x_m, refractor):
        thickness_m = np.diff([0 * x_m, *(base(x_m) for base in MODEL.ground.bases)], axis=0)
        slowness = np.sqrt(velocities[:refractor] ** -2 - velocities[refractor] ** -2)
        return slowness @ thickness_m[:refractor]

    shots_m = np.array([blow.source_m for blow in MODEL.blows])
    waves_s = [
        delay_s(shots_m, layer)[:, None] + delay_s(_GEOPHONES_M, layer) + _OFFSET_M / velocity
        for layer, velocity in enumerate(velocities)
    ]
    return np.min(waves_s, axis=0)


def fermat_times_s():
    ground = IrregularGround(tuple(MODEL.ground.velocities_m_s), MODEL.ground.bases)
    geophones = np.outer(_GEOPHONES_M, [1.0, 0, 0])
    shots = [np.array([blow.source_m, 0, 0]) for blow in MODEL.blows]
    return np.array([ground.wave_times_s(shot, geophones).min(axis=0) for shot in shots])


@dataclass
class Fit:
    r2: float
    slope: float
    intercept_s: float
    rms_s: float

    @staticmethod
    def of(picks_s, times_s):
        """The times against the picks, as the paper has it. No pick is left out."""
        picks_s, times_s = (values[np.isfinite(picks_s)] for values in (picks_s, times_s))
        line = linregress(picks_s, times_s)
        rms_s = np.sqrt(np.mean((picks_s - times_s) ** 2))
        return Fit(line.rvalue**2, line.slope, line.intercept, rms_s)

    def __str__(self):
        return (
            f"R^2 {self.r2:.4f}, slope {self.slope:.3f}, "
            f"intercept {1e3 * self.intercept_s:+.2f} ms, rms {1e3 * self.rms_s:.2f} ms"
        )


def checked(model) -> State:
    """By way of SEG-2 files, and the pipeline of `spreadwatch check`."""
    day = Day.of(NoJournal(), write=True)
    with TemporaryDirectory() as folder:
        output = Output(Path(folder), len(model.blows), None, overwrite=False)
        output.write(shoot_all(model)[0], {})
        for path in files_under(Path(folder)):
            day.receive_from_disk(path)
        return day.state()


def depth_errors_m(section: Section):
    """For each interface, under the geophones."""
    return [
        np.interp(_GEOPHONES_M, found.x_m, found.depth_m) - base(_GEOPHONES_M)
        for found, base in zip(section.interfaces, MODEL.ground.bases, strict=True)
    ]


def _print_section(state):
    try:
        result = Interpreter.of(state).result("time-term")
    except UnsupportedError as error:
        print(f"  No time-term section. {error}")
        return
    print(f"  Time-term section: {result.summary}")
    if len(result.section.interfaces) == len(MODEL.ground.bases):
        for number, error_m in enumerate(depth_errors_m(result.section), 1):
            rms_m, worst_m = np.sqrt(np.nanmean(error_m**2)), np.nanmax(np.abs(error_m))
            print(
                f"    interface {number} is out by {rms_m:.2f} m rms, and {worst_m:.2f} m at most"
            )


def compare(name, model):
    state = checked(model)
    picks_s = np.array([record.time_s for record in state.records])
    disperses = model.medium(model.blows[0]).dispersion(model.frequency_hz)
    print(f"{name}{' (warned of dispersion)' if disperses else ''}")
    kinds = sorted({finding.kind for finding in state.findings}) or ["none"]
    print(f"  {np.isfinite(picks_s).sum()} of {picks_s.size} picked. Findings: {', '.join(kinds)}")
    print(f"  Time-term times: {Fit.of(picks_s, time_term_times_s())}")
    print(f"  Fermat times:    {Fit.of(picks_s, fermat_times_s())}")
    _print_section(state)


def main():
    print(f"Time-term against Fermat times: {Fit.of(fermat_times_s(), time_term_times_s())}")
    for name, mesh in GRIDS.items():
        compare(name, replace(MODEL, mesh=mesh))
    lossless = replace(MODEL, ground=replace(MODEL.ground, qualities=None))
    compare("M3 with no attenuation", replace(lossless, mesh=GRIDS["M3, 500 x 500"]))
    for name in list(GRIDS)[:2]:
        compare(f"{name}, at 30 Hz", replace(MODEL, mesh=GRIDS[name], frequency_hz=30.0))


if __name__ == "__main__":
    main()
