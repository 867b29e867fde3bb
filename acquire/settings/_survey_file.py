"""The survey file: where the day's input is, and what is large enough to matter."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import Field, PositiveInt, ValidationError

from acquire._errors import UsageError
from acquire._json import Json
from acquire.settings._goals import Planned, SectionSettings
from acquire.settings._instruments import Beside, Mistake, Rig, Strict
from acquire.settings._toml import read_toml
from drivers import UnreadableError
from drivers.folders import read_file
from drivers.formats import SURVEY_FILE_BYTES, decode
from drivers.formats.positions import read_geometry_file
from qc.reflection import Pilot
from qc.resistivity import MOST_ELECTRODES
from qc.resistivity import Limits as ElectrodeLimits
from qc.seismic import Limits


class SeismicSettings(Strict):
    trigger_limit_ms: float = Field(1e3 * Limits.trigger_s, gt=0)
    position_limit_m: float = Field(Limits.position_m, gt=0)
    significance: float = Field(Limits.significance, ge=1)
    least_picked: float = Field(Limits.least_picked, ge=0, le=1)
    unused_channels: tuple[PositiveInt, ...] = ()
    pilot_channel: int = Field(0, ge=0)
    listen_ms: float = Field(1e3 * Pilot.listen_s, ge=20, le=10_000)

    def pilot(self) -> Pilot | None:
        return Pilot(self.pilot_channel, 1e-3 * self.listen_ms) if self.pilot_channel else None

    def limits(self) -> Limits:
        return Limits(
            1e-3 * self.trigger_limit_ms,
            self.position_limit_m,
            self.significance,
            self.least_picked,
            self.unused_channels + (self.pilot_channel,) * bool(self.pilot_channel),
        )


class PlainLimits(Strict):
    """Readings beyond these are left out of sections and exports."""

    most_reciprocal_pct: float | None = Field(None, gt=0, le=200)
    most_scatter_pct: float | None = Field(None, gt=0, le=1000)
    least_voltage_mv: float | None = Field(None, gt=0, le=1e6)

    def applied_to(self, limits: ElectrodeLimits) -> ElectrodeLimits:
        return replace(
            limits,
            most_reciprocal_error=self.most_reciprocal_pct and self.most_reciprocal_pct / 100,
            most_scatter=self.most_scatter_pct and self.most_scatter_pct / 100,
            least_voltage_v=self.least_voltage_mv and self.least_voltage_mv / 1000,
        )


class ResistivitySettings(PlainLimits):
    longest_repeat_list: int = Field(50, ge=1)  # some minutes' work
    reciprocal_limit_pct: float = Field(100 * ElectrodeLimits.reciprocal, gt=0)
    outlier_limit_pct: float = Field(100 * ElectrodeLimits.outlier, gt=0)
    contact_limit_kohm: float = Field(1e-3 * ElectrodeLimits.contact_ohm, gt=0)
    significance: float = Field(ElectrodeLimits.significance, ge=1)
    unused_electrodes: tuple[PositiveInt, ...] = ()
    turned: dict[str, Annotated[int, Field(ge=2, le=MOST_ELECTRODES)]] = Field(default_factory=dict)

    def limits(self) -> ElectrodeLimits:
        limits = ElectrodeLimits(
            self.reciprocal_limit_pct / 100,
            self.outlier_limit_pct / 100,
            1e3 * self.contact_limit_kohm,
            self.significance,
            self.unused_electrodes,
        )
        return self.applied_to(limits)


class Settings(Strict):
    """The part that results depend on, and that the journal therefore keeps."""

    name: str = ""
    one_line: bool = False
    seismic: SeismicSettings = Field(default_factory=lambda: SeismicSettings.model_validate({}))
    resistivity: ResistivitySettings = Field(
        default_factory=lambda: ResistivitySettings.model_validate({})
    )
    section: SectionSettings = Field(default_factory=lambda: SectionSettings.model_validate({}))
    plan: Planned = Field(default_factory=lambda: Planned.model_validate({}))

    def corrected(
        self, channels: tuple[int, ...], electrodes: tuple[int, ...], limits: Json
    ) -> Settings:
        """Without those channels and electrodes, and with the crew's plain limits."""
        seismic = {"unused_channels": self.seismic.unused_channels + channels}
        resistivity = {
            "unused_electrodes": self.resistivity.unused_electrodes + electrodes
        } | limits
        return Settings(
            name=self.name,
            one_line=self.one_line,
            seismic=self.seismic.model_copy(update=seismic),
            resistivity=self.resistivity.model_copy(update=resistivity),
        )


class SurveyFile(Settings, Rig):
    watch: Beside | None = None
    geometry: Beside | None = None

    def settings(self) -> Settings:
        return Settings.model_validate(self.model_dump(include=set(Settings.model_fields)))

    def rig(self) -> Rig:
        return Rig.model_construct(**{key: getattr(self, key) for key in Rig.model_fields})


def read_survey_file(path: Path) -> SurveyFile:
    """Paths in it are taken from its own folder."""
    try:
        return SurveyFile.model_validate(
            read_toml(decode(read_file(path, SURVEY_FILE_BYTES))), context=path.parent
        )
    except UnreadableError as error:
        raise UsageError(f"The survey file {path} {error}.") from error
    except ValidationError as error:
        raise UsageError(f"The survey file {path} has a mistake at {mistake_in(error)}.") from error


def mistake_in(error: ValidationError) -> str:
    """The key, and the cause. A misspelt key comes first, since it also leaves one missing."""
    first = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
    keys, kind, context = list(first["loc"]), first["type"], first.get("ctx", {})
    if keys[:1] == ["meter"]:  # the second is the driver's name
        keys[1:2] = ["driver"] if kind.startswith("union_tag") else []
    if isinstance(context.get("error"), Mistake):
        keys.append(context["error"].key)
    cause = {
        "extra_forbidden": "there is no such setting",
        "unexpected_keyword_argument": "there is no such setting",
        "missing": "it is needed",
        "union_tag_not_found": "it is needed",
        "union_tag_invalid": f"it should be one of {context.get('expected_tags')}",
        "value_error": str(context.get("error")).rstrip("."),
    }.get(kind, first["msg"][:1].lower() + first["msg"][1:])
    return f"{'.'.join(map(str, keys))}: {cause}"


def require_geometry(path: Path) -> None:
    """Refuse to start without it, so that no result rests on the headers by accident."""
    try:
        read_geometry_file(read_file(path))
    except UnreadableError as error:
        raise UsageError(f"The geometry file {path} {error}.") from error
