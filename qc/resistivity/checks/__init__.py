"""Each module measures one kind of fault, and words its findings."""

from qc.resistivity.checks._between_runs import compare_runs, earlier_ohm, turned
from qc.resistivity.checks._contacts import Contacts, judge_contacts, kilo_ohm
from qc.resistivity.checks._ip import judge_ip
from qc.resistivity.checks._other_line import OtherGround, other_ground
from qc.resistivity.checks._readings import Verdicts
from qc.resistivity.checks._signal import (
    noise_findings,
    polarisation_findings,
    still_charged,
    used_too_soon,
)
from qc.resistivity.checks._signs import with_signs
from qc.resistivity.checks._time_steps import step_starts

__all__ = [
    "Contacts", "OtherGround", "Verdicts", "compare_runs", "earlier_ohm", "judge_contacts",
    "judge_ip", "kilo_ohm", "noise_findings", "other_ground", "polarisation_findings",
    "step_starts", "still_charged", "turned", "used_too_soon", "with_signs",
]  # fmt: skip
