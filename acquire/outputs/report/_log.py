"""The observer's log: the journal's events, in the crew's words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from acquire._json import Json
from acquire.analysis import State
from acquire.outputs.report._arrivals import Arrivals
from acquire.settings import Settings
from acquire.store import Event
from qc import counted, listed

_COMMANDS = {
    "pause": "Paused the meter.",
    "resume": "Set the meter going again.",
    "agree": "Accepted: {reach}",
    "stop": "Stopped the spread.",
    "finish": "The spread is complete.",
    "mended": "Mended {}.",
    "skip": "Went on without {}.",
    "accept": "Went on with {} unmended.",
    "pass": "Left a placing of the stakes out.",
    "again": "Took the last reading back.",
}


@dataclass(frozen=True)
class Line:
    """One that stands for many events has the number and the time of the last."""

    seq: int
    clock_s: float | None
    kind: str
    text: str
    author: str | None = None
    undone_by: tuple[int, ...] | None = None  # None for what cannot be undone


@dataclass
class _Measuring:
    """An unbroken run of a driven meter's work."""

    spread: int
    last: Event
    contacts: int = 0
    failed: int = 0
    readings: int = 0
    repeats: int = 0
    empty: int = 0
    placers: dict[str, None] = field(default_factory=dict)

    def add(self, event: Event) -> None:
        self.last, body = event, event.body
        if event.kind == "contact":
            self.contacts += 1
            self.failed += bool(body["failed"])
        elif event.kind == "reading":
            self.readings += 1
            self.repeats += body["step"] is None
            self.empty += "resistance_ohm" not in body
        elif "author" in body:
            self.placers[body["author"]] = None

    def line(self) -> Line:
        tests = _tally(self.contacts, "contact test", (self.failed, "failed"))
        made = _tally(
            self.readings, "reading", (self.repeats, "repeated"), (self.empty, "with no value")
        )
        text = f"Spread {self.spread}: {' and '.join([*tests, *made]) or 'nothing measured'}."
        return Line(
            self.last.seq, self.last.clock_s, "readings", text, ", ".join(self.placers) or None
        )


def _tally(count: int, noun: str, *parts: tuple[int, str]) -> list[str]:
    among = ", ".join(f"{number} {words}" for number, words in parts if number)
    return [counted(count, noun) + (f" ({among})" if among else "")] if count else []


class Log:
    """Takes events as they come, so that a long day is read once."""

    def __init__(self) -> None:
        self._items: dict[int, Event | Line | _Measuring] = {}
        self._versions: dict[str, Event] = {}
        self._settings = _flat(Settings().model_dump(mode="json"))
        self._spread = 0

    def add(self, event: Event) -> None:
        kind, body = event.kind, event.body
        if kind in ("reading", "contact") or (kind == "meter" and body["action"] not in _COMMANDS):
            latest = next(reversed(self._items.values()), None)
            if not isinstance(latest, _Measuring):
                latest = self._items[event.seq] = _Measuring(self._spread, event)
            latest.add(event)
        elif kind == "file":
            self._add_file(event)
        elif kind == "correction":
            self._items[event.seq] = event
        elif text := self._text(event):
            self._items[event.seq] = Line(event.seq, event.clock_s, kind, text, body.get("author"))

    def lines(self, state: State) -> Iterator[Line]:
        """Oldest first. What a file held is told as it is now known, with corrections."""
        arrivals = Arrivals(state, {event.seq for event in self._versions.values()})
        undoings = self._undoings()
        for item in self._items.values():
            if isinstance(item, Line):
                yield item
            elif isinstance(item, _Measuring):
                yield item.line()
            elif item.kind == "file":
                for kind, text in arrivals.of(item):
                    yield Line(item.seq, item.clock_s, kind, text, item.body.get("author"))
            else:
                yield _correction(item, tuple(undoings[item.seq]))

    def _undoings(self) -> defaultdict[int, list[int]]:
        """The undos of each correction. One that has itself been undone counts for nothing."""
        undoings: defaultdict[int, list[int]] = defaultdict(list)
        for item in reversed(self._items.values()):
            if (
                isinstance(item, Event)
                and item.body.get("kind") == "undo"
                and not undoings[item.seq]
            ):
                undoings[item.body["of"]].append(item.seq)
        return undoings

    def _add_file(self, event: Event) -> None:
        """A file that grows, or is saved again with nothing in between, keeps to one line."""
        if earlier := self._versions.get(origin := event.body["origin"]):
            grew = "stored" in event.body and earlier.body.get("stored") == event.body["stored"]
            if grew or next(reversed(self._items)) == earlier.seq:
                del self._items[earlier.seq]
        self._items[event.seq] = self._versions[origin] = event

    def _text(self, event: Event) -> str:
        body = event.body
        match event.kind:
            case "removed":
                name = re.split(r"[/\\]", body["origin"])[-1]  # it may be another system's path
                return f"{name} has gone from its folder. The session keeps it."
            case "moved":
                return f"Moved {listed(body['names'])} to the line {body['to']}."
            case "settings":
                before, self._settings = self._settings, _flat(body)
                news = [f"{k} = {v}" for k, v in self._settings.items() if before.get(k) != v]
                return f"Settings: {'; '.join(news)}." if news else "Settings changed."
            case "spread":
                self._spread = body["number"]
                return _spread(body)
            case "meter":
                return command(body)
            case "blow" if body["rejected"]:
                shot = f"shot {body['shot']} at {body['source_m']:g} m"
                return f"A blow of {shot} was left out: {body['rejected']}."
            case "station":
                return (
                    f"Marked {body['kind']} {body['name']} at latitude {body['latitude_deg']:.7f}, "
                    f"longitude {body['longitude_deg']:.7f} "
                    f"({body['quality']}, to {body['horizontal_m']:.2g} m)."
                )
        return ""


def command(body: Json) -> str:
    names = [str(number or "remote") for number in body.get("electrodes", ())]
    which = f"electrode{'s' * (len(names) > 1)} {listed(names, 8)}" if names else "the electrodes"
    return _COMMANDS[body["action"]].format(which, reach=body.get("reach"))


def _correction(event: Event, undone_by: tuple[int, ...]) -> Line:
    body = event.body
    if body["kind"] == "undo":
        return Line(event.seq, event.clock_s, "undo", body["text"], body["author"])
    kind = "note" if body["kind"] == "note" else "correction"
    return Line(event.seq, event.clock_s, kind, body["text"], body["author"], undone_by)


def _spread(body: Json) -> str:
    places, first = body["positions"], body["first"]
    meter = body.get("meter", {}).get("identity")
    return (
        f"Began spread {body['number']}: electrodes {first} to {first + len(places) - 1}, "
        f"from {places[0][0]:g} to {places[-1][0]:g} m, "
        f"with {counted(len(body['plan']), 'reading')} planned{f' on {meter}' if meter else ''}."
    )


def _flat(settings: Json, within: str = "") -> dict[str, str]:
    """By their keys in the survey file."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict) and not within:
            flat |= _flat(value, f"{key}.")
        else:
            flat[within + key] = f"{value:g}" if isinstance(value, float) else str(value)
    return flat
