"""What is large enough to matter, and what the crew has chosen to leave out."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The survey's own scatter can only raise the first three. The last three are plain cuts."""

    reciprocal: float = 0.05  # of the reading
    outlier: float = 0.25  # of what the field expects
    contact_ohm: float = 5000.0
    significance: float = 5.0  # standard deviations of the survey's scatter
    unused_electrodes: tuple[int, ...] = ()
    most_reciprocal_error: float | None = None
    most_scatter: float | None = None
    least_voltage_v: float | None = None
