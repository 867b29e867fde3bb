"""The routes, by subject. Each checks what it is given, and hands over."""

from acquire.web.routes._class import Choice, FinishedLines, chosen, class_routes
from acquire.web.routes._corrections import correction_routes
from acquire.web.routes._instruments import instrument_routes
from acquire.web.routes._lines import line_routes
from acquire.web.routes._log import log_routes
from acquire.web.routes._office import office_routes
from acquire.web.routes._pairing import pairing_routes
from acquire.web.routes._planning import planning_routes
from acquire.web.routes._reflection import reflection_routes
from acquire.web.routes._replay import replay_routes
from acquire.web.routes._resistivity import resistivity_routes
from acquire.web.routes._sections import section_routes
from acquire.web.routes._seismic import seismic_routes
from acquire.web.routes._set_up import set_up_routes
from acquire.web.routes._state import state_routes

__all__ = [
    "Choice", "FinishedLines", "chosen", "class_routes", "correction_routes", "instrument_routes",
    "line_routes", "log_routes", "office_routes", "pairing_routes", "planning_routes",
    "reflection_routes", "replay_routes", "resistivity_routes", "section_routes", "seismic_routes",
    "set_up_routes", "state_routes",
]  # fmt: skip
