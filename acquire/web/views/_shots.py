"""Single shots, whether records or part of a pick file, and the evidence on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from fastapi import HTTPException

from acquire._json import Json, listed_numbers, number
from acquire.analysis import State
from acquire.analysis.seismic import Picked
from qc import Floats, Frame, distances
from qc.seismic import Pair, Shot, Traces, expected_times, reciprocal_pairs
from qc.seismic.checks import DEAD, Examined


@dataclass(frozen=True, eq=False)
class Known:
    """A shot, and where it came from. A record's shot has the record's id."""

    id: str
    record: Picked
    shot: Shot

    def heading(self, frame: Frame) -> Json:
        return {
            "id": self.id,
            "file": self.shot.file,
            "label": self.shot.label,
            "source": self.shot.source.tolist(),
            "source_along_m": number(float(frame.along(self.shot.source)), 3),
        }


def known_shots(state: State) -> dict[Shot, Known]:
    return {
        shot: Known(record.id if record.heading else f"{record.id}-{place}", record, shot)
        for record in state.records
        for place, shot in enumerate(record.checked, 1)
        if isinstance(shot, Shot)
    }


def shots_view(state: State) -> Json:
    """The placed shots, and the ranges over which the field can be cut."""
    known, frame = known_shots(state), state.seismic.frame
    if frame is None or not known:
        return {"kind": "none", "shots": []}
    spreads = {shot.spread: shot.receivers for shot in known}
    stations = np.vstack([*spreads.values(), *(shot.source for shot in known)])
    axes = {"x_m": stations[:, 0], "y_m": stations[:, 1]}
    axes["along_m"] = frame.along(stations)
    axes["offset_m"] = np.array([0, *(shot.offset_m.max() for shot in known)])
    geophones, spacing_m = np.vstack([*spreads.values()]), next(reversed(known)).spacing_m
    middle = geophones[np.argmin(distances(geophones, geophones.mean(axis=0)))]
    beside = geophones[np.argmin(np.abs(distances(geophones, middle) - spacing_m))]
    bearing = np.arctan2(*(beside - middle)[:2])  # of the cable there: a way that has picks
    return {
        "kind": "line" if frame.is_line else "area",
        "shots": [
            one.heading(frame) | {"clipped": len(_flagged(one.record)["clipped"])}
            for one in known.values()
        ],
        "middle": {"x_m": middle[0], "y_m": middle[1], "along_m": float(frame.along(middle))},
        "spacing_m": number(spacing_m, 3),
        "azimuth_deg": round(float(np.degrees(bearing)) % 180),
        **{name: [round(float(v.min()), 3), round(float(v.max()), 3)] for name, v in axes.items()},
    }


def picks_view(state: State, shot_id: str) -> Json:
    """Times are after the recorded trigger, as the traces are."""
    record, shot = _find(state, shot_id)
    picks = shot if shot and not record.heading else record
    placed = shot or record.placed
    source, receivers = (placed.source, placed.receivers) if placed else (None, None)
    frame = None if receivers is None else state.seismic.frame or Frame.of(receivers)
    return {
        "file": record.entry.name,
        "label": picks.label,
        "time_s": listed_numbers(picks.time_s),
        "sigma_s": listed_numbers(picks.sigma_s),
        "moved": sorted(record.moved),
        "trigger_s": record.trigger_s,
        "rejected": record.rejected,
        "source": None if source is None else source.tolist(),
        "receivers": None if receivers is None else receivers.tolist(),
        "line": {"origin": frame.origin.tolist(), "axis": frame.axis.tolist()}
        if frame and frame.is_line
        else None,
        **_flagged(record),
    }


def expected_view(state: State, shot_id: str) -> Json:
    record, shot = _find(state, shot_id)
    expected = expected_times(shot, state.seismic.points) if shot else None
    if expected is None:
        return {"time_s": [], "sigma_s": []}
    time_s, sigma_s = expected
    return {"time_s": listed_numbers(time_s + record.trigger_s), "sigma_s": listed_numbers(sigma_s)}


def pairs_view(state: State, shot_id: str) -> Json:
    shot, frame, known = _find(state, shot_id)[1], state.seismic.frame, known_shots(state)
    if shot is None or frame is None:
        return {"pairs": []}

    def both_ways(pair: Pair) -> Json:
        other = known[pair.other.blows[0]]
        return other.heading(frame) | {
            "offset_m": number(float(distances(shot.source, other.shot.source)), 3),
            "out": _side(known[shot], other.shot.source, pair.out_s, pair.out_sigma_s, 0.0),
            "back": _side(other, shot.source, pair.back_s, pair.back_sigma_s, pair.other.trigger_s),
        }

    pairs = [both_ways(pair) for pair in reciprocal_pairs(shot, state.seismic.points)]
    pairs.sort(key=lambda pair: pair["source_along_m"])
    return {"label": shot.label, "is_line": frame.is_line, "pairs": pairs}


def _side(known: Known, place: Floats, time_s: float, sigma_s: float, error_s: float) -> Json:
    """With the nearest picked trace, and by how much its record's clock is ahead of `time_s`."""
    apart_m = np.where(known.shot.picked, distances(known.shot.receivers, place), np.inf)
    return {
        "time_s": number(float(time_s)),
        "sigma_s": number(float(sigma_s)),
        "record": known.id if known.record.heading else None,
        "channel": int(np.argmin(apart_m)) + 1,
        "trigger_s": number(error_s + known.record.trigger_s),
    }


def _flagged(record: Picked) -> dict[str, list[int]]:
    """Channels that clip, and those that are dead or switched off."""
    silent = clipped = np.zeros(0, bool)
    match record.checked:
        case [Examined(symptoms=symptoms)]:
            silent, clipped = symptoms.table[DEAD] == 1, symptoms.clipped
        case [Shot(traces=Traces(picks=picks))]:
            silent, clipped = picks.health.dead, picks.health.clipped
    flags = {"silent": silent, "clipped": clipped}
    return {name: (np.flatnonzero(rows) + 1).tolist() for name, rows in flags.items()}


def _find(state: State, shot_id: str) -> tuple[Picked, Shot | None]:
    """A record that is rejected, or has no position, has no shot."""
    for known in known_shots(state).values():
        if known.id == shot_id:
            return known.record, known.shot
    for record in state.records:
        if record.id == shot_id and record.heading:
            return record, None
    raise HTTPException(404, "There is no such shot.")
