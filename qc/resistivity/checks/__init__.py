"""Each module measures one kind of fault, and words its findings."""

from qc.resistivity.checks._between_runs import compare_runs, earlier_ohm, turned
from qc.resistivity.checks._contacts import Contacts, judge_contacts, kilo_ohm
from qc.resistivity.checks._other_line import OtherGround, other_ground
from qc.resistivity.checks._readings import FEWEST_TO_JUDGE_BY, Verdicts
from qc.resistivity.checks._signal import (
    decay_findings,
    decay_rises,
    ip_findings,
    ip_mismatches,
    noise_findings,
    polarisation_findings,
    still_charged,
    used_too_soon,
)

__all__ = [
    "FEWEST_TO_JUDGE_BY", "Contacts", "OtherGround", "Verdicts", "compare_runs", "decay_findings",
    "decay_rises", "earlier_ohm", "ip_findings", "ip_mismatches", "judge_contacts", "kilo_ohm",
    "noise_findings", "other_ground", "polarisation_findings", "still_charged", "turned",
    "used_too_soon",
]  # fmt: skip
