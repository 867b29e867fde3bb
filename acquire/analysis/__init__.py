"""The one pipeline: events in, one `State` out."""

from acquire.analysis._day import Day
from acquire.analysis._state import State, recalled

__all__ = ["Day", "State", "recalled"]
