"""Results as JSON, which has no NaN."""

from __future__ import annotations

import math
from typing import Any

from qc import Floats

Json = dict[str, Any]


def number(value: float, digits: int = 7) -> float | None:
    return round(value, digits) if math.isfinite(value) else None


def listed_numbers(values: Floats, digits: int = 6) -> list[float | None]:
    return [number(value, digits) for value in values.tolist()]
