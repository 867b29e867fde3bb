"""Records and pick files: placed, picked and checked."""

from acquire.analysis.seismic._analysis import SeismicAnalysis, without_positions
from acquire.analysis.seismic._pick_cache import PickCache, StoredPicks
from acquire.analysis.seismic._positions import place
from acquire.analysis.seismic._records import Picked
from acquire.analysis.seismic._shots import ProgressBar

__all__ = [
    "PickCache", "Picked", "ProgressBar", "SeismicAnalysis", "StoredPicks", "place",
    "without_positions",
]  # fmt: skip
