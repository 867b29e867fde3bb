"""A day's quick looks, or an `UnsupportedError` that says what is missing."""

from __future__ import annotations

from acquire.analysis import State
from acquire.analysis.seismic import Picked
from drivers import UnreadableError
from qc.reflection import Line, Look, spectrum_plots
from qc.sections import Plot, UnsupportedError
from qc.seismic import finite

SLOWEST_M_S, FASTEST_M_S = 50, 10_000


def spectra(record: Picked) -> list[Plot]:
    try:
        return spectrum_plots(finite(record.gather()), record.time_s, record.label)
    except UnreadableError as error:
        raise UnsupportedError(f"{record.entry.name} {error}.") from error


def reflections(state: State, line: Line, velocity_m_s: float | None, at_m: float | None) -> Look:
    try:
        return line.look(state.seismic, velocity_m_s, at_m)
    except UnreadableError as error:
        raise UnsupportedError(f"A stored record {error}.") from error
