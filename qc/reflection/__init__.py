"""Quick looks beyond the first breaks. But for the sweep, no verdict waits for any of this."""

from qc.reflection._line import Line, Look
from qc.reflection._pictures import reflection_plots, spectrum_plots
from qc.reflection._sweep import LEAD_S, NoSweepError, Pilot, correlated

__all__ = [
    "LEAD_S", "Line", "Look", "NoSweepError", "Pilot", "correlated", "reflection_plots",
    "spectrum_plots",
]  # fmt: skip
