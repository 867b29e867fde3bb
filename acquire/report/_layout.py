"""Where everything stood."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from acquire.pipeline._state import State
from acquire.report._document import COLOURS, PLAIN, Block
from acquire.report._drawing import ALONG, BLUE, as_a_map, dot_area, plot
from qc._arrays import Floats
from qc._findings import Severity, counted
from qc.seismic._layout import Frame, metres, spacing
from qc.seismic._shot import Shot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {"geophone": ("v", PLAIN), "shot point": ("*", BLUE), "electrode": ("o", PLAIN)}
_FAULTS = {Severity.WATCH: ("^", 130), Severity.REDO: ("s", 110)}


def layout(state: State) -> Iterator[Block]:
    stations = {kind: places for kind, places in _stations(state).items() if len(places)}
    if not stations:
        yield "No positions are known."
        return
    frame = Frame.of(every := np.vstack(list(stations.values())))
    length_m, width_m = np.ptp(frame.plane(every), axis=0)
    shape = f"A line {metres(length_m)} m long"
    if not frame.is_line:
        shape = f"An area {metres(length_m)} m by {metres(width_m)} m"
    counts = [_counted(kind, places) for kind, places in stations.items()]
    origin = f" Positions are from {state.positions()}." if state.positions() else ""
    yield f"{shape}, with {' and '.join(counts)}.{origin}"
    caption = f"The {'line from the side' if frame.is_line else 'area from above'}."
    faults = _faults(state)
    caption += " Open findings that have a place are outlined." * bool(faults)
    height_in = 4.6 if not frame.is_line else 2.2 if np.ptp(every[:, 2]) else 1.5
    yield plot(caption, height_in, partial(_draw, frame, stations, faults))


def _counted(kind: str, places: Floats) -> str:
    apart = f" (about {spacing(places):.3g} m apart)" if len(places) > 2 else ""
    return counted(len(places), kind) + apart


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


def _faults(state: State) -> dict[Severity, Floats]:
    pairs = list(zip(state.findings, state.summary["leads"], strict=True))
    places = {
        severity: [lead["place"] for f, lead in pairs if f.severity is severity and lead["place"]]
        for severity in _FAULTS
    }
    return {severity: np.array(each) for severity, each in places.items() if each}


def _draw(
    frame: Frame, stations: dict[str, Floats], faults: dict[Severity, Floats], axes: Axes
) -> None:
    def seen(places: Floats) -> tuple[Floats, Floats]:
        return (
            (frame.along(places), places[:, 2]) if frame.is_line else (places[:, 0], places[:, 1])
        )

    for kind, places in stations.items():
        marker, colour = _MARKS[kind]
        area = dot_area(5 * len(places)) * (2.5 if marker == "*" else 1)
        axes.scatter(
            *seen(places), area, colour, marker=marker, lw=0, label=f"{kind}s".capitalize()
        )
    for severity, places in faults.items():
        marker, area = _FAULTS[severity]
        outline = {"edgecolors": COLOURS[severity], "label": severity.capitalize()}
        axes.scatter(*seen(places), area, "none", marker=marker, **outline)  # type: ignore[arg-type]
    if frame.is_line:
        axes.set(xlabel=ALONG, ylabel="Height (m)", ymargin=0.15)
        if not np.ptp(heights := np.vstack(list(stations.values()))[:, 2]):
            axes.set(ylim=(heights[0] - 1, heights[0] + 1), yticks=heights[:1])
    else:
        as_a_map(axes)
