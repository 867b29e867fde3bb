"""One channel, shot after shot."""

from __future__ import annotations

import numpy as np

from acquire._json import Json, number
from acquire.analysis import State
from acquire.analysis.seismic import Picked
from qc import Floats
from qc.seismic import Shot
from qc.seismic.checks import CLIPPED, DEAD, FAINT, HUM, NOISY, REVERSED, Examined

_FAULTS = {
    "dead": DEAD,
    "hum": HUM,
    "noisy": NOISY,
    "reversed": REVERSED,
    "clipped": CLIPPED,
    "faint": FAINT,
}
_NEIGHBOURS = 3


def channel_view(state: State, channel: int) -> Json:
    records = [r for r in state.records if r.heading and r.checked and channel <= len(r.time_s)]
    return {"channel": channel, "shots": [_in_record(record, channel - 1) for record in records]}


def _in_record(record: Picked, row: int) -> Json:
    """Each fault is true, false, or null where this record cannot tell."""
    examined, noise, signal = record.checked[0], None, None
    if isinstance(examined, Shot):
        assert examined.traces is not None
        picks = examined.traces.picks
        noise, signal = _over_neighbours(picks.noise, row), _over_neighbours(picks.signal, row)
        examined = Examined.of(examined, picks)
    shows = examined.symptoms.table[:, row]
    return {
        "id": record.id,
        "label": record.label,
        "picked": bool(np.isfinite(record.time_s[row])),
        "faults": {
            name: None if np.isnan(shows[k]) else bool(shows[k]) for name, k in _FAULTS.items()
        },
        "noise_ratio": noise,
        "signal_ratio": signal,
    }


def _over_neighbours(levels: Floats, row: int) -> float | None:
    beside = np.r_[levels[max(0, row - _NEIGHBOURS) : row], levels[row + 1 :][:_NEIGHBOURS]]
    beside = beside[beside > 0]
    return number(float(levels[row] / np.median(beside)), 4) if len(beside) else None
