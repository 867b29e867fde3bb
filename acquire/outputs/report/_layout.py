"""Where everything stood."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from acquire.analysis import State
from acquire.outputs.report._document import COLOURS, PLAIN, Plot
from acquire.outputs.report._drawing import ALONG, BLUE, as_a_map, dot_area
from qc import Floats, Frame, Severity, metres
from qc.seismic import Shot

Survey = Literal["seismic", "resistivity"]
_KINDS = {"seismic": ("geophone", "shot point"), "resistivity": ("electrode",)}


def stations_of(state: State, survey: Survey) -> dict[str, Floats]:
    known = _stations(state)
    return {kind: known[kind] for kind in _KINDS[survey] if len(known[kind])}


def map_of(state: State, survey: Survey) -> Plot | None:
    """Geophones and electrodes each have one: the two surveys need not share their ground."""
    if not (stations := stations_of(state, survey)):
        return None
    frame, faults = Frame.of(every := np.vstack(list(stations.values()))), _faults(state, survey)
    caption = f"The {'line from the side' if frame.is_line else 'area from above'}."
    if frame.is_line:
        ends = every[np.argsort(frame.along(every))[[0, -1]]]
        caption += " It runs from x {}, y {} to x {}, y {}.".format(
            *map(metres, ends[:, :2].ravel().tolist())
        )
    caption += f" Positions are from {state.positions()}." * bool(state.positions())
    caption += " Open findings that have a place are outlined." * bool(faults)
    seen = {
        kind: np.c_[frame.along(places), places[:, 2]] if frame.is_line else places[:, :2]
        for kind, places in (stations | faults).items()
    }
    return Plot(caption, 1.3 if frame.is_line else 2.2, partial(marks, seen, frame.is_line))


def _stations(state: State) -> dict[str, Floats]:
    placed = [record.placed for record in state.records if record.placed]
    shots = [shot for record in state.records for shot in record.checked if isinstance(shot, Shot)]
    geophones = [p.receivers for p in placed if p.receivers is not None]
    measured = state.resistivity.measured
    places = {
        "geophone": [*geophones, *(shot.receivers for shot in shots)],
        "shot point": [shot.source for shot in shots],
        "electrode": [measured.positions] if measured else [],
    }
    stacked = {kind: np.vstack([np.zeros((0, 3)), *each]) for kind, each in places.items()}
    return {
        k: np.unique(p[np.isfinite(p).all(axis=1)].round(2), axis=0) for k, p in stacked.items()
    }


def _faults(state: State, about: str) -> dict[str, Floats]:
    leads = zip(state.findings, state.summary["leads"], strict=True)
    pairs = [(finding, lead) for finding, lead in leads if lead["about"] == about]
    places = {
        severity: [lead["place"] for f, lead in pairs if f.severity is severity and lead["place"]]
        for severity in (Severity.WATCH, Severity.REDO)
    }
    return {severity.value: np.array(each) for severity, each in places.items() if each}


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
