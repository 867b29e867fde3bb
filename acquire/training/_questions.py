"""Where a trainee is asked: after each shot, each meter file, and each stretch of a spread."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from acquire.store import Event
from acquire.training._recording import Recording
from acquire.training._timeline import Timeline

Subject = Literal["seismic", "resistivity"]
_ANSWERS = ("mended", "skip", "accept")
_ENDINGS = ("stop", "finish")


@dataclass(frozen=True)
class Question:
    """Its data begin to come in at the position `since`, and are complete at `position`."""

    position: int
    since: int
    seq: int
    about: Subject
    file: str
    title: str
    is_picking: bool = False


def questions(recording: Recording) -> list[Question]:
    happened = Timeline(recording.events).happened
    asked = [*_on_files(recording, happened), *_on_spreads(happened)]
    return sorted(asked, key=lambda question: question.position)


def positions_first(recording: Recording) -> Recording:
    """Nothing can be judged without positions, and `check` takes geometry.csv after 1.dat."""
    entries = list(recording.arrivals())
    geometry = next((entry for entry in entries if entry.geometry), None)
    if geometry is None or geometry is entries[0]:
        return recording
    stored = geometry.event.body.get("stored")
    rest = [e for e in recording.events if e.kind != "shown" and e.body.get("stored") != stored]
    return replace(recording, events=[geometry.event, *rest])


def _on_files(recording: Recording, happened: Sequence[Event]) -> Iterator[Question]:
    numbered = list(enumerate(happened, 1))
    position = {event.seq: place for place, event in numbered}
    since = {event.body.get("stored"): place for place, event in reversed(numbered)}
    for entry in recording.arrivals():
        if entry.geometry is None:
            event = entry.event
            about: Subject = "resistivity" if entry.meter else "seismic"
            title = f"shot {entry.label}" if len(entry.headings) == 1 else entry.name
            begun = since[event.body["stored"]]
            is_picking = bool((truth := recording.truths.get(event.seq)) and truth.times_s)
            yield Question(
                position[event.seq], begun, event.seq, about, entry.name, title, is_picking
            )


def _on_spreads(happened: Sequence[Event]) -> Iterator[Question]:
    """The trainee is asked before the crew's own answer comes, and when the spread ends."""
    number, growing = 0, None
    for position, event in enumerate(happened, 1):
        action = event.body["action"] if event.kind == "meter" else None
        if event.kind in ("reading", "contact") or (growing and action in _ENDINGS):
            since = growing.since if growing else position
            names = f"spread-{number}", f"spread {number}" + " so far" * (action is None)
            growing = Question(position, since, event.seq, "resistivity", *names)
        if growing and (event.kind == "spread" or action in (*_ANSWERS, *_ENDINGS)):
            yield growing
            growing = None
        if event.kind == "spread":
            number = event.body["number"]
    if growing:
        yield growing
