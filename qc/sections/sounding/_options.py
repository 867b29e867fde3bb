"""What the survey file can say about the soundings."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

MOST_LAYERS = 6


@dataclass(frozen=True)
class SoundingOptions:
    """Archie's law is rho = a rho_w porosity^-m saturation^-n, for ground without clay."""

    layers: int | None = None  # None takes the fewest that fit
    smooth: bool = True  # the section shows many thin layers, and the table the few
    archie: Literal["porosity", "saturation"] | None = None
    water_ohm_m: float = 20.0
    archie_a: float = 1.0
    archie_m: float = 2.0
    archie_n: float = 2.0
    porosity: float = 0.3  # assumed for saturation; porosity is shown as if saturated

    def __post_init__(self) -> None:
        if self.layers is not None and not 1 <= self.layers <= MOST_LAYERS:
            raise ValueError(f"layers must be from 1 to {MOST_LAYERS}")
        if self.archie not in {None, "porosity", "saturation"}:
            raise ValueError('archie must be "porosity" or "saturation"')
        for name in ("water_ohm_m", "archie_a", "archie_m", "archie_n"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be above 0")
        if not 0 < self.porosity <= 1:
            raise ValueError("porosity must be a share above 0 and at most 1, such as 0.3")
