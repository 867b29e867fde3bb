"""What a user may choose of a tomogram."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class TomographyOptions:
    smoothing: float = 1.0  # 2 gives a smoother section and a looser fit
    vertical_weight: float = 0.1  # of smoothing down, against along; 1 favours no direction
    cell_m: float | None = None  # along the line; None follows the geophone spacing
    depth_m: float | None = None  # None is 0.4 of the longest offset
    iterations: int = 20  # at most

    def __post_init__(self) -> None:
        for name in ("smoothing", "vertical_weight", "cell_m", "depth_m"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"{name} must be a number above 0, not {value}")
        if not 1 <= self.iterations <= 200:
            raise ValueError(f"iterations must be from 1 to 200, not {self.iterations}")
