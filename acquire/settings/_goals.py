"""What the day is to achieve: the survey file's [plan] and [section]."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from acquire.settings._instruments import Metres, Strict
from qc.sections.ert import ErtOptions
from qc.sections.layered import MOST_LAYERS
from qc.sections.sounding import SoundingOptions
from qc.sections.tomography import TomographyOptions
from qc.sections.xtv import XtvOptions

Length = Annotated[float, Field(ge=0.01, le=1e5)]
LayerCount = Annotated[int, Field(ge=1, le=MOST_LAYERS)]
Crossovers = Annotated[tuple[Length, ...], Field(max_length=MOST_LAYERS - 1)]


class Planned(Strict):
    shots_m: tuple[Metres, ...] = Field((), max_length=2000)
    readings: int = Field(0, ge=0, le=10**7)


class SectionSettings(Strict):
    target_depth_m: Length | None = None
    layers: LayerCount | None = None
    crossovers_m: Crossovers = ()
    strengthen: bool = False
    xy_m: float | None = Field(None, ge=0, le=1e4)
    datum_m: Metres | None = None
    azimuth_deg: float | None = Field(None, ge=-360, le=360)
    across_m: Metres = 0.0
    step: int | None = Field(None, ge=1)
    ert: ErtOptions = ErtOptions()
    xtv: XtvOptions = XtvOptions()
    tomography: TomographyOptions = TomographyOptions()
    sounding: SoundingOptions = SoundingOptions()
