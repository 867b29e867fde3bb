"""What the crew has corrected by now: every correction that has not been undone."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256

import numpy as np

from acquire._json import Json
from acquire.analysis.intake._inbox import Inbox
from acquire.settings import PlainLimits
from acquire.store import Event
from qc import Advice, Finding, Position, Severity

_OF_READINGS = ("outlier", "reciprocity", "no-value")
_AT_THE_PEG = 0.25  # spacings; a shot halfway between two pegs is at neither


@dataclass(frozen=True)
class Layout:
    """Stations evenly spaced along x. `in_order` puts `shots_m` before the records' headers."""

    count: int
    spacing_m: float
    first_m: float
    shots_m: tuple[float, ...] = ()
    in_order: bool = False
    elevations_m: tuple[float, ...] = ()  # evenly spread from the first station to the last

    def stations(self) -> dict[int, Position]:
        return {n + 1: self.at(self.first_m + n * self.spacing_m) for n in range(self.count)}

    def at(self, x_m: float) -> Position:
        heights_m = self.elevations_m or (0.0,)
        last_m = self.first_m + (self.count - 1) * self.spacing_m
        known_m = np.linspace(self.first_m, last_m, len(heights_m))
        return x_m, 0.0, float(np.interp(x_m, known_m, heights_m))

    def is_at(self, along_m: float, planned_m: float) -> bool:
        return abs(along_m - planned_m) <= _AT_THE_PEG * self.spacing_m


@dataclass(frozen=True)
class RecordEdits:
    picks: tuple[tuple[int, float | None], ...] = ()  # channel and time, the later winning
    source: Position | None = None
    trigger_s: float = 0.0
    rewirings: tuple[tuple[int, int, bool], ...] = ()
    rejected: bool = False
    moved_singly: tuple[int, ...] = ()  # channels


@dataclass
class Corrections:
    records: dict[str, RecordEdits] = field(default_factory=dict)
    layouts: dict[str, Layout] = field(default_factory=dict)  # of "geophones" or "electrodes"
    channels_off: tuple[int, ...] = ()
    electrodes_off: tuple[int, ...] = ()
    turns: dict[str, int] = field(default_factory=dict)
    swaps: tuple[tuple[int, int], ...] = ()
    section: Json = field(default_factory=dict)  # over the survey file's
    plan: Json = field(default_factory=dict)  # likewise
    limits: Json = field(default_factory=dict)  # likewise
    dismissed: dict[str, Json] = field(default_factory=dict)
    # For geophones or electrodes: from which event on, and by how many stations they had moved.
    passes: dict[str, dict[int, int]] = field(default_factory=dict)
    waived: tuple[str, ...] = ()  # what need not be done before packing up
    conflicts: dict[Hashable, Finding] = field(default_factory=dict)
    former_names: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of renamed files

    @staticmethod
    def of(events: Sequence[Event], inbox: Inbox | None = None) -> Corrections:
        """With the `inbox`, they follow a file's content to its present name."""
        renamed = [entry for entry in inbox.entries if entry.former_names] if inbox else []
        corrections = Corrections(former_names={e.name: e.former_names for e in renamed})
        latest: dict[Hashable, Event] = {}
        for event in in_force(events):
            event = _following_content(event, inbox) if inbox else event
            about = _target(event.body)
            earlier = latest.get(about) if about else None
            if earlier and _is_unaware(event, earlier):
                if not _differ(event.body, earlier.body):
                    continue  # a swap made twice would be no swap
                if event.body["author"] != earlier.body["author"]:
                    corrections.conflicts[about] = _conflict(earlier.body, event.body)
            else:
                corrections.conflicts.pop(about, None)
            latest[about] = event
            corrections._add(event.body)
        return corrections

    def on(self, record: str) -> RecordEdits:
        return self.records.get(record, RecordEdits())

    def rolled(self, of: str, arrival: int) -> int:
        """By how many stations in all the cable had moved on, when that file came."""
        return sum(count for since, count in self.passes.get(of, {}).items() if since <= arrival)

    def pass_starts(self, of: str, arrivals: Sequence[int], *, unmoved: bool = False) -> set[int]:
        """The places, among these, of the first file after each of the crew's answers."""
        firsts = (
            next((index for index, arrival in enumerate(arrivals) if arrival >= since), None)
            for since, stations in self.passes.get(of, {}).items()
            if not (unmoved and stations)
        )
        return {index for index in firsts if index is not None}

    def _add(self, body: Json) -> None:
        record = body.get("record", "")
        edits = self.on(record)
        match body["kind"]:
            case "pick":
                picks = *edits.picks, (body["channel"], body["time_s"])
                singly = *edits.moved_singly, body["channel"]
                self.records[record] = replace(edits, picks=picks, moved_singly=singly)
            case "picks":
                picks = *edits.picks, *zip(body["channels"], body["times_s"], strict=True)
                self.records[record] = replace(edits, picks=picks)
            case "positions":
                for each, source in zip(body["records"], body["sources"], strict=True):
                    self.records[each] = replace(self.on(each), source=tuple(source))
            case "position":
                self.records[record] = replace(edits, source=tuple(body["source"]))
            case "trigger":
                self.records[record] = replace(edits, trigger_s=body["early_s"])
            case "reject":
                self.records[record] = replace(edits, rejected=True)
            case "rewire":
                for each in body["records"]:
                    ways = *self.on(each).rewirings, (body["first"], body["last"], body["swapped"])
                    self.records[each] = replace(self.on(each), rewirings=ways)
            case "channel-off":
                self.channels_off += (body["channel"],)
            case "electrode-off":
                self.electrodes_off += (body["electrode"],)
            case "turn":
                self.turns[body["file"]] = body["take_outs"]
            case "swap":
                self.swaps += (tuple(body["electrodes"]),)
            case "layout":
                line = body["count"], body["spacing_m"], body["first_m"]
                shots = tuple(body["shots_m"]), body["in_order"]
                self.layouts[body["of"]] = Layout(*line, *shots, (*body.get("elevations_m", ()),))
            case "same-line":
                self.passes.setdefault(body["of"], {})[body["since"]] = body["stations"]
            case "limits":
                self.limits = {key: body[key] for key in PlainLimits.model_fields}
            case "waive":
                self.waived += (body["item"],)
            case "layers":
                self.section |= {"layers": body["count"], "crossovers_m": (*body["crossovers_m"],)}
            case "target":
                self.section["target_depth_m"] = body["depth_m"]
            case "plan":
                self.plan = {"shots_m": tuple(body["shots_m"]), "readings": body["readings"]}
                self.section["target_depth_m"] = body["target_depth_m"]
            case "dismiss":
                self.dismissed |= dict.fromkeys(body["findings"], body)

    def heeding(
        self, findings: list[Finding], advice: list[Advice]
    ) -> tuple[list[Finding], list[Advice]]:
        """With what was dismissed turned into notes, and without what only that called for."""
        if not self.dismissed:
            return findings, advice
        findings = [self._heeded(finding) for finding in findings]
        gone = [finding for finding in findings if finding.dismissed]
        left = [finding for finding in findings if finding.severity is not Severity.INFO]

        def is_excused(one: Advice) -> bool:
            return any(_calls_for(f, one) for f in gone) and not any(
                _calls_for(f, one) for f in left
            )

        return findings, [one for one in advice if not is_excused(one)]

    def _heeded(self, finding: Finding) -> Finding:
        names = finding.file, *self.former_names.get(finding.file or "", ())
        ids = (finding_id(replace(finding, file=name)) for name in names)
        if (body := next(filter(None, map(self.dismissed.get, ids)), None)) is None:
            return finding
        action = f"Dismissed by {body['author']}: {body['reason']}"
        return replace(finding, severity=Severity.INFO, action=action, dismissed=True)


def finding_id(finding: Finding) -> str:
    """The same however it is worded. One that grows worse is new, and so comes back."""
    about: object = finding.channel or finding.electrode or (finding.file, finding.source)
    if finding.kind in ("conflict", "not-understood", "as-read"):
        about = finding.message
    return sha256(repr((finding.kind, finding.severity.value, about)).encode()).hexdigest()[:10]


def in_force(events: Sequence[Event]) -> Iterator[Event]:
    undone = set()
    for event in reversed(events):
        if event.body["kind"] == "undo" and event.seq not in undone:
            undone.add(event.body["of"])
    return (event for event in events if event.seq not in undone and event.body["kind"] != "undo")


def _following_content(event: Event, inbox: Inbox) -> Event:
    def first(record: str) -> str:
        seq, _, channel = record.partition("-")
        return f"{inbox.first_seqs.get(int(seq), seq)}-{channel}" if seq.isdecimal() else record

    body = dict(event.body)
    if "record" in body:
        body["record"] = first(body["record"])
    if "records" in body:
        body["records"] = list(map(first, body["records"]))
    if body["kind"] == "turn":
        since = (entry for entry in inbox.entries if entry.first_seq < event.seq < entry.event.seq)
        body["file"] = next((e.name for e in since if body["file"] in e.former_names), body["file"])
    return replace(event, body=body)


def _calls_for(finding: Finding, advice: Advice) -> bool:
    if advice.abmn:
        return (
            finding.electrode in advice.abmn if finding.electrode else finding.kind in _OF_READINGS
        )
    same_shot = finding.file == advice.file and advice.source in (None, finding.source)
    return advice.file is not None and same_shot and finding.channel is None


def _target(body: Json) -> Hashable:
    keys = {
        "pick": ("record", "channel"),
        "picks": ("record", "channels"),
        "position": ("record",),
        "positions": ("records",),
        "trigger": ("record",),
        "rewire": ("first", "last", "swapped", "records"),
        "swap": ("electrodes",),
        "turn": ("file",),
        "layout": ("of",),
    }.get(body["kind"])
    return keys and (body["kind"], *(str(body[key]) for key in keys))


def _is_unaware(event: Event, earlier: Event) -> bool:
    return event.body["seen"] is not None and event.body["seen"] < earlier.seq


def _differ(body: Json, other: Json) -> bool:
    return any(body[key] != other[key] for key in body.keys() - {"author", "seen", "text"})


def _conflict(earlier: Json, later: Json) -> Finding:
    message = (
        f"Two changes crossed. {earlier['author']}: {earlier['text']} "
        f"{later['author']}: {later['text']}"
    )
    action = "The later one stands. Undo it in the log to have the earlier one."
    return Finding("conflict", Severity.WATCH, message, action, standing=True)
