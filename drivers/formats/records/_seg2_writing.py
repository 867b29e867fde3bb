"""A gather as the SEG-2 file that a seismograph would save."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from drivers.formats.records._seg2 import Seg2File, Seg2Trace, encode_seg2
from qc import Floats
from qc.seismic import Gather

# Other programs read only English months, and `strftime` follows the computer's language.
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def as_seg2(
    gather: Gather,
    source: Floats,
    receivers: Floats,
    number: int = 1,
    *,
    stack: int = 1,
    instrument: str = "Spreadwatch simulator",
    acquired: datetime | None = None,
) -> bytes:
    """Positions are x, y, z in metres. SEG-2 has no time zone: `acquired` is written as given."""
    shared = {
        "DELAY": f"{gather.start_s:.6f}",
        "SAMPLE_INTERVAL": f"{gather.interval_s:.12f}".rstrip("0"),
        "SHOT_SEQUENCE_NUMBER": str(number),
        "SOURCE_LOCATION": _typed(source),
        "STACK": str(stack),
    }
    traces = []
    for channel, (samples, receiver) in enumerate(zip(gather.samples, receivers, strict=True), 1):
        strings = {"CHANNEL_NUMBER": str(channel), "RECEIVER_LOCATION": _typed(receiver), **shared}
        traces.append(Seg2Trace(samples.astype(np.float32), dict(sorted(strings.items()))))
    about = {**_dated(acquired), "INSTRUMENT": instrument, "UNITS": "METERS"}
    return encode_seg2(Seg2File(traces, about))


def _typed(point: Floats) -> str:
    return " ".join(f"{value:.3f}" for value in point)


def _dated(when: datetime | None) -> dict[str, str]:
    if when is None:
        return {}
    return {
        "ACQUISITION_DATE": f"{when.day:02}/{_MONTHS[when.month - 1]}/{when.year}",
        "ACQUISITION_TIME": f"{when:%H:%M:%S}",
    }
