"""The ground on a grid, and what that grid allows."""

import math
from dataclasses import dataclass

from qc import Floats

PADDING = 32  # absorbing nodes beyond each side and the bottom, the last of them fixed
_SHARE_OF_LIMIT = 0.99
_NODES_PER_WAVELENGTH = 10  # waves that short travel 1.6 % too slowly
_HIGHEST_OVER_PEAK = 2.0  # where a Ricker wavelet's spectrum is down to a fifth


@dataclass(frozen=True, eq=False)
class Medium:
    """Node (row k, column i) is at depth k dz and x = x0 + i dx. Row 0 is the free surface.

    `quality` is Q at the source's frequency, node by node; None is no attenuation.
    """

    velocity_m_s: Floats
    dx_m: float
    dz_m: float
    x0_m: float = 0.0
    quality: Floats | None = None

    def __post_init__(self) -> None:
        shape = self.velocity_m_s.shape
        if len(shape) != 2 or min(shape) < 2:
            raise ValueError(f"The grid needs at least 2 rows and 2 columns, not {shape}.")
        if not (0 < self.dx_m < math.inf and 0 < self.dz_m < math.inf):
            raise ValueError(f"Grid spacings must be above 0, not {self.dx_m} and {self.dz_m} m.")
        if not (self.velocity_m_s.min() > 0 and self.velocity_m_s.max() < math.inf):
            raise ValueError("Every velocity must be a finite number above 0.")
        if self.quality is not None and not (
            self.quality.shape == shape and self.quality.min() > 0
        ):
            raise ValueError("Q must be above 0, with one value for each node.")

    def step_s(self) -> float:
        """Just inside the stability limit, v dt sqrt(1 / dx^2 + 1 / dz^2) <= 1."""
        fastest_m_s = float(self.velocity_m_s.max())
        return _SHARE_OF_LIMIT / (fastest_m_s * math.hypot(1 / self.dx_m, 1 / self.dz_m))

    def dispersion(self, frequency_hz: float) -> str | None:
        """A warning if the grid is too coarse for a Ricker wavelet of this peak frequency."""
        slowest_m_s = float(self.velocity_m_s.min())
        wavelength_m = slowest_m_s / (_HIGHEST_OVER_PEAK * frequency_hz)
        coarsest_m = max(self.dx_m, self.dz_m)
        needed_m = wavelength_m / _NODES_PER_WAVELENGTH
        if coarsest_m <= needed_m * (1 + 1e-9):
            return None
        return (
            f"The grid will disperse: at {slowest_m_s:g} m/s the shortest waves of a "
            f"{frequency_hz:g} Hz source span {_rounded_down(wavelength_m / coarsest_m):g} nodes, "
            f"and need {_NODES_PER_WAVELENGTH}. Arrivals will ring and come late. "
            f"Use a spacing of {_rounded_down(needed_m):g} m or less, or a source of "
            f"{_rounded_down(frequency_hz * needed_m / coarsest_m):g} Hz or less."
        )


def bytes_needed(
    rows: int, columns: int, snapshots: int = 0, receivers: int = 0, steps: int = 0
) -> int:
    """The most memory that one shot takes, with attenuation and the medium itself."""
    padded = (rows + PADDING) * (columns + 3 * PADDING)
    absorbing = 3 * PADDING * (2 * rows + columns + 5 * PADDING)
    grids = 8 * padded + absorbing + (4 + snapshots) * rows * columns
    return 4 * (grids + (10 * receivers + 12) * steps)


def _rounded_down(value: float) -> float:
    """To two figures, so that following the advice ends the warning."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.floor(value / unit + 1e-9) * unit
