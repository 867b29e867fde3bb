"""Choosing, from a seed, which faults to plant in a recording, and where."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from acquire._errors import UsageError
from acquire.analysis.intake import Entry
from acquire.analysis.seismic import place
from acquire.store import Event
from acquire.training import _planted_faults as _tampering
from acquire.training._questions import Question, questions
from acquire.training._recording import Recording, Spoiler, Truth
from drivers.formats import Content
from drivers.formats.positions import Geometry
from qc import Floats, Ints, distances, spacing

_SHARE = 1 / 3
_WITNESSES = 2  # the first shots stay sound, to judge the others by
_EARLY_MS = (8, 21)
_ASTRAY_GEOPHONES = (3, 6)
_FEWEST_CHANNELS = 8
_FEWEST_READINGS = 8  # through an electrode, for its fault to show


def planted(recording: Recording, seed: int) -> Recording:
    """About one shot in three gets a fault, and one meter file or spread in three."""
    planter = _Planter(recording, seed)
    asked = questions(recording)
    shots = [q for q in asked if q.about == "seismic"]
    for question in planter.some(shots[min(_WITNESSES, len(shots) - 1) :]):
        if question.seq not in planter.truths:
            planter.in_shots(question)
    for question in planter.some([*{q.file: q for q in asked if q.about != "seismic"}.values()]):
        planter.in_readings(question)
    if not planter.truths:
        raise UsageError("This session has too few shots or readings to plant a fault in.")
    note = f"With planted faults, from seed {seed}."
    return Recording(planter.events, recording.read, note, planter.truths, (*planter.spoilers,))


class _Planter:
    def __init__(self, recording: Recording, seed: int) -> None:
        # What the crew was shown is no longer true.
        self.events = [event for event in recording.events if event.kind != "shown"]
        self.truths: dict[int, Truth] = {}
        self.spoilers: list[Spoiler] = []
        self._random = np.random.default_rng(seed)
        self._entries = {entry.event.seq: entry for entry in recording.arrivals()}
        geometries = [entry.geometry for entry in self._entries.values() if entry.geometry]
        self._geometry = geometries[-1] if geometries else None
        self._turn = self._draw(0, 12)

    def some(self, asked: Sequence[Question]) -> list[Question]:
        count = max(round(_SHARE * len(asked)), 1)
        return [asked[index] for index in sorted(self._random.permutation(len(asked))[:count])]

    def in_shots(self, question: Question) -> None:
        """The kinds take turns, so that a short day has several. A trigger suits any file."""
        entry, self._turn = self._entries[question.seq], self._turn + 1
        truth = None
        if len(entry.headings) == 1 and entry.headings[0].channels >= _FEWEST_CHANNELS:
            truth = (self._trigger, self._position, self._reversed, self._dead)[self._turn % 4](
                entry
            )
        if truth := truth or self._trigger(entry):
            self.truths[question.seq] = truth

    def in_readings(self, question: Question) -> None:
        entry, self._turn = self._entries.get(question.seq), self._turn + 1
        rows = [] if entry else self._readings_of(question.file)
        abmn = np.array([self.events[row].body["abmn"] for row in rows], int)
        electrode = self._well_used(entry.meter.readings.abmn if entry and entry.meter else abmn)
        if electrode is None:
            return
        seed = self._draw(0, 1 << 30)
        truth = Truth("electrode", f"Planted: electrode {electrode} is loose.")
        if entry is None:
            self._loosen(rows, electrode, seed)
        elif self._turn % 2:
            self._spoil(entry, partial(_tampering.loosened, electrode=electrode, seed=seed))
        else:
            self._spoil(entry, partial(_tampering.swapped, electrode=electrode))
            truth = Truth(
                "swapped", f"Planted: take-outs {electrode} and {electrode + 1} are swapped."
            )
        self.truths[question.seq] = truth

    def _trigger(self, entry: Entry) -> Truth | None:
        early_ms = self._draw(*_EARLY_MS)
        early_s, whose = early_ms / 1000, "the trigger"
        if entry.table is not None and len(entry.table.sources):
            source = entry.table.sources[self._draw(0, len(entry.table.sources))]
            self._spoil(entry, partial(_tampering.picked_late, source=source, early_s=early_s))
            whose = f"the trigger of the shot at x = {source[0]:g} m"
        elif entry.headings:
            self._spoil_last(entry, partial(_tampering.triggered_early, early_s=early_s))
        else:
            return None
        return Truth("trigger", f"Planted: {whose} fires {early_ms} ms sooner than it did.")

    def _position(self, entry: Entry) -> Truth | None:
        """Only among the geophones: off the end, a move is much like a trigger error."""
        placed = place(entry.name, entry.headings[0], self._geometry)
        if placed.source is None or (geophones := placed.receivers) is None:
            return None
        listed = self._geometry is not None and self._geometry.shot(entry.name) is not None
        apart_m = distances(geophones, placed.source)
        near, step = int(np.argmin(apart_m)), self._draw(*_ASTRAY_GEOPHONES)
        far = near + (step if 2 * near < len(geophones) else -step)
        if apart_m[near] > spacing(geophones) or not 0 <= far < len(geophones):
            return None
        by_m = geophones[far] - geophones[near]
        if listed:
            self.spoilers.append(partial(_in_geometry, entry.name, by_m))
        elif entry.headings[0].receivers is not None:
            move = partial(_tampering.logged_astray, from_channel=near + 1, to_channel=far + 1)
            self._spoil_last(entry, move)
        else:
            return None
        metres = f"{np.linalg.norm(by_m):.1f} m"
        return Truth("position", f"Planted: the logged position is moved by {metres}.")

    def _reversed(self, entry: Entry) -> Truth:
        """It stays so for the next shot, as the checks do not trust one trace."""
        channel = self._clear_channel(entry)
        words = f"Planted: channel {channel} is reversed."
        later = (e for seq, e in self._entries.items() if seq > entry.event.seq and e.headings)
        for each in (entry, *islice(later, 1)):
            if each.headings[-1].channels >= channel:
                self._spoil_last(each, partial(_tampering.scaled, channel=channel, factor=-1.0))
                self.truths[each.event.seq] = Truth("reversed", words)
        return Truth("reversed", f"{words} A reversal is reported once two shots show it.")

    def _dead(self, entry: Entry) -> Truth:
        channel = self._clear_channel(entry)
        self._spoil_last(entry, partial(_tampering.scaled, channel=channel, factor=0.0))
        return Truth("channel", f"Planted: channel {channel} is dead.")

    def _clear_channel(self, entry: Entry) -> int:
        """A live one, near enough for a clear break, but clear of the hammer."""
        samples = entry.headings[0].load().samples
        loudest = np.argsort(-np.nan_to_num(samples.std(axis=1)), kind="stable")
        return 1 + int(loudest[self._draw(len(loudest) // 5, len(loudest) // 2)])

    def _well_used(self, abmn: Ints) -> int | None:
        """An electrode that has, like both its neighbours, a fair share of the readings."""
        uses = np.bincount(abmn[abmn > 0], minlength=1)
        fair = uses >= max(_FEWEST_READINGS, uses.max() / 2)
        inner = np.flatnonzero(fair[:-2] & fair[1:-1] & fair[2:]) + 1
        return int(self._random.choice(inner)) if len(inner) else None

    def _readings_of(self, spread: str) -> list[int]:
        rows, name = [], ""
        for row, event in enumerate(self.events):
            name = f"spread-{event.body['number']}" if event.kind == "spread" else name
            if name == spread and event.kind == "reading" and "resistance_ohm" in event.body:
                rows.append(row)
        return rows

    def _loosen(self, rows: Sequence[int], electrode: int, seed: int) -> None:
        for row, gain in zip(rows, _tampering.loose_gains(len(rows), seed).tolist(), strict=True):
            if electrode in (body := self.events[row].body)["abmn"]:
                spoilt = {k: gain * body[k] for k in ("resistance_ohm", "voltage_v") if k in body}
                self.events[row] = replace(self.events[row], body=body | spoilt)

    def _spoil(self, entry: Entry, change: Callable[[Any], Content]) -> None:
        """In every version of a file that grew."""
        kind: type = type(entry.meter or entry.table or [])  # a part of it may read as another

        def spoiler(event: Event, content: Content) -> Content:
            is_it = event.body.get("stored") == entry.event.body["stored"]
            return change(content) if is_it and isinstance(content, kind) else content

        self.spoilers.append(spoiler)

    def _spoil_last(self, entry: Entry, change: Callable[[Any], Any]) -> None:
        last = len(entry.headings) - 1
        self._spoil(entry, lambda rs: [change(r) if i == last else r for i, r in enumerate(rs)])

    def _draw(self, least: int, below: int) -> int:
        return int(self._random.integers(least, below))


def _in_geometry(file: str, by_m: Floats, _: Event, content: Content) -> Content:
    return (
        _tampering.listed_astray(content, file, by_m) if isinstance(content, Geometry) else content
    )
