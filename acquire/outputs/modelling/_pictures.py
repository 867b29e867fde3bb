"""Pictures of a model, and of the waves in it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from acquire.outputs.modelling._ground import Layers
from acquire.outputs.modelling._model import Model
from acquire.outputs.modelling._shooting import Wavefield
from acquire.outputs.report import ALONG, Plot, colour_bar
from qc import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PIXELS = 1500
_FAINTEST = 0.003  # of the peak; head waves are a hundred times weaker than the direct wave


def pictures(model: Model, field: Wavefield) -> Iterator[tuple[str, Plot]]:
    """Each with its file's name."""
    medium = field.medium
    rows, columns = medium.velocity_m_s.shape
    height_in = float(np.clip(0.9 + 5.5 * rows * medium.dz_m / (columns * medium.dx_m), 2.2, 6))
    yield "velocity.png", Plot(model.name, height_in, partial(_velocity, model, field))
    for time_s, pressure in zip(model.recording.snapshots_s, field.snapshots, strict=True):
        title = f"{1e3 * time_s:g} ms after the shot at {field.blow.source_m:g} m"
        draw = partial(_snapshot, model, field, pressure, title)
        yield f"wavefield-{1e3 * time_s:05.1f}ms.png", Plot(title, height_in, draw)


def _velocity(model: Model, field: Wavefield, axes: Axes) -> None:
    image = _image(model, field, field.medium.velocity_m_s, axes, cmap="viridis")
    colour_bar(axes, image, "Velocity (m/s)")
    axes.set_title(model.name)


def _snapshot(model: Model, field: Wavefield, pressure: Floats, title: str, axes: Axes) -> None:
    from matplotlib.colors import AsinhNorm

    share = pressure / (np.abs(pressure).max() or 1.0)
    image = _image(model, field, share, axes, cmap="RdBu_r", norm=AsinhNorm(_FAINTEST, -1, 1))
    ticks = [-1, -0.1, -0.01, 0, 0.01, 0.1, 1]
    bar = axes.figure.colorbar(image, ax=axes, ticks=ticks, format="%g", pad=0.02)
    bar.set_label("Pressure, over its peak")
    axes.set_title(title)


def _image(model: Model, field: Wavefield, values: Floats, axes: Axes, **colours: Any) -> Any:
    medium, (rows, columns) = field.medium, values.shape
    x_m, bottom_m = medium.x0_m + medium.dx_m * np.arange(columns), medium.dz_m * (rows - 1)
    thinned = values[:: 1 + rows // _MOST_PIXELS, :: 1 + columns // _MOST_PIXELS]
    image = axes.imshow(thinned, extent=(x_m[0], x_m[-1], bottom_m, 0), aspect="auto", **colours)
    for base in model.ground.bases if isinstance(model.ground, Layers) else ():
        axes.plot(x_m, base(x_m), "k-", lw=0.6)
    receivers_m = field.blow.receivers_m
    axes.plot(receivers_m, 0 * receivers_m, "kv", ms=3, clip_on=False)
    axes.plot(field.blow.source_m, 0, "*", color="orange", mec="k", mew=0.5, ms=10, clip_on=False)
    axes.set(xlabel=ALONG, ylabel="Depth (m)")
    axes.grid(visible=False)
    return image
