"""The reciprocal resistance field, and the electrodes that it shows to be at fault."""

from qc.resistivity.field._field import ChargeabilityField, ResistanceField
from qc.resistivity.field._suspects import Suspect, suspect_electrodes

__all__ = ["ChargeabilityField", "ResistanceField", "Suspect", "suspect_electrodes"]
