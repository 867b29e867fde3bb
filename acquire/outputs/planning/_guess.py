"""What a plan is made from."""

from __future__ import annotations

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from acquire.settings import Mistake, Strict
from qc import Floats
from qc.resistivity import PlanName

_MOST_LAYERS = 8
_Depth = Annotated[float, Field(ge=0.1, le=2000)]
_Spacing = Annotated[float, Field(ge=0.05, le=500)]


class Guess(Strict):
    """Layers are from the top down. If a thickness is lacking, the last begins at the target."""

    target_depth_m: _Depth
    velocities_m_s: list[Annotated[float, Field(ge=50, le=9000)]] = Field(
        [], max_length=_MOST_LAYERS
    )
    resistivities_ohm_m: list[Annotated[float, Field(ge=0.01, le=1e6)]] = Field(
        [], max_length=_MOST_LAYERS
    )
    thicknesses_m: list[_Depth] = Field([], max_length=_MOST_LAYERS)
    channels: int = Field(24, ge=6, le=1000)
    geophone_spacing_m: _Spacing | None = None
    electrodes: int = Field(48, ge=8, le=500)
    electrode_spacing_m: _Spacing | None = None
    array: PlanName | None = None
    current_ma: float = Field(5.0, ge=0.001, le=1e4)
    noise_uv: float = Field(20.0, ge=0.001, le=1e6)
    reading_s: float = Field(2.0, ge=0.001, le=600)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not (self.velocities_m_s or self.resistivities_ohm_m):
            raise Mistake("velocities_m_s", "give the layers' velocities, resistivities, or both")
        for layers in filter(None, (self.velocities_m_s, self.resistivities_ohm_m)):
            self.thicknesses_of_m(len(layers))
        return self

    def thicknesses_of_m(self, layers: int) -> Floats:
        given_m, rest_m = self.thicknesses_m, self.target_depth_m - sum(self.thicknesses_m)
        if len(given_m) == layers - 2 and rest_m > 0:
            given_m = [*given_m, rest_m]
        if len(given_m) != layers - 1:
            cause = f"give one for each layer but the last: {layers - 1}, and not {len(given_m)}"
            raise Mistake("thicknesses_m", cause)
        return np.array(given_m, float)
