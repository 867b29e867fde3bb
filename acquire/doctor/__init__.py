"""Checks of a machine and a session before a day. They change nothing."""

from acquire.doctor._clock import check_clock
from acquire.doctor._places import check_disk, check_inputs
from acquire.doctor._ports import check_instruments, check_page_port
from acquire.doctor._power import check_power
from acquire.doctor._results import Result
from acquire.doctor._session import Examination

__all__ = [
    "Examination", "Result", "check_clock", "check_disk", "check_inputs", "check_instruments",
    "check_page_port", "check_power",
]  # fmt: skip
