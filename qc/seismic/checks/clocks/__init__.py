"""Independent ways to measure a shot's trigger error."""

from qc.seismic.checks.clocks._air import SOUND_M_S, AirTime, air_misfit, air_reading, air_source
from qc.seismic.checks.clocks._nearest import NearTimes, nearest_reading
from qc.seismic.checks.clocks._pairs import PairFit, Pairs
from qc.seismic.checks.clocks._reading import Around, Reading, nearest_shots
from qc.seismic.checks.clocks._waveform import WaveLags, waveform_lag, waveform_reading

__all__ = [
    "SOUND_M_S",
    "AirTime",
    "Around",
    "NearTimes",
    "PairFit",
    "Pairs",
    "Reading",
    "WaveLags",
    "air_misfit",
    "air_reading",
    "air_source",
    "nearest_reading",
    "nearest_shots",
    "waveform_lag",
    "waveform_reading",
]
