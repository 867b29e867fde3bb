"""Traces as grids that are small enough for a tablet."""

from __future__ import annotations

import numpy as np

from qc._arrays import Floats
from qc.sections._section import Grid, Plot, Series
from qc.sections.convolution._interferometry import repicked
from qc.sections.convolution._records import Records
from qc.sections.convolution._supervirtual import supervirtual
from qc.sections.layered import ALONG

MOST_CELLS = 200


def traces_grid(x_m: Floats, time_s: Floats, traces: Floats) -> Grid:
    """One trace for each of `x_m`, which rises, scaled to its own peak."""
    across, down = (slice(None, None, -(-len(axis) // MOST_CELLS)) for axis in (x_m, time_s))
    scaled = traces / (np.abs(traces).max(axis=1, keepdims=True) + 1e-300)
    label = "Amplitude (share of the trace's peak)"
    return Grid(x_m[across], 1e3 * time_s[down], scaled[across, down].T, label, "signed")


def before_and_after(records: Records, crossover_m: float) -> list[Plot]:
    """The shot with the longest offsets, if other shots can strengthen it."""
    arrivals, period_s = records.arrivals, records.period_s
    number = max(records.in_order(), key=lambda i: arrivals.shots[i].offset_m.max())
    shot, record = arrivals.shots[number], records.of(number)
    stack = supervirtual(records, number, crossover_m)
    if not stack.fold.any():
        return []
    x_m, rows = np.unique(arrivals.frame.along(shot.receivers), return_index=True)
    time_s, expected_s = record.gather.times_s, record.expected_s[rows, None]
    shown = (time_s > expected_s.min() - period_s) & (time_s < expected_s.max() + period_s)
    before_coda = np.clip(4 * (expected_s + period_s - time_s) / period_s, 0, 1)
    gain = np.median(stack.gain[stack.fold > 0])
    versions = {
        "as recorded": (record.gather, shot, "The coda is muted."),
        "strengthened": (
            stack.gather,
            repicked(records, number, stack),
            f"Other shots raise its head waves about {gain:.1f} times over the noise. "
            "The sections use these picks only with strengthen = true.",
        ),
    }
    plots = []
    for name, (gather, picked, caption) in versions.items():
        traces = np.where(record.live[rows, None], gather.samples[rows] * before_coda, np.nan)
        picks_ms = 1e3 * (picked.time_s[rows] - arrivals.trigger_s[number])
        grid = traces_grid(x_m, time_s[shown], traces[:, shown])
        series, title = (Series("Picks", x_m, picks_ms, "dots"),), f"Shot {shot.label}, {name}"
        plots.append(Plot(title, ALONG, "Time (ms)", series, grid, caption, "y down"))
    return plots
