"""The model file: layers, a spread and shots, in TOML."""

from __future__ import annotations

from importlib.resources import files
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationError, field_validator, model_validator

from acquire._errors import UsageError
from acquire.outputs.modelling._ground import Base, Layers
from acquire.outputs.modelling._model import Blow, Mesh, Model, Recording
from acquire.settings import Metres, Mistake, Strict, in_lower_case, mistake_in, read_toml
from drivers import UnreadableError
from drivers.formats import RECORD_TRACES, decode
from qc import Floats

_Depth = Annotated[float, Field(ge=0, le=1e5)]
_Length = Annotated[float, Field(ge=1e-4, le=1e5)]
_Places = Annotated[tuple[Metres, ...], Field(min_length=1, max_length=RECORD_TRACES.most)]
_SLOWEST_M_S, _FASTEST_M_S = 30, 15_000


class _Layer(Strict):
    velocity_m_s: float
    base_m: Annotated[tuple[tuple[Metres, _Depth], ...], Field(min_length=1)] | None = None
    q: float | None = Field(None, ge=2, le=1e6)

    @field_validator("velocity_m_s")
    @classmethod
    def _of_real_ground(cls, value: float) -> float:
        if not _SLOWEST_M_S <= value <= _FASTEST_M_S:
            raise ValueError(f"no ground has {value:g} m/s. Give {_SLOWEST_M_S} to {_FASTEST_M_S}")
        return value

    @field_validator("base_m", mode="before")
    @classmethod
    def _as_points(cls, value: Any) -> Any:
        points = value if isinstance(value, list) else [[0.0, value]]
        if not all(isinstance(point, list) and len(point) == 2 for point in points):
            raise ValueError("it should be one depth, or points such as [[0, 2.0], [40, 3.5]]")
        return points

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for (before_m, _), (x_m, _) in pairwise(self.base_m or ()):
            if x_m <= before_m:
                raise Mistake("base_m", f"x should rise, but {x_m:g} m follows {before_m:g} m")
        return self


class _Geophones(Strict):
    count: int | None = Field(None, ge=1, le=RECORD_TRACES.most)
    spacing_m: float | None = Field(None, ge=0.01, le=1e4)
    first_m: Metres = 0.0
    x_m: _Places | None = None

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        if self.x_m and self.model_fields_set != {"x_m"}:
            raise ValueError("give x_m, or count and spacing_m, but not both")
        if not self.x_m and None in (self.count, self.spacing_m):
            raise ValueError("it needs count and spacing_m, or x_m")
        if self.x_m and len(set(self.x_m)) < len(self.x_m):
            raise Mistake("x_m", f"two stand at {max(self.x_m, key=self.x_m.count):g} m")
        return self

    def places_m(self) -> Floats:
        even_m = self.first_m + (self.spacing_m or 0.0) * np.arange(self.count or 0)
        return np.array(self.x_m or even_m, float)


class _Shots(Strict):
    x_m: _Places
    frequency_hz: float = Field(100.0, ge=1, le=1e4)

    @field_validator("x_m", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]


class _Recording(Strict):
    length_ms: float = Field(100.0, ge=1, le=6e4)
    pre_trigger_ms: float = Field(20.0, ge=0, le=1e3)
    interval_ms: float = Field(0.125, ge=0.001, le=100)
    noise_pct: float = Field(100 * Recording.noise, ge=0, le=1e3)
    seed: int = Field(0, ge=0)
    snapshots_ms: tuple[Annotated[float, Field(gt=0)], ...] | None = Field(None, max_length=24)

    @model_validator(mode="after")
    def _within_the_record(self) -> Self:
        if (last_ms := max(self.snapshots_ms or [0])) > self.length_ms:
            raise Mistake("snapshots_ms", f"{last_ms:g} ms is after the record ends")
        return self

    def in_si(self) -> Recording:
        snapshots_ms = self.snapshots_ms
        if snapshots_ms is None:
            snapshots_ms = tuple(self.length_ms * step / 16 for step in range(1, 7))
        times_s = (1e-3 * ms for ms in (self.length_ms, self.interval_ms, self.pre_trigger_ms))
        length_s, interval_s, before_s = times_s
        snapshots_s = tuple(1e-3 * ms for ms in sorted(set(snapshots_ms)))
        noise = self.noise_pct / 100
        return Recording(length_s, interval_s, before_s, noise, self.seed, snapshots_s)


class _Grid(Strict):
    x_m: tuple[Metres, Metres] | None = None
    depth_m: _Length | None = None
    dx_m: _Length | None = None
    dz_m: _Length | None = None


class _File(Strict):
    name: str = ""
    layers: dict[str, _Layer] = Field(min_length=1, max_length=100)
    geophones: _Geophones
    shots: _Shots
    recording: _Recording = Field(default_factory=lambda: _Recording.model_validate({}))
    grid: _Grid = Field(default_factory=lambda: _Grid.model_validate({}))

    @field_validator("layers", mode="before")
    @classmethod
    def _named(cls, value: Any) -> Any:
        """Those given as [[layers]] go by their numbers."""
        if not isinstance(value, list):
            return value
        return in_lower_case({str(number): one for number, one in enumerate(value, 1)})

    @model_validator(mode="after")
    def _stacked(self) -> Self:
        *upper, last = self.layers
        if self.layers[last].base_m:
            raise Mistake(f"layers.{last}.base_m", "the last layer has no base. Add one beneath")
        for name in upper:
            if not self.layers[name].base_m:
                raise Mistake(f"layers.{name}.base_m", "every layer but the last needs it")
        for (over, top), (name, base) in pairwise(zip(upper, self.ground().bases, strict=True)):
            x_m = np.union1d(*(one.x_m for one in (top, base)))
            if (rise_m := top(x_m) - base(x_m)).max() > 1e-9:
                at_m = x_m[rise_m.argmax()]
                raise Mistake(
                    f"layers.{name}.base_m",
                    f"it crosses the base of {over}. At x = {at_m:g} m it is {base(at_m):g} m "
                    f"down, and that one {top(at_m):g} m. Bases are depths below the surface",
                )
        return self

    @model_validator(mode="after")
    def _on_the_grid(self) -> Self:
        first_m, last_m = self.grid.x_m or (-np.inf, np.inf)
        for kind, places in (("geophone", self.geophones.places_m()), ("shot", self.shots.x_m)):
            if outside := [x_m for x_m in places if not first_m <= x_m <= last_m]:
                raise Mistake(
                    "grid.x_m",
                    f"the {kind} at {outside[0]:g} m is outside the model, "
                    f"which goes from {first_m:g} to {last_m:g} m",
                )
        if (deepest_m := self.ground().deepest_m) >= (self.grid.depth_m or np.inf):
            raise Mistake("grid.depth_m", f"it should be below the deepest base, {deepest_m:g} m")
        return self

    def ground(self) -> Layers:
        layers = self.layers.values()
        return Layers(
            np.array([layer.velocity_m_s for layer in layers]),
            tuple(Base(*np.array(layer.base_m).T) for layer in layers if layer.base_m),
            np.array([layer.q or np.inf for layer in layers]),
        )


def read_model(data: bytes, called: str) -> Model:
    """`called` starts each message, as in "The model file a.toml"."""
    try:
        file = _File.model_validate(read_toml(decode(data)))
    except UnreadableError as error:
        raise UsageError(f"{called} {error}.") from error
    except ValidationError as error:
        raise UsageError(f"{called} has a mistake at {mistake_in(error)}.") from error
    blows = tuple(Blow(x_m, file.geophones.places_m()) for x_m in file.shots.x_m)
    recording, mesh = file.recording.in_si(), Mesh(**file.grid.model_dump())
    return Model(file.name, file.ground(), blows, file.shots.frequency_hz, recording, mesh)


def example(name: str) -> bytes:
    folder = files("acquire.outputs.modelling").joinpath("examples")
    known = {one.name.removesuffix(".toml"): one for one in folder.iterdir()}
    if name not in known:
        raise UsageError(f"There is no example {name!r}. Choose from {', '.join(sorted(known))}.")
    return known[name].read_bytes()
