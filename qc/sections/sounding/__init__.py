"""Soundings cut from the resistance field, inverted for layers and merged into a section."""

from qc.sections.sounding._forward import Arrays
from qc.sections.sounding._options import SoundingOptions
from qc.sections.sounding._section import sounding

__all__ = ["Arrays", "SoundingOptions", "sounding"]
