"""The 2.5-D resistivity section of a line, and its change with time."""

from qc.sections.ert._line import is_a_line
from qc.sections.ert._options import ErtOptions
from qc.sections.ert._section import ert, ert_change

__all__ = ["ErtOptions", "ert", "ert_change", "is_a_line"]
