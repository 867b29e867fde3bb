"""What a driven meter has done, and has still to do, as the journal tells it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace

from acquire._json import Json
from acquire.store import Event
from drivers.formats.meters import MeterFile
from drivers.instruments import Quadrupole, Reading
from qc.resistivity import ContactTest, Readings

_DEFAULTS = asdict(Reading()) | {"second_opinion": False}
_COLUMNS = _DEFAULTS.keys() & {field.name for field in fields(Readings)}


@dataclass(frozen=True)
class Progress:
    name: str
    number: int
    made: int
    unmade: int
    ending: str
    positions: Mapping[int, Sequence[float]]
    as_made: tuple[Quadrupole, ...]  # in order, with the repeats
    to_make: tuple[Quadrupole, ...]
    left_out: int  # of the plan, by the crew's choice


def stored_reading(reading: Reading) -> Json:
    """Without what is missing or infinite, for which JSON has no numbers."""
    return {key: value for key, value in asdict(reading).items() if math.isfinite(value)}


class Spread:
    """One placing of the cable. Electrodes have the survey's numbers, and 0 is a remote."""

    def __init__(self, event: Event) -> None:
        body = event.body
        self.number: int = body["number"]
        self.name = f"spread-{self.number}"
        self.seq = self.tested_seq = event.seq  # of the latest change; of that to the stakes
        self.planned_seq = event.seq  # of the latest reading that the plan asked for
        self.first: int = body["first"]
        self.positions = {e: tuple(p) for e, p in enumerate(body["positions"], self.first)}
        self.remotes: list[int] = body["remotes"]  # their take-outs
        self.switched: bool = body["switched"]
        self.planned = len(body["plan"])
        self.waiting: dict[int, Quadrupole] = {i: tuple(q) for i, q in enumerate(body["plan"])}
        self.void: dict[Quadrupole, None] = {}  # to make again, since their electrode was mended
        self.budget: int = body["budget"]
        self.extra = 0
        self.tries: Counter[Quadrupole] = Counter()
        self.made_seq: dict[Quadrupole, int] = {}
        self.untested = set(self.positions) if self.switched else set()
        self.remote_failed: dict[int, bool] = {}
        self.contacts: list[ContactTest] = []
        self.answered_seq: dict[int, int] = {}  # when the crew last saw to each electrode
        self.skipped: set[int] = set()
        self.passed: set[Quadrupole] = set()  # where the crew cannot put the stakes
        self.accepted: set[int] = set()  # the crew will have them measured as they are
        self.refused: Quadrupole | None = None  # the last placing of four stakes, if it failed
        self.ending = ""
        self._left_out = 0
        self._allowance = self.budget
        self._rows: list[Json] = []
        self._as_made: list[Quadrupole] = []
        self._void_rows: set[int] = set()
        self._file: MeterFile | None = None

    def apply(self, event: Event) -> None:
        body, self.seq = event.body, event.seq
        if event.kind == "reading":
            self._add_reading(body)
        elif event.kind == "contact":
            self._add_contact(body)
        elif body["action"] in ("mended", "skip", "accept"):
            self._answer(body["action"], set(body["electrodes"]))
        elif body["action"] == "pass":
            self._pass(tuple(body["abmn"]), body["step"])
        elif body["action"] == "again":
            self._make_void(len(self._rows) - 1)
        elif body["action"] == "retest":
            self._doubt_contacts(set(body["electrodes"]))
        elif body["action"] in ("stop", "finish"):
            self.ending = body["action"]
        elif body["action"] == "resume" and self.ending:
            self.budget = max(self.budget, self.extra + max(self._allowance, 1))
            self.tries.clear()
            self.ending = ""

    def progress(self, off: Collection[int] = ()) -> Progress:
        """`off` are the electrodes that the crew has switched off."""
        off, made = set(off), tuple(self._as_made)
        left = tuple(q for q in (*self.waiting.values(), *self.void) if off.isdisjoint(q))
        left_out = self._left_out + sum(not off.isdisjoint(q) for q in self.waiting.values())
        counts = self.number, len(made), len(left)
        return Progress(self.name, *counts, self.ending, self.positions, made, left, left_out)

    def sound(self) -> list[Quadrupole]:
        rows = (row for index, row in enumerate(self._rows) if index not in self._void_rows)
        return [tuple(row["abmn"]) for row in rows if not row.get("refused")]

    @property
    def can_take_back(self) -> bool:
        return bool(self._rows) and len(self._rows) - 1 not in self._void_rows

    def file(self) -> MeterFile:
        """The same object until something in it changes."""
        if self._file is None:
            columns = {key: [r.get(key, _DEFAULTS[key]) for r in self._rows] for key in _COLUMNS}
            self._file = MeterFile(
                "driven meter",
                Readings.of([row["abmn"] for row in self._rows], **columns),
                self.positions,
                contacts=tuple(self.contacts),
                switched_off=frozenset(self.skipped),
                void=tuple(sorted(self._void_rows)),
            )
        return self._file

    def _add_reading(self, body: Json) -> None:
        abmn: Quadrupole = tuple(body["abmn"])
        if body["step"] in self.waiting or abmn in self.void:
            self.planned_seq = self.seq
        if self.waiting.pop(body["step"], None) is None:
            self.extra += 1
            self.tries[abmn] += abmn not in self.void
        self.void.pop(abmn, None)
        self.made_seq[abmn] = self.seq
        self._rows.append(body)
        self._as_made.append(abmn)
        self._file = None
        self.refused = abmn if body.get("refused") and not self.switched else None
        if self.refused:  # the stakes are still in, so now is the time to try again
            self._make_void(len(self._rows) - 1)

    def _make_void(self, row: int, make_again: bool = True) -> None:
        self._void_rows.add(row)
        self._file = None
        if make_again:
            self.void[self._as_made[row]] = None

    def _pass(self, abmn: Quadrupole, step: int | None) -> None:
        self._left_out += step in self.waiting or abmn in self.void
        self.waiting = {index: q for index, q in self.waiting.items() if index != step}
        self.void.pop(abmn, None)
        self.passed.add(abmn)

    def _add_contact(self, body: Json) -> None:
        self.tested_seq = self.seq
        if "remote" in body:
            self.remote_failed[body["remote"]] = body["failed"]
            return
        ohm = body.get("ohm", math.inf if body["failed"] else math.nan)
        self.contacts.append(ContactTest(body["electrode"], ohm, body["other"], body["failed"]))
        self.untested.discard(body["electrode"])
        self._file = None

    def _answer(self, action: str, electrodes: set[int]) -> None:
        self.tested_seq, self.ending, self._file = self.seq, "", None
        self.answered_seq |= dict.fromkeys(electrodes, self.seq)
        if action == "accept":
            self.accepted |= electrodes
            return
        for row, abmn in enumerate(self._as_made):
            if electrodes.intersection(abmn):
                self._make_void(row, make_again=not self._rows[row].get("second_opinion"))
        self._doubt_contacts(electrodes)
        if action == "skip":
            self.skipped |= electrodes
            self.untested -= electrodes
            self.contacts = [t for t in self.contacts if not electrodes & {t.electrode, t.other}]
        dropped = {*self.waiting.values(), *self.void}
        self._left_out += sum(not self.skipped.isdisjoint(abmn) for abmn in dropped)
        self.waiting = {i: q for i, q in self.waiting.items() if self.skipped.isdisjoint(q)}
        self.void = {q: None for q in self.void if self.skipped.isdisjoint(q)}

    def _doubt_contacts(self, electrodes: set[int]) -> None:
        """Each is tested with the next, so the one before it is due as well. So are the remotes."""
        self.remote_failed.clear()
        ring, self.tested_seq = self.in_use(), self.seq
        before = dict(zip(ring, ring[-1:] + ring[:-1], strict=True))
        self.untested |= {each for e in electrodes & set(ring) for each in (e, before[e])}

    def in_use(self) -> list[int]:
        return [electrode for electrode in self.positions if electrode not in self.skipped]


class Spreads:
    def __init__(self) -> None:
        self._all: list[Spread] = []

    @property
    def latest(self) -> Spread | None:
        return self._all[-1] if self._all else None

    def apply(self, event: Event) -> None:
        if event.kind == "spread":
            self._all.append(Spread(event))
        elif event.kind in ("reading", "contact", "meter") and self._all:
            self._all[-1].apply(event)

    def made_before(self, first: int) -> list[Quadrupole]:
        """The readings in hand from before the cable was rolled on to electrode `first`."""
        return [abmn for spread in self._all if spread.first < first for abmn in spread.sound()]

    def measured_at(self) -> dict[int, tuple[float, ...]]:
        return {e: p for s in self._all if s.made_seq for e, p in s.positions.items()}

    def accepted(self) -> set[int]:
        """By the last spread that had each."""
        answers = {e: e in spread.accepted for spread in self._all for e in spread.positions}
        return {electrode for electrode, accepted in answers.items() if accepted}

    def files(self) -> list[tuple[str, MeterFile]]:
        """An electrode that one placing of the cable skipped still counts in those that used it."""
        standing = {spread.first: spread for spread in self._all}.values()
        used = {electrode for spread in standing for electrode in spread.in_use()}
        files = [(s.name, s.file()) for s in self._all if s.made_seq or s in standing]
        return [
            (name, replace(f, switched_off=f.switched_off - used) if f.switched_off & used else f)
            for name, f in files
            if len(f.readings) or f.contacts
        ]
