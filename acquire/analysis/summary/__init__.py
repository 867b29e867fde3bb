"""Results as the page tells them: the verdict, the next steps and each finding's fixes."""

from acquire.analysis.summary._finding_details import finding_details
from acquire.analysis.summary._progress import planned_places, progress
from acquire.analysis.summary._steps import steps
from acquire.analysis.summary._verdict import headline, verdict

__all__ = ["finding_details", "headline", "planned_places", "progress", "steps", "verdict"]
