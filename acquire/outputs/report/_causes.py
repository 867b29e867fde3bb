"""Following each cause through the findings that the crew was shown, however it was worded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from acquire._json import Json
from acquire.store import Event

_OF_A_POINT = ("low-snr", "short-record")  # these pass to each new blow's file
_OF_A_FILE = ("unreadable", "drift")
_DISMISSED = "Dismissed by "


@dataclass(frozen=True, eq=False)
class Cause:
    findings: tuple[Json, ...]  # as last shown. Those on one cable share their message
    marks: frozenset[Hashable]
    first: Event  # the showing that first had it
    worst: str
    times: int = 1
    closed: Event | None = None
    sequel: Json | None = None  # the note that it turned into

    @property
    def latest(self) -> Json:
        return self.findings[0]


def is_dismissed(finding: Json) -> bool:
    return finding["severity"] == "info" and finding["action"].startswith(_DISMISSED)


def _marks(finding: Json) -> Iterator[Hashable]:
    """What it is about. A shot or an electrode stays one cause when its diagnosis changes."""
    kind, file, words = finding["kind"], finding["file"], finding["message"].split()
    if finding.get("electrode"):
        yield "electrode", finding["electrode"]
    elif finding["channel"]:
        yield kind, finding["channel"]
    elif finding["source"] and kind in _OF_A_POINT:
        yield kind, *finding["source"]
    elif finding["source"]:
        yield file, *finding["source"]
        yield (file, words[1]) if words[0] == "Shot" else (kind, "several shots")
    elif kind == "conflict":
        yield finding["message"]
    else:
        yield (kind, file) if kind in _OF_A_FILE else kind


def _by_message(findings: Sequence[Json], shown: Event) -> list[Cause]:
    groups = defaultdict(list)
    for finding in findings:
        groups[finding["message"], finding["severity"]].append(finding)
    return [
        Cause(tuple(group), frozenset(m for f in group for m in _marks(f)), shown, severity)
        for (_, severity), group in groups.items()
    ]


class Causes:
    def __init__(self) -> None:
        self.open: list[Cause] = []
        self.closed: list[Cause] = []

    def copy(self) -> Causes:
        other = Causes()
        other.open, other.closed = [*self.open], [*self.closed]
        return other

    def see(self, shown: Event) -> None:
        seen = _by_message(shown.body["findings"], shown)
        notes = [cause for cause in seen if cause.worst == "info"]
        known = {cause.latest["message"] for cause in self.open}
        seen.sort(key=lambda cause: cause.latest["message"] not in known)  # these choose first
        left, self.open = self.open, []
        self.open = [self._continued(cause, left) for cause in seen if cause.worst != "info"]
        for cause in left:
            if not any(cause.marks < wider.marks for wider in self.open):
                sequel = next((note.latest for note in notes if note.marks & cause.marks), None)
                self.closed.append(replace(cause, closed=shown, sequel=sequel))
        for note in notes:  # `check` shows nothing on the way, so only the outcome is known
            settled = note.latest["kind"] == "superseded" or is_dismissed(note.latest)
            if settled and not any(note.marks & c.marks for c in (*self.closed, *self.open)):
                self.closed.append(replace(note, closed=shown, sequel=note.latest))

    def _continued(self, now: Cause, left: list[Cause]) -> Cause:
        """Takes the cause that this one carries on, if any, out of `left` or of the closed."""
        alike = [cause for cause in left if cause.marks & now.marks]
        alike.sort(key=lambda cause: cause.latest["message"] != now.latest["message"])
        if alike:
            left.remove(before := alike[0])
        elif back := [cause for cause in self.closed if _comes_back(cause, now)]:
            self.closed.remove(before := back[-1])
        else:
            return now
        worst = "redo" if before.worst == "redo" else now.worst
        return replace(now, first=before.first, worst=worst, times=before.times + (not alike))


def _comes_back(before: Cause, now: Cause) -> bool:
    """Outliers in the afternoon's file are not the morning's; a geophone is the same all day."""
    one, other = before.latest, now.latest
    lasting = other["channel"] or other.get("electrode")
    return before.marks == now.marks and bool(lasting or one["file"] == other["file"])
