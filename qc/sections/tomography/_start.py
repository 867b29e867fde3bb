"""The ground that the inversion sets out from."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter

from qc._arrays import Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Grid
from qc.sections.rays import velocity_at
from qc.sections.tomography._inversion import FASTEST_M_S, SLOWEST_M_S
from qc.sections.xtv import XtvOptions, merge, midpoint_curves, strip_each

_MOST_COLUMNS = 40


def rough_xtv(arrivals: Arrivals, options: XtvOptions) -> Grid | None:
    """A few columns are enough for a start that is to be smoothed."""
    span_m = arrivals.receiver_m
    step_m = max(float(np.median(arrivals.offset_m)), arrivals.spacing_m)
    count = np.clip(round(np.ptp(span_m) / step_m), 3, _MOST_COLUMNS)
    middles_m = np.linspace(span_m.min(), span_m.max(), 2 * count + 1)[1::2]
    curves = midpoint_curves(arrivals, arrivals.profile, middles_m, sharpen=False)
    columns = strip_each(curves, options.starting_rules())
    if not any(column.depth_m for column in columns):
        return None
    return merge(middles_m, columns, options.start_interpolated)


def from_xtv(
    arrivals: Arrivals, options: XtvOptions, x_m: Floats, depth_m: Floats
) -> Floats | None:
    """Log velocity, [x, depth], smoothed lest its artefacts trap the first rays."""
    if (grid := rough_xtv(arrivals, options)) is None:
        return None
    step_m = max(float(np.median(arrivals.offset_m)), arrivals.spacing_m)
    rising = np.maximum.accumulate(np.log(velocity_at(grid, x_m, depth_m)), axis=1)
    return np.asarray(gaussian_filter(rising, (step_m / 2 / (x_m[1] - x_m[0]), 1), mode="nearest"))


def from_gradient(offset_m: Floats, time_s: Floats, x_m: Floats, depth_m: Floats) -> Floats:
    """Log velocity, [x, depth], of the linear gradient that fits the picks best.

    Its times are 2 / k asinh(k x / 2 v), so each length v / k leaves only a scale to find.
    """
    usable = np.flatnonzero((offset_m > 0) & (time_s > 0))
    usable = usable[:: len(usable) // 500 + 1]
    length_m = offset_m.max() * np.geomspace(0.003, 3, 30)[:, None]
    top_m_s = 2 * length_m * np.arcsinh(offset_m[usable] / (2 * length_m)) / time_s[usable]
    usual_m_s = np.median(top_m_s, axis=1, keepdims=True)
    best = np.argmin(np.abs(np.log(top_m_s / usual_m_s)).mean(axis=1))
    velocity_m_s = np.clip(
        usual_m_s[best] * (1 + depth_m / length_m[best]), SLOWEST_M_S, FASTEST_M_S
    )
    return np.tile(np.log(velocity_m_s), (len(x_m), 1))
