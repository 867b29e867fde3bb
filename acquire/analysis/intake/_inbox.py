"""Which files count: what each holds, and what became of rewritten, copied and broken ones."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from acquire.analysis.intake._overwritten import readings_left
from acquire.store import Event, Store
from drivers import ForeignFileError, UnreadableError
from drivers.formats import Content, PickTable, Record, read_any
from drivers.formats.meters import MeterFile
from drivers.formats.positions import Geometry, read_geometry_file
from qc import Floats
from qc.seismic import Gather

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
    interval_s: float = 0.0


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
    overwritten: bool = False  # these are only the readings that a later version lacks
    former_names: tuple[str, ...] = ()  # of the same content
    first_seq: int = 0  # when this content first came, under any name

    @property
    def origin(self) -> str:
        return self.event.body["origin"]

    @property
    def digest(self) -> str:
        return self.event.body["sha256"]

    @property
    def is_foreign(self) -> bool:
        return isinstance(self.error, ForeignFileError) and not self.is_named_geometry

    @property
    def is_named_geometry(self) -> bool:
        return self.event.body.get("role") == "geometry"


class Inbox:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.first_seqs: dict[int, int] = {}  # for each version, when its content first came
        self._firsts: dict[str, Event] = {}
        self._events: dict[int, Event] = {}
        self._content = lru_cache(maxsize=5)(self._read)
        self._begin()

    def _begin(self) -> None:
        self._history: list[tuple[Event, UnreadableError | None] | str] = []  # added, or removed
        self.entries: list[Entry] = []  # readable, in the order in which they came
        self.broken: dict[str, Entry] = {}
        self.copies: dict[str, Entry] = {}
        self.seen: dict[str, Event] = {}  # the latest version at each origin that is still there
        self._arrivals: dict[str, int] = {}  # by origin

    def add(self, event: Event, refusal: UnreadableError | None = None) -> None:
        """With a `refusal`, the file is not even opened."""
        origin = event.body["origin"]
        self._history.append((event, refusal))
        growing = origin in self.seen and self.seen[origin].body["size"] < event.body["size"]
        self.seen[origin], self._events[event.seq] = event, event
        self._arrivals.setdefault(origin, event.seq)
        self.copies.pop(origin, None)
        self.broken.pop(origin, None)
        entry = Entry(event, event.body["name"], error=refusal) if refusal else self._entry(event)
        first = self._firsts.setdefault(entry.digest, event)
        self.first_seqs[event.seq] = first.seq
        entry = replace(entry, growing=growing, first_seq=first.seq)
        if entry.error is not None:
            self.broken[origin] = entry
        elif entry.geometry is None and (twin := self.twin(entry)) and twin.origin != origin:
            self.copies[origin] = entry
            self._follow_renaming()
        elif entry.geometry is not None or not self.twin(entry):
            self._follow_renaming()  # first: a copy may be all that is left of the last version
            left = (_left_of(old, entry) if old.origin == origin else old for old in self.entries)
            self.entries = [old for old in left if old is not None]
            self.entries.append(replace(entry, label=self._label(entry.name)))

    def remove(self, origin: str) -> None:
        """A record stays in the day when its file is deleted. A complaint about it does not."""
        self._history.append(origin)
        for known in (self.seen, self.broken, self.copies):
            known.pop(origin, None)
        self._follow_renaming()

    def withdraw(self, seqs: Collection[int]) -> None:
        """As if those files had never come, so that what they replaced counts again."""
        history = self._history
        self._begin()
        for step in history:
            if isinstance(step, str):
                self.remove(step)
            elif step[0].seq not in seqs:
                self.add(*step)

    def twin(self, entry: Entry) -> Entry | None:
        whole = (old for old in self.entries if not old.overwritten)
        return next((old for old in whole if old.digest == entry.digest), None)

    def geometry(self) -> Entry | None:
        """The latest that was named as the geometry, or that says what its points are.

        Failing that, the first point list that fits the survey and is still in its folder.
        """
        found = [entry for entry in self.entries if entry.geometry is not None]
        meant = [
            e for e in found if e.is_named_geometry or not (e.geometry and e.geometry.is_point_list)
        ]
        if meant:
            return max(meant, key=lambda entry: (entry.is_named_geometry, entry.event.seq))
        fitting = [entry for entry in found if not self.misfit(entry)]
        return min(fitting, key=self._precedence, default=None)

    def misfit(self, entry: Entry) -> str:
        """Why a point list that nobody named is not taken for the geometry."""
        assert entry.geometry is not None
        placed = [h.channels for _, h in self.headings() if h.receivers is not None]
        too_few = placed and len(entry.geometry.receivers) < min(placed)
        if too_few and not any(each.meter for each in self.entries):
            return f"it has fewer points than the {min(placed)} channels"
        return entry.geometry.unlike_a_spread

    def _precedence(self, entry: Entry) -> tuple[bool, bool, int]:
        assert entry.geometry is not None
        counts = {heading.channels for _, heading in self.headings()}
        counts |= {len(each.meter.positions) for each in self.entries if each.meter}
        gone, is_other_count = (
            entry.origin not in self.seen,
            len(entry.geometry.receivers) not in counts,
        )
        return gone, is_other_count, -entry.event.seq if gone else self._arrivals[entry.origin]

    def headings(self) -> Iterator[tuple[Entry, Heading]]:
        return ((entry, heading) for entry in self.entries for heading in entry.headings)

    def _follow_renaming(self) -> None:
        for origin, copy in list(self.copies.items()):
            twin = self.twin(copy)
            there = self.seen.get(twin.origin) if twin else None
            if twin is not None and (there is None or there.body["sha256"] != twin.digest):
                place, names = self.entries.index(twin), (*twin.former_names, twin.name)
                del self.entries[place], self.copies[origin]
                moved = replace(copy, label=self._label(copy.name), former_names=names)
                self.entries.insert(place, moved)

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
        return Heading(
            *places, record.stack, record.number, *extent, load, record.gather.interval_s
        )


def _left_of(old: Entry, new: Entry) -> Entry | None:
    """What still counts of a file that has been saved again under its name."""
    if old.meter is not None:
        left = readings_left(old.meter, new.meter) if new.meter else old.meter
        return replace(old, meter=left, overwritten=True) if left else None
    if not old.headings:
        return None
    if not new.headings:
        return old
    here, there = new.headings[0].source, old.headings[0].source
    same_point = here is None or there is None or np.allclose(here, there, rtol=0, atol=0.05)
    return None if same_point else old


def listed_name(entry: Entry, geometry: Geometry | None) -> str:
    """A renamed record keeps its row, unless there is one for its new name."""
    names = entry.name, *reversed(entry.former_names)
    return next((name for name in names if geometry and geometry.shot(name)), entry.name)
