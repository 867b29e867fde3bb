"""The generalised reciprocal method, and plus-minus, which is the same with an XY of zero."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from qc._arrays import Flags, Floats
from qc.sections._arrivals import Arrivals
from qc.sections._section import Plot, Section, Series, UnsupportedError
from qc.sections.layered._assignment import ALONG, LEAST_CONTRAST, Layers
from qc.sections.layered._delays import Delays, System
from qc.sections.layered._ground import Ground, fitted, require_a_refractor, seen_by
from qc.sections.layered._nodes import Nodes
from qc.sections.layered._reciprocal import Analysis, Composite
from qc.sections.layered._smoothing import solve

_LEAST_POINTS = 4
_MOST_XY, _MOST_DRAWN = 16, 6
_SMOOTHER = 0.75  # how much smoother another XY must be, to displace the one that depths imply
_SURE = 0.007  # the relative error up to which the velocity function's slope is used


def plus_minus(arrivals: Arrivals, layers: Layers) -> Section:
    return grm(arrivals, layers, 0.0)


def grm(arrivals: Arrivals, layers: Layers, xy_m: float | None = None) -> Section:
    """`xy_m` is for the deepest refractor, and is the most that a shallower one may have."""
    arrivals.require_a_line()
    require_a_refractor(layers)
    system, first = fitted(arrivals, layers)
    guide = Ground.of(system, first, layers, seen_by(system, first, layers))
    delays, seen, x_m = first, guide.seen.copy(), system.nodes.places[:, 0]
    plots: list[Plot] = []
    notes: list[str] = []
    for number in range(layers.count - 1, 0, -1):
        is_main = not plots
        chosen, tried, why = _analyses(guide, number, xy_m, is_main)
        if chosen is None or not (is_main or len(chosen.x_m) > seen[number - 1].sum() / 2):
            notes.append(_one_sided(number, is_main))
            seen[number - 1] &= not is_main
            continue
        surface_s = np.interp(chosen.x_m, x_m, first.surface_s[number])
        delays, covered = _with(system, delays, number, chosen)
        seen[number - 1] = covered if is_main else covered | seen[number - 1]
        used_s = np.where(covered, delays.delays_s[number], np.nan)
        plots += [
            _velocity_plot(number, chosen, tried, float(first.slownesses_s_m[number])),
            _time_depth_plot(number, chosen, surface_s, Series("Used", x_m, 1e3 * used_s)),
        ]
        if why:
            notes.append(f"XY is {chosen.xy_m:.1f} m for interface {number}: {why}.")
            plots.append(_choice_plot(number, chosen, tried, notes[-1]))
    if not plots:
        raise UnsupportedError(
            f"It needs {_LEAST_POINTS} geophones that have one refractor's arrivals from both "
            f"sides{f', {xy_m:g} m apart' if xy_m else ''}. Shoot at both ends, and off each end "
            f"by {layers.crossovers_m[-1]:.0f} m or more."
        )
    return Ground.of(system, delays, layers, seen).section(plots, notes)


def _one_sided(number: int, is_main: bool) -> str:
    lack = f"Too few geophones have arrivals from interface {number} from both sides"
    if is_main:
        return f"{lack}, so it is not drawn. Shoot further off both ends."
    return f"{lack}, so it comes from time-terms."


def _analyses(
    guide: Ground, number: int, xy_m: float | None, is_main: bool
) -> tuple[Analysis | None, list[Analysis], str]:
    """The analysis to use, all that were tried, and the reason if there was a choice."""
    arrivals, own = guide.system.arrivals, guide.layers.layer == number
    is_forward = arrivals.receiver_m > arrivals.source_m
    ways = own & is_forward, own & (arrivals.receiver_m < arrivals.source_m)
    if not all(way.any() for way in ways):
        return None, [], ""
    forward, reverse = (Composite.of(guide.system, guide.delays, number, way) for way in ways)
    implied_m = _implied_xy_m(guide, number)
    steps = int(1.5 * implied_m / arrivals.spacing_m) + 3
    choices_m = arrivals.spacing_m * np.arange(0, steps, steps // _MOST_XY + 1)
    if xy_m is not None:
        choices_m = np.array([xy_m]) if is_main else choices_m[choices_m <= xy_m]
    tried = [Analysis.of(forward, reverse, float(choice_m)) for choice_m in choices_m]
    tried = [one for one in tried if len(one.x_m) >= _LEAST_POINTS]
    if not tried or (xy_m is not None and len(tried) == 1):
        return next(iter(tried), None), tried, ""
    nearest = min(tried, key=lambda one: abs(one.xy_m - implied_m))
    smoothest = min(tried, key=Analysis.roughness_s)
    by_chance = np.exp(-2 / np.sqrt(min(len(smoothest.x_m), len(nearest.x_m)) - 2))
    implied = f"the depths and velocities imply {implied_m:.1f} m"
    if smoothest.roughness_s() < min(_SMOOTHER, by_chance) * nearest.roughness_s():
        return smoothest, tried, f"its velocity function is the straightest, and {implied}"
    return nearest, tried, f"{implied}, and no other velocity function is clearly straighter"


def _implied_xy_m(guide: Ground, number: int) -> float:
    """At which both rays leave the refractor from one point."""
    own = guide.seen[number - 1]
    depths_m = np.median(guide.depths_m[:number, own if own.any() else slice(None)], axis=1)
    sines = guide.velocities_m_s[:number] / guide.velocities_m_s[number]
    return float(2 * np.diff(depths_m, prepend=0) @ np.tan(np.arcsin(sines)))


def _with(system: System, delays: Delays, number: int, chosen: Analysis) -> tuple[Delays, Flags]:
    """The delays with this refractor's time-depths and velocity put in, and where they reach."""
    spacing_m = system.arrivals.spacing_m
    smooth_s = _smoothed(chosen, spacing_m, delays.noise_s)
    curve = Composite(chosen.x_m, smooth_s, chosen.weights, spacing_m)
    time_depth_s = curve.at(system.nodes.places[:, 0])[0] + delays.surface_s[number]
    covered = np.isfinite(time_depth_s)
    delays_s, slownesses_s_m = delays.delays_s.copy(), delays.slownesses_s_m.copy()
    delays_s[number, covered] = time_depth_s[covered]
    shifts_m = delays.shifts_m.copy()
    shifts_m[number, number - 1] = chosen.xy_m / 2
    delays = replace(delays, delays_s=delays_s, shifts_m=shifts_m)
    slope_s_m, error, _ = chosen.line()
    slownesses_s_m[number] += slope_s_m
    revised = replace(delays, slownesses_s_m=slownesses_s_m)
    # A short stretch of overlap says less of the velocity than the whole branches do.
    is_sure = error * max(delays.noise_s, chosen.roughness_s()) < _SURE * slownesses_s_m[number]
    is_wide = len(chosen.x_m) > 0.5 * len(system.nodes)
    if not (is_sure and is_wide and revised.least_contrast > LEAST_CONTRAST):
        return delays, covered
    return revised, covered


def _smoothed(chosen: Analysis, spacing_m: float, noise_s: float) -> Floats:
    bends = Nodes(chosen.x_m[:, None], np.zeros(len(chosen.x_m)), spacing_m).bends
    normal = sparse.diags_array(chosen.weights, format="csr")
    return solve(normal, chosen.weights * chosen.time_depth_s, bends, np.ones(1), noise_s, 15).terms


def _velocity_plot(
    number: int, chosen: Analysis, tried: list[Analysis], slowness_s_m: float
) -> Plot:
    others = [one for one in tried if one is not chosen]
    others = others[:: len(others) // _MOST_DRAWN + 1]
    step_s = 4 * max(float(np.std(one.velocity_s)) for one in [chosen, *others])
    series = tuple(
        Series(
            f"XY {one.xy_m:.1f} m" + " (used)" * (one is chosen),
            one.x_m,
            1e3 * (one.velocity_s - one.velocity_s.mean() + rank * step_s),
        )
        for rank, one in enumerate(sorted([chosen, *others], key=lambda one: one.xy_m))
    )
    caption = f"The minus times, less the travel at {1 / slowness_s_m:,.0f} m/s. "
    caption += "A stretch that rises is slower than that, and one that falls is faster."
    caption += " The curves are set apart." * bool(others)
    title = f"Velocity analysis of layer {number + 1}"
    return Plot(title, ALONG, "Reduced time (ms)", series, None, caption)


def _time_depth_plot(number: int, chosen: Analysis, surface_s: Floats, used: Series) -> Plot:
    measured = Series("Measured", chosen.x_m, 1e3 * (chosen.time_depth_s + surface_s), "dots")
    caption = "Half the plus times, from all shots phantomed into one curve each way."
    title = f"Time-depths of interface {number}"
    return Plot(title, ALONG, "Time-depth (ms)", (measured, used), None, caption, "y down")


def _choice_plot(number: int, chosen: Analysis, tried: list[Analysis], caption: str) -> Plot:
    def series(name: str, some: list[Analysis]) -> Series:
        xy_m, roughness_s = np.array([(one.xy_m, one.roughness_s()) for one in some]).T
        return Series(name, xy_m, 1e3 * roughness_s, "line" if len(some) > 1 else "dots")

    both = series("Tried", tried), series("Used", [chosen])
    title = f"Choice of XY for interface {number}"
    return Plot(title, "XY (m)", "Roughness of the velocity function (ms)", both, None, caption)
