"""An example gather, with its picks."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from acquire.analysis import State
from acquire.outputs.report._arrivals import place
from acquire.outputs.report._document import COLOURS, Plot
from drivers import UnreadableError
from qc import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SAMPLES = 400
_AFTER_THE_LAST_PICK = 1.4  # times its time
_SWING = 0.6  # of the way to the next trace


def example_gather(state: State) -> Plot | None:
    """The best-picked shot with no trigger error, and of those the one with the longest offset."""
    shots = [p.shot for p in state.seismic.points if p.shot.traces and not p.trigger_s]
    if not (shots := [shot for shot in shots if np.nanmax(shot.time_s, initial=0) > 0]):
        return None
    shot = max(shots, key=lambda one: (round(one.picked.mean(), 1), one.offset_m.max()))
    assert shot.traces is not None
    try:
        gather = shot.traces.load()
    except UnreadableError:
        return None
    time_s = gather.start_s + gather.interval_s * np.arange(gather.samples.shape[1])
    last_s = _AFTER_THE_LAST_PICK * float(np.nanmax(shot.time_s))
    shown = np.flatnonzero((time_s >= -0.05 * last_s) & (time_s <= last_s))
    shown = shown[:: len(shown) // _MOST_SAMPLES + 1]
    samples = np.nan_to_num(gather.samples[:, shown].astype(float))
    samples -= np.median(samples[:, : len(shown) // 20 + 1], axis=1, keepdims=True)
    # Each is scaled to its first cycle or so, or the ground roll would leave that flat.
    early = time_s[shown] <= np.nan_to_num(shot.time_s, nan=last_s)[:, None] + 0.15 * last_s
    samples /= np.abs(samples * early).max(axis=1, keepdims=True) + 1e-30
    caption = f"Shot {shot.label}, at {place(state, shot.source)}, with its first breaks."
    return Plot(caption, 2.0, partial(_wiggles, time_s[shown], samples.clip(-1, 1), shot.time_s))


def _wiggles(time_s: Floats, samples: Floats, picks_s: Floats, axes: Axes) -> None:
    from matplotlib.collections import LineCollection

    channels = np.arange(1, len(samples) + 1)
    across, down = np.broadcast_arrays(channels[:, None] + _SWING * samples, 1e3 * time_s)
    axes.add_collection(LineCollection(list(np.dstack([across, down])), colors="black", lw=0.4))
    axes.plot(channels, 1e3 * picks_s, "_", c=COLOURS["redo"], ms=6, mew=1.2)
    axes.set(xlim=(0, len(samples) + 1), ylim=(1e3 * time_s[-1], 1e3 * time_s[0]))
    axes.set(xlabel="Channel", ylabel="Time (ms)")
    axes.grid(False)
