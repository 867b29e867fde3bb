"""The one pipeline: events in, one `State` out."""

from acquire.analysis._check import CheckResult, check, checked, nothing_usable
from acquire.analysis._day import Day, Tally
from acquire.analysis._state import State, recalled

__all__ = ["CheckResult", "Day", "State", "Tally", "check", "checked", "nothing_usable", "recalled"]
