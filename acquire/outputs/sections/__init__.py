"""Depth sections of a day, for the command, the page and the report."""

from acquire.outputs.sections._methods import TITLES, Interpreter, Result

__all__ = ["TITLES", "Interpreter", "Result"]
