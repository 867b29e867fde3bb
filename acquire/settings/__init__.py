"""The survey file and the page's settings: one typed model."""

from acquire.settings._goals import Crossovers, LayerCount, Length, Planned, SectionSettings
from acquire.settings._header import JobHeader, logo_png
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
from acquire.settings._set_up import INSTRUMENTS, LIMITS, SetUp, is_on_site, merged, overlaid
from acquire.settings._survey_file import (
    PlainLimits,
    Settings,
    SurveyFile,
    mistake_in,
    read_survey_file,
    require_geometry,
)
from acquire.settings._toml import in_lower_case, read_toml

__all__ = [
    "INSTRUMENTS", "LIMITS", "Crossovers", "Geophones", "JobHeader", "Keithley", "LayerCount",
    "Length", "Lippmann", "Metres", "Mistake", "OhmPi", "PlainLimits", "Planned", "Rig",
    "SectionSettings", "SetUp", "Settings", "Strict", "SurveyFile", "in_lower_case", "is_on_site",
    "logo_png", "merged", "mistake_in", "overlaid", "read_survey_file", "read_toml",
    "require_geometry",
]  # fmt: skip
