"""Planning a survey, for the command and the page."""

from acquire.outputs.planning._guess import Guess
from acquire.outputs.planning._plan import Plan

__all__ = ["Guess", "Plan"]
