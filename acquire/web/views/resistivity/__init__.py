"""What the page's resistivity plots draw. A ValueError says why something cannot be shown."""

from acquire.web.views.resistivity._electrodes import electrodes_view, history_view
from acquire.web.views.resistivity._evidence import evidence_view, runs_view
from acquire.web.views.resistivity._field import distance_view, potential_view, virtual_view
from acquire.web.views.resistivity._limits import limits_view
from acquire.web.views.resistivity._offered import offered_view
from acquire.web.views.resistivity._progress import progress_view
from acquire.web.views.resistivity._readings import ip_view, reciprocals_view
from acquire.web.views.resistivity._sections import around_view, measured_view, sections_view
from acquire.web.views.resistivity._whole import whole_view

__all__ = [
    "around_view", "distance_view", "electrodes_view", "evidence_view", "history_view", "ip_view",
    "limits_view", "measured_view", "offered_view", "potential_view", "progress_view",
    "reciprocals_view", "runs_view", "sections_view", "virtual_view", "whole_view",
]  # fmt: skip
