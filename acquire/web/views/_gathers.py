"""A record's traces, for drawing."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import replace

import numpy as np
from fastapi import HTTPException

from acquire._json import Json, listed_numbers
from acquire.analysis import State
from acquire.analysis.seismic import Picked
from drivers import UnreadableError
from qc.seismic import (
    FIRST_CYCLE_S,
    Gather,
    balanced,
    band_passed,
    finite,
    first_break_window_s,
    gain_controlled,
    rest,
    thinned,
    window,
)
from qc.seismic.picking import following

_MOST_BYTES = 700
_MOST_SAMPLES = 1000


def gather_view(state: State, record_id: str) -> Json:
    """The traces around the first breaks, each scaled to its own, as signed bytes."""
    record, gather = _loaded(state, record_id)
    window_s = first_break_window_s(gather, record.time_s)
    first, last = np.searchsorted(gather.times_s, window_s)
    cut = window(gather, *gather.times_s[[first, max(first, last - 1)]])
    gather = thinned(cut, _MOST_BYTES)
    samples = gather.samples - rest(gather)
    starts_s = replace(gather, start_s=cut.start_s).times_s
    early = ~(starts_s > record.time_s[:, None] + FIRST_CYCLE_S)
    size = np.abs(samples * early).max(axis=1, keepdims=True) + 1e-30
    scaled = np.clip(100 * samples / size, -127, 127).round().astype(np.int8)
    return _packed(record, gather, scaled.tobytes()) | {
        "time_s": listed_numbers(record.time_s),
        "sigma_s": listed_numbers(record.sigma_s),
    }


def traces_view(
    state: State,
    record_id: str,
    window_s: tuple[float | None, float | None] = (None, None),
    band_hz: tuple[float | None, float | None] = (None, None),
    agc_s: float | None = None,
    channel: int | None = None,
) -> Json:
    """Samples are the upper halves of 32-bit floats, so that any gain finds detail in them."""
    record, whole = _loaded(state, record_id)
    gather = balanced(band_passed(whole, *band_hz), record.time_s)
    if channel is not None:
        if channel > len(gather.samples):
            raise HTTPException(404, f"Shot {record.label} has no channel {channel}.")
        gather = replace(gather, samples=gather.samples[channel - 1 : channel])
    if agc_s is not None:
        gather = gain_controlled(gather, agc_s)
    usual_s = first_break_window_s(whole, record.time_s)
    ends_s = (usual if t is None else t for t, usual in zip(window_s, usual_s, strict=True))
    gather = thinned(window(gather, *ends_s), _MOST_SAMPLES)
    floats = np.clip(gather.samples, -1e30, 1e30).astype("<f4")
    halves = ((floats.view("<u4") + 0x8000) >> 16).astype("<u2")
    return _packed(record, gather, halves.tobytes()) | {
        "first_breaks_s": usual_s,
        "record_s": [whole.start_s, whole.end_s],
        "record_interval_s": whole.interval_s,
    }


def following_view(state: State, record_id: str, channel: int) -> Json:
    record, gather = _loaded(state, record_id)
    if channel > len(record.time_s) or np.isnan(record.time_s[channel - 1]):
        raise HTTPException(404, f"Shot {record.label} has no pick on channel {channel}.")
    by_hand = [other - 1 for other in record.moved_singly if other != channel]
    moved = following(gather, record.time_s, channel - 1, record.period_s, by_hand)
    return {
        "channels": [row + 1 for row in moved],
        "times_s": [round(t, 6) for t in moved.values()],
    }


def record_of(state: State, record_id: str) -> Picked:
    record = next((record for record in state.records if record.id == record_id), None)
    if record is None or record.heading is None:
        raise HTTPException(404, "There is no such record.")
    return record


def _loaded(state: State, record_id: str) -> tuple[Picked, Gather]:
    record = record_of(state, record_id)
    try:
        return record, finite(record.gather())
    except UnreadableError as error:
        raise HTTPException(404, f"{record.entry.name} {error}.") from error


def _packed(record: Picked, gather: Gather, samples: bytes) -> Json:
    return {
        "label": record.label,
        "file": record.entry.name,
        "start_s": gather.start_s,
        "interval_s": gather.interval_s,
        "channels": len(gather.samples),
        "samples": b64encode(samples).decode(),
    }
