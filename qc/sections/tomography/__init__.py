"""Travel-time tomography: curved rays under the topography."""

from qc.sections.tomography._options import TomographyOptions
from qc.sections.tomography._section import tomography

__all__ = ["TomographyOptions", "tomography"]
