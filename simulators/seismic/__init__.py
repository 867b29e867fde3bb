"""Layered ground, and a hammer, geophones and a seismograph that can go wrong."""

from simulators.seismic._ground import LayeredGround
from simulators.seismic._line import Line, on_the_surface
from simulators.seismic._mishaps import Mishaps
from simulators.seismic._playback import Playback
from simulators.seismic._recorder import Recorder, ground_noise

__all__ = [
    "LayeredGround", "Line", "Mishaps", "Playback", "Recorder", "ground_noise", "on_the_surface",
]  # fmt: skip
