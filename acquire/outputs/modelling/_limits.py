"""What is wrong with a model, found before any work is done."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import psutil

from acquire.outputs.modelling._hammer import AHEAD_PERIODS
from acquire.outputs.modelling._model import Blow, Model
from drivers.formats import FILE_SAMPLES, RECORD_SAMPLES
from simulators.waves import bytes_needed

_UPDATES_A_SECOND = 5e8  # of one node by one step, on a modest laptop
_LONG_S, _LONGEST_S = 600.0, 12 * 3600.0
_FILLING_BYTES = 80  # for each node, while the layers are laid on the grid
_HIGHEST = 2.5  # times its peak frequency: above this, a Ricker wavelet has almost nothing
_FEWEST_NODES, _FEWEST_SAMPLES = 5, 16
_SMALLER = "Lower the frequency, or give a coarser or smaller grid"


def refusal(model: Model) -> str | None:
    """The cause, as it follows "cannot be modelled:"."""
    recording = model.recording
    if recording.interval_s > (coarsest_s := 1 / (2 * _HIGHEST * model.frequency_hz)):
        return (
            f"samples {1e3 * recording.interval_s:g} ms apart cannot hold a wavelet of "
            f"{model.frequency_hz:g} Hz. They must be at most {1e3 * coarsest_s:.3g} ms apart"
        )
    if recording.length_s < _FEWEST_SAMPLES * recording.interval_s:
        return f"a trace would have fewer than {_FEWEST_SAMPLES} samples. Make the record longer"
    count = (recording.length_s + recording.pre_trigger_s) / recording.interval_s
    samples = [count * len(blow.receivers_m) for blow in model.blows]
    if max(samples) > RECORD_SAMPLES.most or sum(samples) > FILE_SAMPLES.most:
        return f"its records would hold {sum(samples):,.0f} samples. Record less, or less finely"
    shapes = [model.shape(blow) for blow in model.blows]
    if min(smallest := min(shapes, key=min)) < _FEWEST_NODES:
        return f"its grid has only {smallest[1]} x {smallest[0]} nodes. Make dx_m and dz_m smaller"
    rows, columns = max(shapes, key=math.prod)
    channels = max(len(blow.receivers_m) for blow in model.blows)
    needed = bytes_needed(rows, columns, len(recording.snapshots_s), channels, _steps(model))
    needed += rows * columns * _FILLING_BYTES + 16 * round(sum(samples))
    if needed > (free := psutil.virtual_memory().available):
        return (
            f"its grid of {columns:,} x {rows:,} nodes needs {needed / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:.1f} GB is free. {_SMALLER}"
        )
    if (lasting_s := _lasting_s(model)) > _LONGEST_S:
        return f"it would run for about {lasting_s / 3600:,.0f} hours. {_SMALLER}"
    return None


def warnings(model: Model) -> Iterator[str]:
    """For a model that was not refused."""
    longest = max(model.blows, key=lambda blow: np.ptp(blow.stations_m))
    medium = model.medium(longest)
    if dispersion := medium.dispersion(model.frequency_hz):
        yield dispersion
    offset_m = float(np.abs(longest.receivers_m - longest.source_m).max())
    # Straight down, along at some depth, and straight up: no first arrival is later than that.
    slowness = (1 / medium.velocity_m_s).mean(axis=1)
    latest_s = (2 * medium.dz_m * (slowness.cumsum() - slowness) + offset_m * slowness).min()
    if (wanted_s := latest_s + 2 / model.frequency_hz) > model.recording.length_s:
        yield (
            "The record may end before the first arrival has passed the furthest geophone. "
            f"A length of {math.ceil(1e3 * wanted_s)} ms would do."
        )
    if (lasting_s := _lasting_s(model)) > _LONG_S:
        yield f"This may take {lasting_s / 60:.0f} minutes. Half the frequency takes an eighth."


def updates(model: Model, blow: Blow) -> float:
    return float(math.prod(model.shape(blow)) * _steps(model))


def _steps(model: Model) -> int:
    (dx_m, dz_m), recording = model.steps_m, model.recording
    stable_hz = float(model.ground.velocities_m_s.max()) * math.hypot(1 / dx_m, 1 / dz_m)
    length_s = recording.length_s + AHEAD_PERIODS / model.frequency_hz
    return math.ceil(length_s * max(stable_hz, 1 / recording.interval_s))


def _lasting_s(model: Model) -> float:
    return sum(updates(model, blow) for blow in model.blows) / _UPDATES_A_SECOND
