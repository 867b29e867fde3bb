"""The observer's log and the day's report."""

from acquire.outputs.report._document import Document, Form, Plot
from acquire.outputs.report._drawing import ALONG, colour_bar, drawn
from acquire.outputs.report._history import Found
from acquire.outputs.report._log import Line
from acquire.outputs.report._logbook import Logbook
from acquire.outputs.report._render import rendered, with_pictures
from acquire.outputs.report._report import compose, of_a_job
from acquire.outputs.report._sections import draw
from acquire.outputs.report._workbook import log_workbook

__all__ = [
    "ALONG", "Document", "Form", "Found", "Line", "Logbook", "Plot", "colour_bar", "compose",
    "draw", "drawn", "log_workbook", "of_a_job", "rendered", "with_pictures",
]  # fmt: skip
