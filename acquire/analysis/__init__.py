"""The one pipeline: events in, one `State` out."""

from acquire.analysis._check import CheckResult, check, checked, nothing_usable
from acquire.analysis._day import Day
from acquire.analysis._state import State, recalled

__all__ = ["CheckResult", "Day", "State", "check", "checked", "nothing_usable", "recalled"]
