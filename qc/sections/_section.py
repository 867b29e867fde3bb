"""What every method gives, in a form that the page, the report and the exports can all draw."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from qc._arrays import Floats


class UnsupportedError(ValueError):
    """The data cannot support the method. The message tells the crew what is missing."""


@dataclass(frozen=True, eq=False)
class Grid:
    """`values` has a row for each `y` and a column for each `x`; NaN is not resolved."""

    x: Floats
    y: Floats
    values: Floats
    label: str  # with its unit, such as "Velocity (m/s)"
    scale: Literal["linear", "log", "signed", "ratio"] = "linear"


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    x: Floats
    y: Floats  # NaN breaks a line
    style: Literal["line", "dots", "band"] = "line"


@dataclass(frozen=True, eq=False)
class Plot:
    """A method's working, in the units that people read."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    grid: Grid | None = None
    caption: str = ""
    axes: Literal["linear", "y down", "log-log", "map", "section"] = "linear"


@dataclass(frozen=True, eq=False)
class Interface:
    x_m: Floats
    depth_m: Floats  # vertically below the ground; NaN where it is not resolved


@dataclass(frozen=True, eq=False)
class Profile:
    """The ground above a section. `x_m` rises; the rest are the survey's own coordinates."""

    x_m: Floats
    points: Floats  # x, y, z of each


@dataclass(frozen=True, eq=False)
class Restart:
    """What lets an inversion of nearly the same data start from this one's end."""

    model: Grid  # whole, also where it is not resolved
    smoothing: float
    count: int  # of the data


@dataclass(frozen=True, eq=False)
class Section:
    """A grid's `x` is along the profile, and its `y` is the depth below the ground, in metres.

    Layered methods give `velocities_m_s` and `interfaces`, and the others give `grids`, of which
    the first is the section itself.
    """

    profile: Profile
    grids: tuple[Grid, ...] = ()
    velocities_m_s: tuple[float, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    modelled_s: Floats | None = None  # the section's own first arrival for each pick; NaN if none
    misfit: float | None = None  # of a resistivity section: rms, as a share
    plots: tuple[Plot, ...] = ()
    notes: tuple[str, ...] = ()  # whole sentences, for the crew
    tables: dict[str, dict[str, Floats]] = field(default_factory=dict)  # name, then columns
    restart: Restart | None = None
