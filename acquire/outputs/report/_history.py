"""What was found, and what was done about it."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from acquire.analysis import State
from acquire.analysis.intake import in_force
from acquire.outputs.report._causes import Cause, Causes, is_dismissed
from acquire.outputs.report._log import command
from acquire.store import Event
from qc import distances

_SAME_POINT_M = 0.2
_ANSWERS = ("mended", "skip")
_Outcome = tuple[str, str]


@dataclass(frozen=True)
class Found:
    """`outcome` is open, shot again, corrected, dismissed or cleared; `done` says it in words."""

    seq: int
    clock_s: float | None
    kind: str
    severity: str
    message: str
    times: int
    outcome: str
    done: str


class History:
    def __init__(self) -> None:
        self._causes = Causes()
        self._corrections: list[Event] = []
        self._answers: list[Event] = []
        self._names: dict[str, str] = {}  # of files, by the first part of their records' ids
        self._showings: list[int] = []
        self._prompts: dict[int, Event | None] = {}  # the last thing to happen before each showing
        self._latest: Event | None = None

    def add(self, event: Event) -> None:
        kind, body = event.kind, event.body
        if kind == "shown":
            self._causes.see(event)
            self._showings.append(event.seq)
            self._prompts[event.seq] = self._latest
            return
        if kind == "correction":
            self._corrections.append(event)
        elif kind == "meter" and body["action"] in _ANSWERS:
            self._answers.append(event)
        elif kind == "file":
            self._names[str(event.seq)] = body["name"]
        if kind not in ("blow", "station") and body.get("kind") != "note":
            self._latest = event

    def found(self, state: State) -> list[Found]:
        """Oldest first. `state` has the last word, since it may never have been shown."""
        causes = self._causes.copy()
        if not state.loading:
            seq = max([state.seq, *self._showings[-1:]]) + 1
            causes.see(Event(seq, "shown", {"findings": state.summary["findings"]}))
        return [
            Found(
                cause.first.seq,
                cause.first.clock_s,
                cause.latest["kind"],
                cause.worst,
                cause.latest["message"],
                cause.times,
                *self._outcome(cause, state),
            )
            for cause in sorted([*causes.closed, *causes.open], key=lambda c: c.first.seq)
        ]

    def _outcome(self, cause: Cause, state: State) -> _Outcome:
        if cause.closed is None:
            return "open", cause.latest["action"]
        if cause.sequel and is_dismissed(cause.sequel):
            return "dismissed", cause.sequel["action"]
        if act := self._aimed_at(cause, cause.closed.seq):
            return "corrected", _by(act)
        if later := _shot_again(cause, cause.closed.seq, state):
            return "shot again", f"Shot again, as shot {later}."
        if cause.sequel and cause.sequel["kind"] == "superseded":
            return "shot again", "Shot again: a sound record replaces it."
        return _prompted_by(self._prompts.get(cause.closed.seq, self._latest))

    def _aimed_at(self, cause: Cause, closed: int) -> Event | None:
        """A showing may lag one analysis behind the journal, so the one before it is no bound."""
        index = bisect_left(self._showings, closed) - 2
        since = self._showings[index] if index >= 0 else 0
        made = [event for event in self._corrections if event.seq < closed]
        acts = [event for event in in_force(made) if event.seq > since]
        acts += [event for event in self._answers if cause.first.seq < event.seq < closed]
        return max((a for a in acts if self._concerns(a, cause)), key=lambda a: a.seq, default=None)

    def _concerns(self, act: Event, cause: Cause) -> bool:
        body, finding = act.body, cause.latest
        if electrodes := {f["electrode"] for f in cause.findings if f.get("electrode")}:
            return not electrodes.isdisjoint(body.get("electrodes", [body.get("electrode")]))
        if finding["channel"] and body.get("kind") == "channel-off":
            return bool(body["channel"] == finding["channel"])
        if body.get("kind") == "pick" and not finding["source"]:
            return False
        records = body.get("records", [body.get("record", "")])
        files = {body.get("file"), *(self._names.get(r.partition("-")[0]) for r in records)}
        return finding["file"] is not None and finding["file"] in files


def _shot_again(cause: Cause, closed: int, state: State) -> str | None:
    if (source := cause.latest["source"]) is None:
        return None
    for record in state.records:
        there = record.placed.source if record.placed else None
        since = cause.first.seq < record.entry.event.seq < closed
        if since and there is not None and distances(there, np.array(source)) < _SAME_POINT_M:
            return record.label
    return None


def _prompted_by(event: Event | None) -> _Outcome:
    match event:
        case Event(kind="correction"):
            return "corrected", _by(event)
        case Event(kind="settings"):
            return "corrected", "The settings were changed."
        case Event(kind="removed"):
            return "corrected", "A file was taken out of the folder."
        case Event(kind="file", body={"role": "geometry"}):
            return "corrected", f"New positions came from {event.body['name']}."
        case Event(kind="file"):
            return "cleared", f"It cleared by itself when {event.body['name']} came in."
        case Event(kind="reading" | "contact" | "meter"):
            return "cleared", "It cleared by itself as the meter went on."
    return "cleared", "It cleared by itself."


def _by(act: Event) -> str:
    text = command(act.body) if act.kind == "meter" else act.body["text"]
    return f"{act.body['author']}: {text}"
