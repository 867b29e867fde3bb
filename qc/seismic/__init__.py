"""Shots: their picks, their checks, and the travel-time field."""

from qc.seismic._coverage import Coverage, bins
from qc.seismic._display import (
    FIRST_CYCLE_S,
    balanced,
    band_passed,
    finite,
    first_break_window_s,
    gain_controlled,
    rest,
    thinned,
    window,
)
from qc.seismic._field import Slice, SliceKind, TravelTimeField
from qc.seismic._gather import SOUND_M_S, Correlated, Gather
from qc.seismic._health import Health, examine
from qc.seismic._limits import Limits
from qc.seismic._maps import Sheet, line_sheet, midpoint_map, offset_map, station_map
from qc.seismic._reshoots import Point
from qc.seismic._shot import Shot, Traces
from qc.seismic._stack import Stack
from qc.seismic._survey import Assessment, Survey
from qc.seismic._timing_evidence import (
    Pair,
    expected_times,
    mismatches_s,
    reciprocal_pairs,
    without_triggers,
)
from qc.seismic.picking import Picks, pick_first_breaks

__all__ = [
    "FIRST_CYCLE_S", "SOUND_M_S", "Assessment", "Correlated", "Coverage", "Gather", "Health",
    "Limits", "Pair", "Picks", "Point", "Sheet", "Shot", "Slice", "SliceKind", "Stack", "Survey",
    "Traces", "TravelTimeField", "balanced", "band_passed", "bins", "examine", "expected_times",
    "finite", "first_break_window_s", "gain_controlled", "line_sheet", "midpoint_map",
    "mismatches_s", "offset_map", "pick_first_breaks", "reciprocal_pairs", "rest", "station_map",
    "thinned", "window", "without_triggers",
]  # fmt: skip
