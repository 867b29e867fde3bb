"""Results as the page tells them: the verdict, the next steps and each finding's fixes."""

from acquire.analysis.summary._finding_details import finding_details
from acquire.analysis.summary._headers import stated_layouts
from acquire.analysis.summary._pack_up import pack_up
from acquire.analysis.summary._progress import planned_places, progress
from acquire.analysis.summary._readings import reciprocals, repeat_list
from acquire.analysis.summary._steps import sequence_format, steps
from acquire.analysis.summary._verdict import headline, verdict

__all__ = [
    "finding_details", "headline", "pack_up", "planned_places", "progress", "reciprocals",
    "repeat_list", "sequence_format", "stated_layouts", "steps", "verdict",
]  # fmt: skip
