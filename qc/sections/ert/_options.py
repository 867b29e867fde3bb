"""What the survey file can say about the 2-D resistivity section."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ErtOptions:
    smoothing: float = 1.0  # times the usual
    vertical_weight: float = 1.0  # smoothing down, against along
    model_error_pct: float = 2.0  # added to each reading's own: no real ground is quite 2-D
    iterations: int = 15  # at most

    def __post_init__(self) -> None:
        for name in ("smoothing", "vertical_weight"):
            if not 0.001 <= getattr(self, name) <= 1000:
                raise ValueError(f"{name} must be from 0.001 to 1000")
        if not 0.1 <= self.model_error_pct < math.inf:
            raise ValueError("model_error_pct must be 0.1 or more")
        if not 1 <= self.iterations <= 100:
            raise ValueError("iterations must be from 1 to 100")
