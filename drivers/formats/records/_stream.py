"""A gather as an ObsPy Stream, and back."""

from __future__ import annotations

from typing import Any

from drivers._errors import UnreadableError
from drivers.formats._record import on_one_time_axis
from drivers.formats.records._obspy import segy_start_s
from drivers.formats.records._seg2 import Seg2File, Seg2Trace
from drivers.formats.records._seg2_habits import seg2_starts_s
from qc.seismic import Gather


def to_stream(gather: Gather, trigger: Any = 0) -> Any:
    """One trace for each channel, with the channel's number, from 1, as its station.

    `trigger` is the shot's moment, as anything that `UTCDateTime` takes. It is kept as
    `stats.trigger`, and each trace starts `gather.start_s` seconds after it.

    >>> import numpy as np, pytest; _ = pytest.importorskip("obspy")
    >>> stream = to_stream(Gather(np.ones((2, 100)), 0.001, start_s=-0.02), "2020-05-01T12:00:00")
    >>> str(stream[0].stats.starttime)
    '2020-05-01T11:59:59.980000Z'
    >>> from_stream(stream.detrend()).start_s
    -0.02
    """
    from obspy import Stream, Trace, UTCDateTime

    moment = UTCDateTime(trigger)
    stats = {"delta": gather.interval_s, "starttime": moment + gather.start_s, "trigger": moment}
    rows = enumerate(gather.samples, 1)
    return Stream([Trace(row.copy(), stats | {"station": str(number)}) for number, row in rows])


def from_stream(stream: Any, trigger: Any = None) -> Gather:
    """One shot's traces, in their order, with times in seconds after the trigger.

    That is `trigger` if it is given, or else the one that `to_stream` kept, or else what the
    delay in the SEG-2, SEG-Y or SU headers says, which ObsPy's `starttime` leaves out. So trim
    such a stream only after `to_stream`. With none of these, `ValueError` asks for `trigger`.
    """
    from obspy import UTCDateTime

    stats = [trace.stats for trace in stream]
    if not stats:
        raise ValueError("The stream has no traces.")
    if trigger is not None:
        starts_s = [each.starttime - UTCDateTime(trigger) for each in stats]
    elif all("trigger" in each for each in stats):
        starts_s = [each.starttime - each.trigger for each in stats]
    elif all("seg2" in each for each in stats):
        strings = [{k: v for k, v in each.seg2.items() if isinstance(v, str)} for each in stats]
        traces = [Seg2Trace(trace.data, own) for trace, own in zip(stream, strings, strict=True)]
        starts_s = seg2_starts_s(Seg2File(traces, strings[0]))
    elif all(headers := [each.get("segy") or each.get("su") for each in stats]):
        starts_s = [segy_start_s(header.trace_header) for header in headers]
    else:
        raise ValueError("The stream does not say when the shot was fired. Give `trigger`.")
    try:
        return on_one_time_axis([t.data for t in stream], [s.delta for s in stats], starts_s)
    except UnreadableError as error:
        raise ValueError(f"The stream {error}.") from error
