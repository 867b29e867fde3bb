"""Shoot a model, and make its traces into the records of a seismograph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from acquire.outputs.modelling._hammer import AHEAD_PERIODS, struck
from acquire.outputs.modelling._limits import updates
from acquire.outputs.modelling._model import Blow, Model
from drivers.formats import Record
from qc import Floats
from qc.seismic import Gather
from simulators.seismic import ground_noise
from simulators.waves import Medium, shoot

_VISIBLE_PERIODS = 0.3  # into a Ricker wavelet; snapshots count from there, to match the records


@dataclass(frozen=True, eq=False)
class Wavefield:
    """Snapshots of one shot, at the recording's `snapshots_s`."""

    blow: Blow
    medium: Medium
    snapshots: Floats


def shoot_all(
    model: Model, progress: Callable[[float], None] = lambda share: None
) -> tuple[list[Record], Wavefield]:
    """The snapshots are of the first of the shots that reach furthest."""
    recording, blows = model.recording, model.blows
    shown = max(blows, key=lambda blow: np.abs(blow.receivers_m - blow.source_m).max())
    work = np.cumsum([0.0, *(updates(model, blow) for blow in blows)])
    lead_s, gathers = _VISIBLE_PERIODS / model.frequency_hz, []
    for number, blow in enumerate(blows):

        def told(share: float, span: Floats = work[number : number + 2] / work[-1]) -> None:
            progress(float(np.interp(share, (0, 1), span)))

        medium = model.medium(blow)
        shot = shoot(
            medium,
            (blow.source_m, 0.0),
            np.outer(blow.receivers_m, [1.0, 0]),
            model.frequency_hz,
            recording.length_s + AHEAD_PERIODS / model.frequency_hz,
            recording.interval_s,
            snapshots_s=[lead_s + time_s for time_s in recording.snapshots_s if blow is shown],
            progress=told,
        )
        gathers.append(shot.gather)
        if blow is shown:
            wavefield = Wavefield(blow, medium, shot.snapshots)
    records = [
        Record(gather, np.array([blow.source_m, 0, 0]), np.outer(blow.receivers_m, [1.0, 0, 0]))
        for blow, gather in zip(blows, _recorded(gathers, model), strict=True)
    ]
    return records, wavefield


def _recorded(gathers: list[Gather], model: Model) -> list[Gather]:
    """With a pre-trigger, and one gain and one level of noise for the whole survey."""
    recording, interval_s = model.recording, model.recording.interval_s
    before, after = (round(s / interval_s) for s in (recording.pre_trigger_s, recording.length_s))
    traces = [
        struck(gather.samples, interval_s, model.frequency_hz, before)[:, : before + after]
        for gather in gathers
    ]
    peaks = np.concatenate([np.abs(samples).max(axis=1) for samples in traces])
    usual = float(np.median(peaks)) or float(peaks.max()) or 1.0
    random = np.random.default_rng(recording.seed)
    for samples in traces:
        samples += ground_noise(recording.noise * peaks.min(), samples.shape, interval_s, random)
        samples /= usual
    return [Gather(samples, interval_s, -before * interval_s) for samples in traces]
