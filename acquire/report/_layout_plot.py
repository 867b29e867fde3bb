"""The report's map of the stations, and of the findings among them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from acquire.report._document import COLOURS, PLAIN
from acquire.report._drawing import ALONG, BLUE, as_a_map, dot_area
from qc._arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STATIONS = {"geophone": ("v", PLAIN), "shot point": ("*", BLUE), "electrode": ("o", PLAIN)}
_FAULTS = {"watch": ("^", 130), "redo": ("s", 110)}


def marks(places: dict[str, Floats], is_line: bool, axes: Axes) -> None:
    """By kind of station or severity. On a line the columns are distance and height."""
    from matplotlib.transforms import ScaledTranslation

    lift = ScaledTranslation(0, 0.13, axes.figure.dpi_scale_trans)
    for kind, (x, y) in ((kind, each.T) for kind, each in places.items()):
        if kind in _STATIONS:
            marker, colour = _STATIONS[kind]
            area = dot_area(5 * len(x)) * (2.5 if marker == "*" else 1)
            dots = axes.scatter(x, y, area, colour, marker=marker, lw=0)
            dots.set_label(f"{kind}s".capitalize())
            if is_line and kind == "shot point":  # lifted, or it would hide its geophone
                dots.set_offset_transform(axes.transData + lift)
        else:
            marker, area = _FAULTS[kind]
            label = kind.capitalize()
            axes.scatter(x, y, area, "none", marker=marker, edgecolors=COLOURS[kind], label=label)
    if is_line:
        axes.set(xlabel=ALONG, ylabel="Height (m)", ymargin=0.25)
        if not np.ptp(heights := np.vstack(list(places.values()))[:, 1]):
            axes.set(ylim=(heights[0] - 1, heights[0] + 1), yticks=heights[:1])
    else:
        as_a_map(axes)
