"""A day's depth section as a model, to be shot with the day's own spread."""

from __future__ import annotations

import math

import numpy as np

from acquire.outputs.modelling._ground import Base, Layers, Smooth
from acquire.outputs.modelling._model import Blow, Model, Recording
from acquire.outputs.sections import TITLES, Interpreter
from qc import Floats
from qc.sections import Section, UnsupportedError

METHODS = tuple(name for name in TITLES if name not in ("convolution", "sounding"))
_FREQUENCIES_HZ = 30.0, 120.0
_QUALITY = 25.0  # a section has none, and without it the soil rings for ever
_LEAST_RELIEF_M = 0.1


def model_of(day: Interpreter, method: str) -> tuple[Model, list[str]]:
    """With notes on what had to be assumed; or `UnsupportedError`."""
    arrivals = day.arrivals
    if not arrivals.frame.is_line:
        raise UnsupportedError("The modelling is in 2-D and needs a line, but this is an area.")
    section = day.result(method).section
    ground = ground_of(section)
    along = arrivals.frame.along
    blows = tuple(Blow(float(along(one.source)), along(one.receivers)) for one in arrivals.shots)
    # A wavelength of one geophone spacing resolves what the section can hold.
    wanted_hz = ground.velocities_m_s.min() / arrivals.spacing_m
    frequency_hz = float(np.clip(round(wanted_hz, -1), *_FREQUENCIES_HZ))
    latest_s = float(arrivals.time_s.max())
    recording = Recording(
        length_s=math.ceil(100 * (1.5 * latest_s + 6 / frequency_hz)) / 100,
        interval_s=0.000125 if frequency_hz > 80 else 0.00025,
        snapshots_s=tuple(
            round(latest_s * step / 6 + 0.5 / frequency_hz, 4) for step in range(1, 7)
        ),
    )
    notes = [f"The section is carried on into its blanks. Q is taken as {_QUALITY:g}."]
    if (relief_m := np.ptp(section.profile.points[:, 2])) > _LEAST_RELIEF_M:
        notes.append(
            f"The line's {relief_m:.1f} m of relief is flattened: depths below the ground are "
            "kept, and the records put every station at height 0."
        )
    return Model(f"{TITLES[method]} section", ground, blows, frequency_hz, recording), notes


def ground_of(section: Section) -> Layers | Smooth:
    if section.velocities_m_s:
        bases = []
        for number, one in enumerate(section.interfaces, 1):
            if not (known := np.isfinite(one.depth_m)).any():
                raise UnsupportedError(
                    f"Interface {number} is resolved nowhere. Try another method."
                )
            bases.append(Base(one.x_m[known], one.depth_m[known]))
        qualities = np.full(len(bases) + 1, _QUALITY)
        return Layers(np.array(section.velocities_m_s), tuple(bases), qualities)
    grid = section.grids[0]
    known = np.isfinite(grid.values)
    rows, columns = known.any(axis=1), known.any(axis=0)
    if min(rows.sum(), columns.sum()) < 2:
        raise UnsupportedError("Too little of it is resolved. Try another method.")
    x_m, depth_m = grid.x[columns], grid.y[rows]
    filled = [_carried_on(depth_m, column) for column in grid.values[rows][:, columns].T]
    return Smooth(x_m, depth_m, np.array(filled).T, _QUALITY)


def _carried_on(depth_m: Floats, values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.asarray(np.interp(depth_m, depth_m[known], values[known]))
