"""The survey file's [plan]: what the page counts the day's work against."""

from __future__ import annotations

from pydantic import Field

from acquire._rig_settings import Metres, Strict


class Planned(Strict):
    shots_m: tuple[Metres, ...] = Field((), max_length=2000)
    readings: int = Field(0, ge=0, le=10**7)
