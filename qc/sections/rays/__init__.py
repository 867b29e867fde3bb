"""First arrivals and their rays, through any velocity section."""

from qc.sections.rays._forward import first_arrivals_s, velocity_at
from qc.sections.rays._mesh import Mesh, Paths, graded, interpolation

__all__ = ["Mesh", "Paths", "first_arrivals_s", "graded", "interpolation", "velocity_at"]
