"""Depth sections from the corrected fields. Each method gives one, or says what it lacks."""

from qc.sections._advice import (
    Reach,
    blind_spots,
    column_of,
    refraction_reach,
    resistivity_reach,
    rounded_up_m,
)
from qc.sections._arrivals import Arrivals
from qc.sections._column import SPARE_GEOPHONES, Column
from qc.sections._comparing import depth_bands, layers_suffice
from qc.sections._pictures import (
    ALONG,
    INVESTIGATED,
    against_elevation,
    depth_at_m,
    edges,
    fit_to_picks,
    grids_of,
    pictures,
)
from qc.sections._section import Grid, Plot, Restart, Section, Series, UnsupportedError

__all__ = [
    "ALONG", "INVESTIGATED", "SPARE_GEOPHONES", "Arrivals", "Column", "Grid", "Plot", "Reach",
    "Restart", "Section", "Series", "UnsupportedError", "against_elevation", "blind_spots",
    "column_of", "depth_at_m", "depth_bands", "edges", "fit_to_picks", "grids_of", "layers_suffice",
    "pictures", "refraction_reach", "resistivity_reach", "rounded_up_m",
]  # fmt: skip
