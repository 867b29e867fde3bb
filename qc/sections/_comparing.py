"""Which refraction section to show first, and how far the methods disagree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from qc._arrays import Floats
from qc.sections._pictures import depth_at_m, ground_m
from qc.sections._section import Grid, Section, Series

BAND = "Range of the methods"
_PLAINLY_BETTER = 0.8  # of the layers' misfit
_AS_GOOD_AS_PICKS_S = 0.00025  # nobody picks field records more closely
_COLUMNS = 80


def layers_suffice(layers_rms_s: float, tomogram_rms_s: float) -> bool:
    """A tomogram has many more unknowns, so it fits somewhat better whatever the ground."""
    return layers_rms_s < max(tomogram_rms_s / _PLAINLY_BETTER, _AS_GOOD_AS_PICKS_S)


def depth_bands(layered: Section, others: Sequence[Section]) -> Iterator[tuple[Series, float]]:
    """For each interface, the band that holds every method's depth to it, and its usual width.

    In a section of velocities, it is where the velocity is halfway between the two layers'.
    """
    x_m = np.linspace(layered.profile.x_m[0], layered.profile.x_m[-1], _COLUMNS)
    for index, own in enumerate(layered.interfaces):
        halfway_m_s = float(np.sqrt(np.prod(layered.velocities_m_s[index : index + 2])))
        depths_m = [depth_at_m(own, x_m)]
        for other in others:
            if len(other.interfaces) > index:
                depths_m.append(depth_at_m(other.interfaces[index], x_m))
            elif other.grids and not other.velocities_m_s:
                depths_m.append(_contour_m(other.grids[0], halfway_m_s, x_m))
        if (known := np.isfinite(depths_m).sum(axis=0) > 1).sum() > 1:
            least_m, most_m = (
                f(np.array(depths_m)[:, known], axis=0) for f in (np.nanmin, np.nanmax)
            )
            round_m = np.r_[x_m[known], x_m[known][::-1]]
            outline_m = ground_m(layered, round_m) - np.r_[least_m, most_m[::-1]]
            yield Series(BAND, round_m, outline_m, "band"), float(np.median(most_m - least_m))


def _contour_m(grid: Grid, value: float, x_m: Floats) -> Floats:
    rising = np.maximum.accumulate(np.nan_to_num(grid.values), axis=0)
    depths_m = [np.interp(value, column, grid.y, right=np.nan) for column in rising.T]
    return np.interp(x_m, grid.x, depths_m, np.nan, np.nan)
