"""The reciprocal resistance field, and the electrodes that it shows to be at fault."""

from qc.resistivity.field._field import ChargeabilityField, ResistanceField
from qc.resistivity.field._suspects import Suspect, suspect_electrodes
from qc.resistivity.field._turns import with_pauses

__all__ = ["ChargeabilityField", "ResistanceField", "Suspect", "suspect_electrodes", "with_pauses"]
