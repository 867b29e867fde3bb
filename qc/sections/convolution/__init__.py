"""The refraction convolution section, and the interferometric strengthening of far traces."""

from qc.sections.convolution._interferometry import strengthened
from qc.sections.convolution._section import convolution

__all__ = ["convolution", "strengthened"]
