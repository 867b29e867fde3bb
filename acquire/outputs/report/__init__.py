"""The observer's log and the day's report."""

from acquire.outputs.report._document import Form, Plot
from acquire.outputs.report._drawing import ALONG, colour_bar, drawn
from acquire.outputs.report._history import Found
from acquire.outputs.report._log import Line
from acquire.outputs.report._logbook import Logbook
from acquire.outputs.report._render import rendered, rendered_in_worker
from acquire.outputs.report._report import compose
from acquire.outputs.report._sections import draw

__all__ = [
    "ALONG", "Form", "Found", "Line", "Logbook", "Plot", "colour_bar", "compose", "draw", "drawn",
    "rendered", "rendered_in_worker",
]  # fmt: skip
