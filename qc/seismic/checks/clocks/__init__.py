"""Independent ways to measure a shot's trigger error."""

from qc.seismic._gather import SOUND_M_S
from qc.seismic.checks.clocks._air import AirTime, air_misfit, air_source
from qc.seismic.checks.clocks._nearest import NearTimes
from qc.seismic.checks.clocks._pairs import PairFit, Pairs
from qc.seismic.checks.clocks._tally import PICK_FREE, Clock, Tally, TimingRule
from qc.seismic.checks.clocks._together import Measured, Readings, read_clocks
from qc.seismic.checks.clocks._waveform import WaveLags, waveform_lag

__all__ = [
    "PICK_FREE", "SOUND_M_S", "AirTime", "Clock", "Measured", "NearTimes", "PairFit", "Pairs",
    "Readings", "Tally", "TimingRule", "WaveLags", "air_misfit", "air_source", "read_clocks",
    "waveform_lag",
]  # fmt: skip
