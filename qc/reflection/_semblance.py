"""How well each hyperbola fits a midpoint gather, and the velocities of those that fit best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter

from qc._arrays import Floats
from qc.reflection._moveout import Traces, Velocities, flattened, sampled

FEWEST_OFFSETS = 6
_TRIED_M_S = np.geomspace(100, 6000, 240)
_LEAST_SEMBLANCE = 0.3
_LEAST_GAIN = 6.0  # the stack's power over what unrelated traces would give
_SLOWER = 0.95  # a reflection below a faster one, and slower than this, is taken for a multiple


@dataclass(frozen=True, eq=False)
class Semblance:
    """A row for each velocity, a column for each time. 1 is a perfect fit, and 0 is chance."""

    velocity_m_s: Floats
    values: Floats
    peaks: Velocities | None


def semblance(gather: Traces, period_s: float) -> Semblance:
    """(sum of a)^2 / (n * sum of a^2) along each hyperbola, over about a period.

    The mutes leave n different everywhere, so the 1 / n that noise would score is taken off.
    """
    stacked, apart, fold = np.zeros((3, len(_TRIED_M_S), gather.samples.shape[1]))
    for row, velocity_m_s in enumerate(_TRIED_M_S):
        flat = flattened(gather, velocity_m_s)
        flat[muted := np.isnan(flat)] = 0
        stacked[row], apart[row] = flat.sum(axis=0) ** 2, (flat**2).sum(axis=0)
        fold[row] = (~muted).sum(axis=0)
    period = period_s / gather.interval_s
    stacked, most, apart = gaussian_filter1d([stacked, fold * apart, apart], 0.35 * period)
    values = np.clip((stacked - apart) / (most - apart + 1e-30), 0, 1) * (fold >= FEWEST_OFFSETS)
    clear = (values > _LEAST_SEMBLANCE) & (stacked > _LEAST_GAIN * apart)
    # Semblance is as high on a wavelet's faint tail as at its heart, where the velocity is true.
    strength = values * stacked / np.maximum(fold, 1)
    tops = clear & (strength == maximum_filter(strength, (15, 2 * round(period) + 1)))
    found: dict[float, float] = {}
    for row, column in np.argwhere(tops)[np.argsort(-strength[tops])].tolist():
        time_s, top_m_s = column * gather.interval_s, _summit(values[:, column], row)
        if top_m_s is None or not _is_curved(gather, time_s, top_m_s, period_s):
            continue
        if all(_agree((time_s, top_m_s), other, period_s) for other in found.items()):
            found[time_s] = top_m_s
    times_s = tuple(sorted(found))
    peaks = Velocities(times_s, tuple(found[t] for t in times_s)) if found else None
    return Semblance(_TRIED_M_S, values, peaks)


def _summit(values: Floats, row: int) -> float | None:
    """The middle of a peak, unless the offsets are too short to close it on both sides."""
    low = np.flatnonzero(values < 0.7 * values[row])
    if not len(low) or not low[0] < row < low[-1]:
        return None
    peak = slice(low[low < row][-1] + 1, low[low > row][0])
    weights = (values[peak] - 0.7 * values[row]) ** 2 + 1e-30
    return float(np.average(_TRIED_M_S[peak] ** -2.0, weights=weights) ** -0.5)


def _is_curved(gather: Traces, time_s: float, velocity_m_s: float, period_s: float) -> bool:
    """Refractions and ground roll fit a part of some hyperbola, but a straight line better."""
    used = np.isfinite(flattened(gather, velocity_m_s)[:, round(time_s / gather.interval_s)])
    if used.sum() < FEWEST_OFFSETS:
        return False
    offset_m, samples = gather.offset_m[used], gather.samples[used]
    around_s = period_s * np.linspace(-0.75, 0.75, 19)

    def power(path_s: Floats) -> float:
        along = sampled(samples, (path_s[:, None] + around_s) / gather.interval_s)
        return float((np.nansum(along, axis=0) ** 2).sum())

    curve_s = np.hypot(time_s, offset_m / velocity_m_s)
    line_s = np.polyval(np.polyfit(offset_m, curve_s, 1), offset_m)
    tilt_s = period_s * (offset_m - offset_m.mean()) / np.ptp(offset_m)
    return power(curve_s) > max(power(line_s + k * tilt_s) for k in np.linspace(-1, 1, 21))


def _agree(one: tuple[float, float], other: tuple[float, float], period_s: float) -> bool:
    """Whether both can be primaries, with a velocity between them (Dix) that rock can have."""
    (early_s, above_m_s), (late_s, below_m_s) = sorted([one, other])
    if late_s - early_s < 1.5 * period_s or below_m_s < _SLOWER * above_m_s:
        return False
    between = (below_m_s**2 * late_s - above_m_s**2 * early_s) / (late_s - early_s)
    return between < _TRIED_M_S[-1] ** 2
