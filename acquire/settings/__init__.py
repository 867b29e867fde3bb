"""The survey file and the page's settings: one typed model."""

from acquire.settings._goals import Crossovers, LayerCount, Length, Planned, SectionSettings
from acquire.settings._instruments import (
    Geophones,
    Keithley,
    Lippmann,
    Metres,
    Mistake,
    OhmPi,
    Rig,
    Strict,
)
from acquire.settings._survey_file import (
    Settings,
    SurveyFile,
    mistake_in,
    read_survey_file,
    require_geometry,
)
from acquire.settings._toml import in_lower_case, read_toml

__all__ = [
    "Crossovers", "Geophones", "Keithley", "LayerCount", "Length", "Lippmann", "Metres", "Mistake",
    "OhmPi", "Planned", "Rig", "SectionSettings", "Settings", "Strict", "SurveyFile",
    "in_lower_case", "mistake_in", "read_survey_file", "read_toml", "require_geometry",
]  # fmt: skip
