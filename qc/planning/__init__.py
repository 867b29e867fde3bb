"""From a guess at the ground and a target depth, to a survey that will see it."""

from qc.planning._refraction import PRE_TRIGGER_S, RefractionPlan, plan_refraction
from qc.planning._resistivity import Meter, ResistivityPlan, plan_resistivity

__all__ = [
    "PRE_TRIGGER_S", "Meter", "RefractionPlan", "ResistivityPlan", "plan_refraction",
    "plan_resistivity",
]  # fmt: skip
