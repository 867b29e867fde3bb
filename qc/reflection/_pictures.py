"""The quick looks as plots."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from qc._arrays import Floats, Ints
from qc.reflection._line import Look
from qc.reflection._moveout import Traces, flattened
from qc.reflection._semblance import FEWEST_OFFSETS
from qc.reflection._spectra import amplitude_spectra
from qc.sections import Grid, Plot, Series, UnsupportedError
from qc.seismic import Gather

_TIME, _HERTZ = "Two-way time (ms)", "Frequency (Hz)"
_MOST_FREQUENCIES = 250
_RANGE_DB = 60
_LEAST_QUIET_S = 0.01


def spectrum_plots(gather: Gather, picks_s: Floats, label: str) -> list[Plot]:
    """Flat channels are left out. The curves are medians, so the nearest traces do not rule."""
    live = np.ptp(gather.samples, axis=1) > 0
    if not live.any():
        raise UnsupportedError(f"Every channel of shot {label} is flat.")
    hertz, whole = amplitude_spectra(gather)
    whole[~live] = np.nan
    curves = {"Whole record": np.median(whole[live], axis=0)}
    caption = "Too little comes before the first breaks to show the noise."
    if (quiet := live & (picks_s > gather.start_s + _LEAST_QUIET_S)).any():
        noise = amplitude_spectra(
            replace(gather, samples=gather.samples[quiet]), last_s=picks_s[quiet]
        )
        curves["Before the first breaks"] = np.median(noise[1], axis=0)
        caption = "Where the two curves meet, there is only noise."
    usual = curves["Whole record"]
    most = np.searchsorted(np.cumsum(usual**2), 0.99 * (usual**2).sum())
    count = min(len(hertz), max(4 * int(most), 32))
    block = count // _MOST_FREQUENCIES + 1
    shown = np.arange(block // 2 + 1, count, block)

    def decibels(amplitude: Floats, top: Floats) -> Floats:
        power = uniform_filter1d((amplitude / (top + 1e-300)) ** 2, block)[..., shown]
        return 10 * np.log10(np.maximum(power, 1e-12))

    series = tuple(Series(k, hertz[shown], decibels(v, usual.max())) for k, v in curves.items())
    each = np.maximum(decibels(whole, whole.max(axis=1, keepdims=True)), -_RANGE_DB)
    grid = Grid(np.arange(1.0, len(live) + 1), hertz[shown], each.T, "Below its peak (dB)")
    caption = f"The median channel peaks at {hertz[np.argmax(usual)]:.0f} Hz. {caption}"
    hum = "Hum is a level stripe. A blank channel is flat."
    return [
        Plot(f"Spectrum of shot {label}", _HERTZ, "Amplitude (dB)", series, caption=caption),
        Plot("Spectrum of each channel", "Channel", _HERTZ, grid=grid, caption=hum),
    ]


def reflection_plots(look: Look) -> dict[str, Plot]:
    times_s, gather = look.gather.times_s, look.gather
    place = f"at {look.at_m:.1f} m"

    def picture(title: str, x_label: str, x: Floats, rows: Floats, caption: str) -> Plot:
        grid = Grid(x, 1e3 * times_s, rows.T, "Amplitude", "signed")
        return Plot(title, x_label, _TIME, grid=grid, caption=caption, axes="y down")

    def by_offset(title: str, rows: Floats, caption: str) -> Plot:
        return picture(title, "Offset (m)", gather.offset_m, rows, caption)

    flat = flattened(gather, look.velocities.at(times_s))
    stacked = f"{look.shots} shot points, with a fold of up to {look.fold.max()}. {look.origin}"
    filled = _filled(look.fold)
    along = "Midpoint (m)", look.along_m[filled]
    return {
        "stack": picture("Brute stack", *along, look.stack[filled], stacked),
        "migration": picture("Migration", *along, look.migration[filled], _about_migration(look)),
        "gather": by_offset(f"Midpoint gather {place}", gather.samples, _about(gather)),
        "flattened": by_offset("After NMO", flat, "At the right velocity a reflection is level."),
        "semblance": _semblance_plot(look, f"Semblance {place}"),
    }


def _filled(fold: Ints) -> Ints:
    """The bins to draw. A lone empty one is left to its neighbours, but a gap stays blank."""
    padded = np.pad(fold, 1)
    return np.flatnonzero((fold > 0) | (padded[:-2] == 0) | (padded[2:] == 0))


def _about_migration(look: Look) -> str:
    """Where the Fresnel zone is wider than the line, all comes out as level stripes."""
    said, times_s = (
        "Dips are moved into place. Arcs near the ends are not real.",
        look.gather.times_s,
    )
    zone_m = look.velocities.at(times_s) * np.sqrt(times_s * look.period_s)
    if len(beyond_s := times_s[zone_m > np.ptp(look.along_m)]):
        said += f" Nor are the stripes below {1e3 * beyond_s[0]:.0f} ms: the line is too short."
    return said


def _about(gather: Traces) -> str:
    if not len(gather.offset_m):
        return "No trace has its midpoint here."
    return "A reflection curves down with offset. The first breaks are muted."


def _semblance_plot(look: Look, title: str) -> Plot:
    found, times_s = look.semblance, look.gather.times_s
    fastest_m_s = max(*look.velocities.m_s, *(found.peaks.m_s if found.peaks else [1000.0]))
    shown = found.velocity_m_s <= 2 * fastest_m_s
    grid = Grid(
        found.velocity_m_s[shown], 1e3 * times_s[::2], found.values[shown, ::2].T, "Semblance"
    )
    knots_s = np.unique([0, *look.velocities.times_s, times_s[-1]])
    series = [Series("Stacked with", look.velocities.at(knots_s), 1e3 * knots_s)]
    caption = "No reflection stands out here."
    if peaks := found.peaks:
        series.append(Series("Peaks", np.array(peaks.m_s), 1e3 * np.array(peaks.times_s), "dots"))
        caption = "Each peak is a hyperbola that fits. Check it in the gather."
    elif (offsets := len(look.gather.offset_m)) < FEWEST_OFFSETS:
        caption = f"Semblance needs {FEWEST_OFFSETS} offsets, and this midpoint has {offsets}."
    return Plot(title, "Velocity (m/s)", _TIME, tuple(series), grid, caption, "y down")
