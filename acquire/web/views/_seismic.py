"""What the page's plots draw."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import asdict

import numpy as np

from acquire._journal import Json
from acquire.pipeline._records import Picked
from acquire.pipeline._state import State, number
from acquire.web.views._numbers import listed_numbers
from qc._arrays import distances
from qc.seismic._field import SliceKind, TravelTimeField
from qc.seismic._shot import Shot

_MOST_SAMPLES = 700
_GRID = 70


def gather_view(record: Picked) -> Json:
    """The traces around the first breaks, each scaled to its own, as signed bytes."""
    assert record.heading is not None
    gather, time_s = record.heading.load(), record.time_s
    first_s, last_s = gather.start_s, gather.end_s
    if np.isfinite(time_s).any():
        earliest_s, latest_s = float(np.nanmin(time_s)), float(np.nanmax(time_s))
        first_s = max(first_s, min(0.0, earliest_s) - 0.01)
        last_s = min(last_s, latest_s + max(0.03, 0.4 * (latest_s - first_s)))
    first, last = np.searchsorted(gather.times_s, (first_s, last_s))
    block = (last - first) // _MOST_SAMPLES + 1
    samples = gather.samples[:, first : last - (last - first) % block]
    samples = (
        np.nan_to_num(samples, posinf=0, neginf=0).reshape(len(samples), -1, block).mean(axis=2)
    )
    times_s = gather.times_s[first] + gather.interval_s * block * np.arange(samples.shape[1])
    samples -= np.median(samples[:, : max(3, len(times_s) // 12)], axis=1, keepdims=True)
    early = ~(times_s > time_s[:, None] + 0.015)
    size = np.abs(samples * early).max(axis=1, keepdims=True) + 1e-30
    scaled = np.clip(100 * samples / size, -127, 127).round().astype(np.int8)
    return {
        "label": record.label,
        "file": record.entry.name,
        "start_s": float(times_s[0] + gather.interval_s * (block - 1) / 2),
        "interval_s": gather.interval_s * int(block),
        "channels": len(scaled),
        "samples": b64encode(scaled.tobytes()).decode(),
        "time_s": listed_numbers(time_s),
        "sigma_s": listed_numbers(record.sigma_s),
    }


def slice_view(
    field: TravelTimeField, kind: SliceKind, at_m: float, across_m: float, reduce_m_s: float | None
) -> Json:
    cut = field.slice(kind, at_m, across_m)
    columns = asdict(cut) | ({"reduced_s": cut.reduced_s(reduce_m_s)} if reduce_m_s else {})
    return {name: listed_numbers(values) for name, values in columns.items()}


def statics_view(state: State, field: TravelTimeField) -> Json:
    """The part that reciprocity sees, for each shot point; the shared part, for each station."""
    shots = [point.shot for point in state.seismic.points]
    stations = np.unique(np.vstack([np.vstack([s.source, s.receivers]) for s in shots]), axis=0)
    return {
        "shots": [
            {
                "file": point.shot.file,
                "source": point.shot.source.tolist(),
                "timing": point.timing.verdict.name.lower(),
                "trigger_s": number(point.timing.error_s)
                if point.timing.witnesses or point.trigger_s
                else None,
            }
            for point in state.seismic.points
        ],
        "stations": stations.tolist(),
        "weathering_s": listed_numbers(field.weathering_s(stations)),
        "crossovers_m": listed_numbers(field.crossovers_m, 2),
    }


def field_view(state: State) -> Json:
    """The field over midpoint and offset. Of an area it shows the latest shot's times as a map."""
    field, frame = state.seismic.time_field, state.seismic.frame
    if field is None or frame is None:
        return {"kind": "none"}
    shots: list[Shot] = [point.shot for point in state.seismic.points]
    sources = np.array([shot.source[:2] for shot in shots])
    stations = np.vstack([sources, *{s.spread: s.receivers[:, :2] for s in shots}.values()])
    if frame.is_line:
        along = frame.along(stations)
        furthest_m = max(float(shot.offset_m.max()) for shot in shots)
        x, y = np.linspace(along.min(), along.max(), _GRID), np.linspace(0, furthest_m, _GRID)
        midpoint, offset = (axis.ravel() for axis in np.meshgrid(x, y))
        ends = midpoint - offset / 2, midpoint + offset / 2
        one, other = (frame.ground(end, float(np.median(frame.across(stations)))) for end in ends)
        shown = (ends[0] >= along.min() - 1e-6) & (ends[1] <= along.max() + 1e-6)
        shown &= field.distance_to_data_m(one, other) < 0.12 * furthest_m
        view: Json = {"kind": "line", "shots": {"x": listed_numbers(frame.along(sources), 2)}}
    else:
        x, y = (np.linspace(axis.min(), axis.max(), _GRID) for axis in stations.T)
        other = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        one = np.tile(sources[-1], (len(other), 1))
        shown = field.distance_to_data_m(one, other) < 0.12 * distances(one, other).max()
        marks = {"x": listed_numbers(sources[:, 0], 2), "y": listed_numbers(sources[:, 1], 2)}
        view = {"kind": "area", "label": shots[-1].label, "shots": marks}
    time_s, sigma_s = np.full((2, len(shown)), np.nan)
    time_s[shown], sigma_s[shown] = field.predict(one[shown], other[shown])
    grids = {
        name: [listed_numbers(row, 5) for row in values.reshape(_GRID, _GRID)]
        for name, values in (("time_s", time_s), ("sigma_s", sigma_s))
    }
    return view | {"x": listed_numbers(x, 3), "y": listed_numbers(y, 3), **grids}
