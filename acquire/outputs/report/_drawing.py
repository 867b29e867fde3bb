"""What the report's plots share. Matplotlib is slow to load, so it is imported only to draw."""

from __future__ import annotations

import io
import logging
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from acquire.outputs.report._document import Picture, Plot
from qc import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

ALONG = "Distance along the line (m)"
BLUE = "#1f4e9c"
_WIDTH_IN = 7.0
_DPI = 170
# Fixed margins, with room for a northing: Matplotlib's own layout doubles the time of a plot.
_LEFT_IN, _RIGHT_IN, _BOTTOM_IN, _TOP_IN = 0.82, 0.15, 0.42, 0.08
_LEGEND_COLUMNS, _ROW_IN = 5, 0.19
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.parse_math": False,  # a file's name may have dollar signs
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e2e2e2",
    "legend.frameon": False,
}
_log = logging.getLogger(__name__)


def drawn(plot: Plot) -> Picture | str:
    from matplotlib import style
    from matplotlib.figure import Figure

    try:
        with style.context(_STYLE, after_reset=True):
            figure = Figure((_WIDTH_IN, plot.height_in), _DPI)
            plot.draw(axes := figure.add_subplot())
            entries = len(axes.get_legend_handles_labels()[0])
            if entries:
                figure.legend(loc="upper center", ncols=_LEGEND_COLUMNS, borderaxespad=0)
            rows = math.ceil(entries / _LEGEND_COLUMNS) + bool(axes.get_title())
            top_in = _TOP_IN + _ROW_IN * rows
            figure.subplots_adjust(
                _LEFT_IN / _WIDTH_IN,
                _BOTTOM_IN / plot.height_in,
                1 - _RIGHT_IN / _WIDTH_IN,
                1 - top_in / plot.height_in,
            )
            figure.savefig(
                png := io.BytesIO(),
                format="png",
                metadata={"Software": None},
                pil_kwargs={"compress_level": 3},
            )
    except Exception as error:  # one strange plot must not cost the crew its log
        _log.debug("A plot failed", exc_info=True)
        return f"This plot could not be drawn ({error or type(error).__name__}): {plot.caption}"
    return Picture(plot.caption, png.getvalue(), plot.height_in / _WIDTH_IN)


def colour_bar(axes: Axes, colours: ScalarMappable, label: str, *, log: bool = False) -> None:
    bar = axes.figure.colorbar(colours, ax=axes, label=label, pad=0.02, fraction=0.11)
    if log:
        plain_log_ticks(bar.ax.yaxis)


def plain_log_ticks(axis: Any) -> None:
    """Numbers as a crew writes them, and enough of them where the range is under a decade."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    steps = [1] if high > 300 * low else [1, 2, 5] if high > 8 * low else [1, 2, 3, 5, 7]
    axis.set_major_locator(LogLocator(subs=list(steps)) if high > 3 * low else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def as_a_map(axes: Axes) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.locator_params(axis="x", nbins=6)


def dot_area(count: int) -> float:
    return float(np.clip(9000 / max(count, 1), 3, 30))


def map_height_in(places: Floats) -> float:
    width_m, height_m = np.ptp(places[:, :2], axis=0)
    return float(np.clip(0.9 + 5.5 * height_m / (width_m + 1e-9), 2.0, 4.4))
