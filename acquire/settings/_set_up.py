"""What a crew may set on the page. It stands over the survey file."""

from __future__ import annotations

import ipaddress
import re
from typing import Annotated, Any

from pydantic import Field, ValidationError

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.settings._instruments import (
    Dataq,
    Electrodes,
    Geophones,
    Gnss,
    Keithley,
    Lippmann,
    OhmPi,
    Strict,
)
from acquire.settings._survey_file import SurveyFile, mistake_in
from qc.resistivity import PlanName

LIMITS = {
    "trigger_limit_ms": "seismic",
    "position_limit_m": "seismic",
    "reciprocal_limit_pct": "resistivity",
    "outlier_limit_pct": "resistivity",
    "contact_limit_kohm": "resistivity",
}
INSTRUMENTS = ("meter", "seismograph", "gnss")
_Limit = Annotated[float, Field(gt=0, le=1e4)] | None
_Folder = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]+$")] | None


class SetUp(Strict):
    """Only the keys that are given change. Null is no folder, or no instrument."""

    watch: _Folder = None
    mirror: _Folder = None
    private: bool = Field(False, description="Looking needs pairing too.")
    meter: Annotated[Keithley | Lippmann | OhmPi, Field(discriminator="driver")] | None = None
    seismograph: Dataq | None = None
    gnss: Gnss | None = None
    electrodes: Electrodes | None = None
    geophones: Geophones | None = None
    array: PlanName | None = None
    trigger_limit_ms: _Limit = None
    position_limit_m: _Limit = None
    reciprocal_limit_pct: _Limit = None
    outlier_limit_pct: _Limit = None
    contact_limit_kohm: _Limit = None


def overlaid(survey: SurveyFile, set_up: Json) -> SurveyFile:
    """An instrument of the same make keeps the settings that the page does not show."""
    data: dict[str, Any] = survey.model_dump()
    for key, value in set_up.items():
        if key in INSTRUMENTS:
            data[key] = merged(data[key], value)
        elif key in ("electrodes", "geophones") and value:
            data[key] |= value
        elif key == "array" and value:
            data["sequence"] |= {"array": value, "file": None}
        elif key in LIMITS and value:
            data[LIMITS[key]][key] = value
    try:
        return SurveyFile.model_validate(data)
    except ValidationError as error:
        raise RefusedError(f"That set-up cannot work, at {mistake_in(error)}.") from error


def merged(before: Any, change: Any) -> Any:
    both = isinstance(before, dict) and isinstance(change, dict)
    return (
        before | change
        if both and before.get("driver") == change.get("driver", before.get("driver"))
        else change
    )


def is_on_site(host: str) -> bool:
    """A tablet may send the daemon to an OhmPi's broker, but not out into the world.

    >>> [is_on_site(host) for host in ("10.42.0.7", "ohmpi.local", "example.org")]
    [True, True, False]
    """
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return bool(re.fullmatch(r"(?i)localhost|[a-z][a-z0-9-]*\.local", host))
    return address.version == 4 and address.is_private and not address.is_link_local
