"""Arrays as JSON, which has no NaN."""

from __future__ import annotations

from acquire.pipeline._state import number
from qc._arrays import Floats


def listed_numbers(values: Floats, digits: int = 6) -> list[float | None]:
    return [number(value, digits) for value in values.tolist()]
