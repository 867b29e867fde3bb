"""The report's resistivity plots. Each draws on the axes that it is given last."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from acquire.outputs.report._document import COLOURS
from acquire.outputs.report._drawing import (
    ALONG,
    BLUE,
    as_a_map,
    colour_bar,
    dot_area,
    plain_log_ticks,
)
from qc import Flags, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RED = COLOURS["redo"]
_LEAST_PCT = 1e-3  # a pair that agrees to the last digit is drawn here


@dataclass(frozen=True, eq=False)
class Dots:
    """The readings that have a place."""

    places: Floats
    depth_m: Floats
    ohm_m: Floats
    chargeability: Floats
    sound: Flags

    @property
    def drawable(self) -> Flags:
        return self.ohm_m > 0


def pseudosection(dots: Dots, along_m: Floats, axes: Axes) -> None:
    _colour(axes, dots, np.c_[along_m, dots.depth_m], np.ones_like(dots.sound))
    _as_a_section(axes, dots)


def ip_pseudosection(dots: Dots, along_m: Floats, axes: Axes) -> None:
    rows = dots.sound & np.isfinite(dots.chargeability)
    milli, area = 1e3 * dots.chargeability[rows], 1.5 * dot_area(len(rows))
    squares = axes.scatter(along_m[rows], dots.depth_m[rows], area, milli, marker="s", lw=0)
    squares.set(cmap="plasma", clim=np.quantile(milli, (0.02, 0.98)))
    colour_bar(axes, squares, "Chargeability (mV/V)")
    _as_a_section(axes, dots)


def _as_a_section(axes: Axes, dots: Dots) -> None:
    axes.set(xlabel=ALONG, ylabel="Pseudo-depth (m)", ylim=(1.06 * dots.depth_m.max(), 0))


def depth_slice(dots: Dots, rows: Flags, axes: Axes) -> None:
    axes.update_datalim(dots.places[:, :2])  # so that the slices can be compared
    _colour(axes, dots, dots.places[:, :2], rows)
    as_a_map(axes)


def _colour(axes: Axes, dots: Dots, places: Floats, rows: Flags) -> None:
    from matplotlib.colors import LogNorm

    good = dots.drawable & dots.sound
    low, high = np.quantile(dots.ohm_m[good if good.any() else dots.drawable], (0.01, 0.99))
    shown, area = rows & good, 1.5 * dot_area(int(rows.sum()))
    scale = LogNorm(low / 1.05, high * 1.05)
    x, y, crossed = places[:, 0], places[:, 1], rows & ~good
    squares = axes.scatter(x[shown], y[shown], area, dots.ohm_m[shown], marker="s", lw=0)
    squares.set_norm(scale)
    axes.scatter(x[crossed], y[crossed], 0.5 * area, _RED, marker="x", lw=0.7)
    colour_bar(axes, squares, "Apparent resistivity (Ω m)", log=True)


def contacts(ohm: dict[int, float], flagged: Collection[int], axes: Axes) -> None:
    for label, hatch, colour in (("Not flagged", "", BLUE), ("Flagged", "////", _RED)):
        if these := [e for e in ohm if (e in flagged) == (label == "Flagged")]:
            kilo_ohms = [ohm[electrode] / 1e3 for electrode in these]
            axes.bar(these, kilo_ohms, color=colour, hatch=hatch, label=label)
    if beyond := [electrode for electrode in flagged if electrode not in ohm]:
        top = 1.1e-3 * max(ohm.values(), default=1e3)
        axes.plot(beyond, [top] * len(beyond), "x", c=_RED, label="Open, or too high to measure")
    axes.set(xlabel="Electrode", ylabel="Contact resistance (kΩ)")
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", integer=True)


def reciprocals(
    ohm: Floats, error_pct: Floats, sound: Flags, model: tuple[Floats, Floats] | None, axes: Axes
) -> None:
    error_pct, area = np.maximum(error_pct, _LEAST_PCT), 0.5 * dot_area(len(ohm))
    axes.set(xscale="log", yscale="log", xlabel="Resistance (Ω)", ylabel="Difference (%)")
    if sound.any():
        axes.scatter(ohm[sound], error_pct[sound], area, BLUE, lw=0, alpha=0.6, label="OK")
    if not sound.all():
        axes.scatter(ohm[~sound], error_pct[~sound], 14, _RED, marker="x", lw=0.7, label="Flagged")
    if model is not None:
        axes.plot(*model, c="black", label="Model")
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
