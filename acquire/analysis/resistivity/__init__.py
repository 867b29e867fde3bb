"""Meter files and driven spreads: numbered and checked."""

from acquire.analysis.resistivity._analysis import ResistivityAnalysis
from acquire.analysis.resistivity._spreads import Progress, Spread, Spreads, stored_reading

__all__ = ["Progress", "ResistivityAnalysis", "Spread", "Spreads", "stored_reading"]
