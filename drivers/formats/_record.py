"""A seismic record as a file holds it, whatever the format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers._errors import UnreadableError
from drivers.formats._limits import FURTHEST_M, RECORD_SAMPLES, RECORD_TRACES
from qc import Floats
from qc.seismic import Gather

FOOT_M = 0.3048
SHORTEST_S, LONGEST_S = 1e-7, 0.1  # of the sample intervals that seismographs use
_FEWEST_SAMPLES = 16


@dataclass(frozen=True, eq=False)
class Record:
    """The traces, and what the headers say about them.

    Positions are x, y, z in metres, or None where the headers hold none that can be used;
    `position_problem` then says why.
    """

    gather: Gather
    source: Floats | None = None
    receivers: Floats | None = None
    position_problem: str = ""
    stack: int = 1
    number: int | None = None


def on_one_time_axis(
    traces: Sequence[NDArray[Any]], intervals_s: Sequence[float], starts_s: Sequence[float]
) -> Gather:
    """Traces as one array. Those that start later or end sooner are held at their end values."""
    RECORD_TRACES.check(len(traces))
    interval_s, start_s = min(intervals_s), min(starts_s)
    if not SHORTEST_S <= interval_s <= max(intervals_s) <= LONGEST_S:
        raise UnreadableError(f"has a sample interval that no seismograph uses ({interval_s:g} s)")
    if max(map(abs, starts_s)) > 3600:
        raise UnreadableError("has traces that start more than an hour from the trigger")
    timing = list(zip(traces, intervals_s, starts_s, strict=True))
    count = max(round((t0 - start_s + len(trace) * dt) / interval_s) for trace, dt, t0 in timing)
    if count < _FEWEST_SAMPLES:
        raise UnreadableError(f"has only {count} samples in a trace")
    if count * len(traces) > 16 * sum(map(len, traces)):
        raise UnreadableError("has traces that do not cover the same time")
    RECORD_SAMPLES.check(count * len(traces))
    gather = Gather(np.zeros((len(traces), count)), interval_s, start_s)
    with np.errstate(invalid="ignore"):  # damaged floats are for the trace checks to report
        for row, (trace, dt, t0) in zip(gather.samples, timing, strict=True):
            if (len(trace), dt, t0) == (count, interval_s, start_s):
                row[:] = trace
            elif len(trace):
                row[:] = np.interp(gather.times_s, t0 + dt * np.arange(len(trace)), trace)
    return gather


def usable_positions(
    sources: Floats, receivers: Floats
) -> tuple[Floats | None, Floats | None, str]:
    """The source and receivers from each trace's header (NaN if absent), and any problem."""
    if not (np.abs(receivers) < FURTHEST_M).all():
        return _source(sources) if sources.any() else None, None, "hold no geophone positions"
    if len(receivers) > 1 and len(np.unique(receivers, axis=0)) <= max(1, len(receivers) // 4):
        return None, None, "put the geophones all at one place"
    source = _source(sources)
    return source, receivers, "" if source is not None else "hold no single shot position"


def _source(sources: Floats) -> Floats | None:
    stated = sources[(np.abs(sources) < FURTHEST_M).all(axis=1)]
    return stated[0] if len(stated) and np.ptp(stated, axis=0).max() < 0.01 else None
