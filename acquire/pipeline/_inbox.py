"""Which files count: what each holds, and what became of rewritten, copied and broken ones."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from acquire._journal import Event, Store
from drivers._errors import ForeignFileError, UnreadableError
from drivers.formats._geometry import Geometry, read_geometry_file
from drivers.formats._picks import PickTable
from drivers.formats._recognise import Content, read_any
from drivers.formats._record import Record
from drivers.formats.meters._file import MeterFile
from qc._arrays import Floats
from qc.seismic._gather import Gather

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Heading:
    """A record without its samples."""

    source: Floats | None
    receivers: Floats | None
    position_problem: str
    stack: int
    number: int | None
    channels: int
    start_s: float
    end_s: float
    load: Callable[[], Gather]


@dataclass(frozen=True, eq=False)
class Entry:
    """One version of one file. `label` is what the crew calls its shot."""

    event: Event
    name: str
    label: str = ""
    headings: list[Heading] = field(default_factory=list)
    table: PickTable | None = None
    meter: MeterFile | None = None
    geometry: Geometry | None = None
    error: UnreadableError | None = None
    growing: bool = False  # this version is longer than the last

    @property
    def origin(self) -> str:
        return self.event.body["origin"]

    @property
    def digest(self) -> str:
        return self.event.body["sha256"]

    @property
    def is_named_geometry(self) -> bool:
        return self.event.body.get("role") == "geometry"


class Inbox:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.entries: list[Entry] = []  # readable, in the order in which they came
        self.broken: dict[str, Entry] = {}
        self.copies: dict[str, Entry] = {}
        self.seen: dict[str, Event] = {}  # the latest version at each origin that is still there
        self._events: dict[int, Event] = {}
        self._content = lru_cache(maxsize=5)(self._read)

    def add(self, event: Event, refusal: UnreadableError | None = None) -> None:
        """With a `refusal`, the file is not even opened."""
        origin = event.body["origin"]
        growing = origin in self.seen and self.seen[origin].body["size"] < event.body["size"]
        self.seen[origin], self._events[event.seq] = event, event
        self.copies.pop(origin, None)
        self.broken.pop(origin, None)
        entry = Entry(event, event.body["name"], error=refusal) if refusal else self._entry(event)
        entry = replace(entry, growing=growing)
        if entry.error is not None:
            self.broken[origin] = entry
        elif entry.geometry is None and (twin := self.twin(entry)):
            if twin.origin != origin:
                self.copies[origin] = entry
                self._follow_renaming()
        else:
            self.entries = [old for old in self.entries if not _is_revision(entry, old)]
            self.entries.append(replace(entry, label=self._label(entry.name)))

    def remove(self, origin: str) -> None:
        """A record stays in the day when its file is deleted. A complaint about it does not."""
        for known in (self.seen, self.broken, self.copies):
            known.pop(origin, None)
        self._follow_renaming()

    def twin(self, entry: Entry) -> Entry | None:
        return next((old for old in self.entries if old.digest == entry.digest), None)

    def geometry(self) -> Entry | None:
        """The latest file named as the geometry, or else the latest found among the records."""
        found = [entry for entry in self.entries if entry.geometry is not None]
        return max(found, key=lambda e: (e.is_named_geometry, e.event.seq), default=None)

    def headings(self) -> Iterator[tuple[Entry, Heading]]:
        return ((entry, heading) for entry in self.entries for heading in entry.headings)

    def _follow_renaming(self) -> None:
        for origin, copy in list(self.copies.items()):
            twin = self.twin(copy)
            if twin is not None and twin.origin not in self.seen:
                place = self.entries.index(twin)
                del self.entries[place], self.copies[origin]
                self.entries.insert(place, replace(copy, label=self._label(copy.name)))

    def _label(self, name: str) -> str:
        stem = name.rpartition(".")[0] or name
        numbers = re.findall(r"[0-9]{1,12}", stem)
        short = str(int(numbers[-1])) if numbers else name
        if place := re.search(r"([0-9]{1,6}\.[0-9]{1,3}) ?m$", stem):  # named by its distance
            short = f"{float(place[1]):g}"
        return name if any(e.label == short and e.headings for e in self.entries) else short

    def _read(self, seq: int) -> Content:
        event = self._events[seq]
        if problem := event.body.get("problem"):
            raise UnreadableError(problem)
        data = self._store.read(event)
        return read_geometry_file(data) if event.body.get("role") else read_any(data)

    def _entry(self, event: Event) -> Entry:
        entry = Entry(event, event.body["name"])
        try:
            content = self._content(event.seq)
        except UnreadableError as error:
            return replace(entry, error=error.with_traceback(None))
        except Exception as error:  # a reader's own fault must not end the day
            _log.debug("Reading %s failed", entry.name, exc_info=True)
            return replace(entry, error=ForeignFileError(f"could not be read ({error})"))
        if isinstance(content, Geometry):
            return replace(entry, geometry=content)
        if isinstance(content, MeterFile):
            return replace(entry, meter=content)
        if isinstance(content, PickTable):
            return replace(entry, table=content)
        return replace(entry, headings=[self._heading(event, *item) for item in enumerate(content)])

    def _heading(self, event: Event, index: int, record: Record) -> Heading:
        def load() -> Gather:
            content = self._content(event.seq)
            if not isinstance(content, list):
                raise UnreadableError("changed while it was being checked")
            return content[index].gather

        places = record.source, record.receivers, record.position_problem
        extent = len(record.gather.samples), record.gather.start_s, record.gather.end_s
        return Heading(*places, record.stack, record.number, *extent, load)


def _is_revision(new: Entry, old: Entry) -> bool:
    """A file saved again replaces itself, unless its name was used again for another point."""
    if new.origin != old.origin:
        return False
    if not (new.headings and old.headings):
        return True
    here, there = new.headings[0].source, old.headings[0].source
    return here is None or there is None or np.allclose(here, there, rtol=0, atol=0.05)
