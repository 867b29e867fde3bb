"""Resistivity and induced polarisation."""

from qc.resistivity._arrays import (
    are_placed,
    burial_m,
    centre,
    geometric_factor_m,
    half_space_ohm,
    pair_distances_m,
    points_of,
    pseudo_depth_m,
    share_a_place,
)
from qc.resistivity._expected_error import sigma_by_meter
from qc.resistivity._history import history_of
from qc.resistivity._limits import Limits
from qc.resistivity._measured import ABSURD_ERROR, Measured
from qc.resistivity._pairs import MOST_ELECTRODES, is_quadrupole, reciprocal_tally
from qc.resistivity._plans import USUAL_LEVELS, PlanName, array_readings, planned
from qc.resistivity._pole_pole import PolePole, measured_pole_pole, pole_pole_between
from qc.resistivity._readings import OPEN_OHM, REMOTE, ContactTest, Readings
from qc.resistivity._repeats import worth_of
from qc.resistivity._runs import Log, Run, named
from qc.resistivity._sequence import against_polarisation
from qc.resistivity._survey import Assessment, Survey, TimeStep
from qc.resistivity._virtual import (
    ArrayName,
    Virtual,
    on_the_ground,
    potential_around,
    virtual_array,
    within,
)
from qc.resistivity.field import ResistanceField

__all__ = [
    "ABSURD_ERROR", "MOST_ELECTRODES", "OPEN_OHM", "REMOTE", "USUAL_LEVELS", "ArrayName",
    "Assessment", "ContactTest", "Limits", "Log", "Measured", "PlanName", "PolePole", "Readings",
    "ResistanceField", "Run", "Survey", "TimeStep", "Virtual", "against_polarisation", "are_placed",
    "array_readings", "burial_m", "centre", "geometric_factor_m", "half_space_ohm", "history_of",
    "is_quadrupole", "measured_pole_pole", "named", "on_the_ground", "pair_distances_m", "planned",
    "points_of", "pole_pole_between", "potential_around", "pseudo_depth_m", "reciprocal_tally",
    "share_a_place", "sigma_by_meter", "virtual_array", "within", "worth_of",
]  # fmt: skip
