"""Depth sections of a day, for the command, the page and the report."""

from acquire.outputs.sections._methods import OF_READINGS, TITLES, Interpreter, Result

__all__ = ["OF_READINGS", "TITLES", "Interpreter", "Result"]
