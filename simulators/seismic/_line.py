"""A spread of geophones on some ground, to be struck anywhere along it."""

from __future__ import annotations

import numpy as np

from qc import Floats, distances
from qc.seismic import Gather
from simulators.seismic._ground import LayeredGround
from simulators.seismic._layers import IrregularGround
from simulators.seismic._mishaps import Mishaps
from simulators.seismic._recorder import Recorder

__all__ = ["Line", "Mishaps"]

_GROUND, _RECORDER = IrregularGround(), Recorder()


def on_the_surface(receivers: Floats, x_m: float) -> Floats:
    """It is level beyond the ends of the spread."""
    along_m, *others = receivers[np.argsort(receivers[:, 0])].T
    return np.array([x_m, *(np.interp(x_m, along_m, other) for other in others)])


class Line:
    """`receivers` has x, y, z for each channel. The line runs along x."""

    def __init__(
        self,
        receivers: Floats,
        ground: IrregularGround | LayeredGround = _GROUND,
        recorder: Recorder = _RECORDER,
        seed: int = 0,
    ) -> None:
        self.receivers = np.array(receivers, float)
        self.ground, self.recorder = ground, recorder
        self._random = np.random.default_rng(seed)

    def point(self, x_m: float) -> Floats:
        return on_the_surface(self.receivers, x_m)

    def blow(self, source_x_m: float, mishaps: Mishaps | None = None) -> Gather:
        source = self.point(source_x_m + (mishaps.astray_m if mishaps else 0.0))
        offset_m = distances(self.receivers, source)
        if isinstance(self.ground, LayeredGround):
            waves_s = self.ground.wave_times_s(offset_m)
        else:
            waves_s = self.ground.wave_times_s(source, self.receivers)
        return self.recorder.record(waves_s, offset_m, self._random, mishaps)
