"""Layers from head waves: intercept times, plus-minus, the GRM and time-terms."""

from qc.sections.layered._assignment import ALONG, MOST_LAYERS, Layers, assign_layers
from qc.sections.layered._grm import grm, plus_minus
from qc.sections.layered._intercept import intercept
from qc.sections.layered._time_term import time_term

__all__ = [
    "ALONG", "MOST_LAYERS", "Layers", "assign_layers", "grm", "intercept", "plus_minus",
    "time_term",
]  # fmt: skip
