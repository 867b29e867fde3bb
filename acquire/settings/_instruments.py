"""The part of the survey file that names the instruments, and what they are wired to."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PositiveInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drivers import UnreadableError
from drivers.folders import read_file
from drivers.formats import decode
from drivers.formats.meters import read_sequence
from drivers.instruments import Drive
from drivers.instruments.dataq import Recording
from drivers.instruments.lippmann import frequency
from qc import Ints
from qc.resistivity import PlanName, array_readings

Metres = Annotated[float, Field(ge=-1e7, le=1e7)]
_Spacing = Annotated[float, Field(ge=0.01, le=1e4)]


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    return (info.context or Path()) / path


Beside = Annotated[Path, AfterValidator(_beside_the_file)]


class Mistake(ValueError):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class _Meter(Strict):
    current_ma: float = Field(1e3 * Drive.current_a, ge=0.001, le=100)
    stacks: int = Field(Drive.stacks, ge=1, le=50)
    pulse_s: float = Field(Drive.pulse_s, ge=0, le=10)

    def drive(self) -> Drive:
        voltage_v = getattr(self, "voltage_limit_v", Drive.voltage_v)
        return Drive(1e-3 * self.current_ma, voltage_v, self.stacks, self.pulse_s)


class Keithley(_Meter):
    driver: Literal["keithley"]
    port: str
    switch_port: str
    baud: PositiveInt = 9600
    switch_baud: PositiveInt = 4800
    voltage_limit_v: float = Field(Drive.voltage_v, ge=0.2, le=210)


class Lippmann(_Meter):
    driver: Literal["lippmann"]
    port: str
    frequency_hz: float = 4.16

    @field_validator("frequency_hz")
    @classmethod
    def _is_offered(cls, wanted_hz: float) -> float:
        frequency(wanted_hz)
        return wanted_hz


class OhmPi(_Meter):
    driver: Literal["ohmpi"]
    host: str = "127.0.0.1"
    port: int = Field(1883, ge=1, le=65535)
    unit: str = Field("0001", pattern=r"^[\w.-]+$")
    user: str | None = None
    password: str | None = None
    version: Literal["2023", "2024", "later"] = "2024"
    voltage_limit_v: float = Field(5.0, ge=0.2, le=50)


class Electrodes(Strict):
    count: int = Field(16, ge=2, le=1024)
    spacing_m: _Spacing = 2.0
    first_m: Metres = 0.0
    remotes: tuple[PositiveInt, ...] = Field((), max_length=2)

    @model_validator(mode="after")
    def _remotes_are_spare(self) -> Self:
        if len({take_out for take_out in self.remotes if take_out > self.count}) < len(
            self.remotes
        ):
            raise Mistake("remotes", f"each needs a take-out of its own, above {self.count}")
        return self


class Sequence(Strict):
    array: PlanName = "dipole-dipole"
    levels: PositiveInt | None = None
    file: Beside | None = None
    reciprocals_pct: float = Field(0.0, ge=0, le=100)
    repeat_budget_pct: float = Field(25.0, ge=0, le=400)
    roll: PositiveInt | None = None

    def readings(self, electrodes: int) -> Ints:
        try:
            if self.file is None:
                return array_readings(self.array, electrodes, self.levels)
            abmn = read_sequence(decode(read_file(self.file)))
        except UnreadableError as error:
            raise Mistake("sequence.file", f"{self.file} {error}") from error
        except ValueError as error:
            raise Mistake("sequence.array", str(error).rstrip(".")) from error
        if abmn.max() > electrodes:
            cause = f"{self.file} uses electrode {abmn.max()}, and there are {electrodes}"
            raise Mistake("sequence.file", cause)
        return abmn


class Dataq(Strict):
    driver: Literal["dataq"] = "dataq"
    port: str
    channels: int = Field(Recording.channels, ge=1, le=8)
    rate_hz: float = Field(Recording.rate_hz, gt=0)
    length_ms: float = Field(1e3 * Recording.length_s, gt=0)
    pre_trigger_ms: float = Field(1e3 * Recording.pre_trigger_s, ge=0)
    range_v: float = Recording.range_v
    trigger_input: int = Field(Recording.trigger_input, ge=0, le=6)
    blows: int = Field(3, ge=1, le=99)

    def recording(self) -> Recording:
        times_s = self.length_ms / 1e3, self.pre_trigger_ms / 1e3
        return Recording(self.channels, self.rate_hz, *times_s, self.range_v, self.trigger_input)

    @model_validator(mode="after")
    def _can_be_recorded(self) -> Self:
        self.recording()
        return self


class Geophones(Strict):
    spacing_m: _Spacing = 2.0
    first_m: Metres = 0.0


class Gnss(Strict):
    port: str
    baud: PositiveInt = 4800
    antenna_m: float = Field(0.0, ge=0, le=20)


class Rig(Strict):
    meter: Annotated[Keithley | Lippmann | OhmPi, Field(discriminator="driver")] | None = None
    electrodes: Electrodes = Electrodes.model_validate({})
    sequence: Sequence = Sequence.model_validate({})
    seismograph: Dataq | None = None
    geophones: Geophones = Geophones.model_validate({})
    gnss: Gnss | None = None
    traffic_log: Beside | None = None

    @model_validator(mode="after")
    def _can_be_measured(self) -> Self:
        if self.meter is None:
            return self
        needed = int((self.sequence.readings(self.electrodes.count) == 0).sum(axis=1).max())
        if needed > len(self.electrodes.remotes) and not isinstance(self.meter, Lippmann):
            raise Mistake("electrodes.remotes", f"this sequence needs the take-outs of {needed}")
        if (self.sequence.roll or 0) > self.electrodes.count:
            raise Mistake("sequence.roll", f"there are only {self.electrodes.count} electrodes")
        return self
