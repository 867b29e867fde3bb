"""Shoot a model, and make its traces into the records of a seismograph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from acquire.modelling._limits import updates
from acquire.modelling._model import Blow, Model, Recording
from drivers.formats._record import Record
from qc._arrays import Floats
from qc.seismic._gather import Gather
from simulators.seismic._recorder import ground_noise
from simulators.waves._medium import Medium
from simulators.waves._shot import shoot

# A Ricker wavelet creeps in, unlike a blow. The trigger fires this far into it, where it has reached
# 7 % of its peak and first shows on a trace; otherwise every pick would be late by that much.
_TRIGGER_PERIODS = 0.3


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
    lead = round(_TRIGGER_PERIODS / model.frequency_hz / recording.interval_s)
    lead_s, gathers = lead * recording.interval_s, []
    for number, blow in enumerate(blows):

        def told(share: float, span: Floats = work[number : number + 2] / work[-1]) -> None:
            progress(float(np.interp(share, (0, 1), span)))

        medium = model.medium(blow)
        shot = shoot(
            medium,
            (blow.source_m, 0.0),
            np.outer(blow.receivers_m, [1.0, 0]),
            model.frequency_hz,
            lead_s + recording.length_s,
            recording.interval_s,
            snapshots_s=[lead_s + time_s for time_s in recording.snapshots_s if blow is shown],
            progress=told,
        )
        gathers.append(replace(shot.gather, start_s=-lead_s))
        if blow is shown:
            wavefield = Wavefield(blow, medium, shot.snapshots)
    records = [
        Record(gather, np.array([blow.source_m, 0, 0]), np.outer(blow.receivers_m, [1.0, 0, 0]))
        for blow, gather in zip(blows, _recorded(gathers, recording), strict=True)
    ]
    return records, wavefield


def _recorded(gathers: list[Gather], recording: Recording) -> list[Gather]:
    """With a pre-trigger, and one gain and one level of noise for the whole survey."""
    peaks = np.concatenate([np.abs(gather.samples).max(axis=1) for gather in gathers])
    usual = float(np.median(peaks)) or float(peaks.max()) or 1.0
    random = np.random.default_rng(recording.seed)
    before = round(recording.pre_trigger_s / recording.interval_s)
    recorded = []
    for gather in gathers:
        lead = round(-gather.start_s / gather.interval_s)
        samples = np.pad(gather.samples / usual, ((0, 0), (before, 0)))[:, lead:]
        rms = recording.noise * peaks.min() / usual
        samples += ground_noise(rms, samples.shape, gather.interval_s, random)
        recorded.append(Gather(samples, gather.interval_s, -before * gather.interval_s))
    return recorded
