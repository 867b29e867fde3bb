"""XTV: velocity against depth at each midpoint, by stripping layers off its time curve."""

from qc.sections.xtv._columns import merge, strip_each
from qc.sections.xtv._midpoints import midpoint_curves
from qc.sections.xtv._options import XtvOptions
from qc.sections.xtv._section import xtv

__all__ = ["XtvOptions", "merge", "midpoint_curves", "strip_each", "xtv"]
