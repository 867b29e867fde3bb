"""For each finding: where it is on the ground, where its evidence is, and what one tap can do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from acquire._json import Json
from acquire.analysis._results import Results
from acquire.analysis.seismic import Picked
from qc import (
    Elsewhere,
    Finding,
    Floats,
    Moved,
    MovedAll,
    Position,
    Rewired,
    Severity,
    Shifted,
    Swapped,
    Turned,
    counted,
    distances,
    position,
    spacing,
)
from qc.seismic.checks import milliseconds

_SNAP = 0.4  # geophone spacings
# Only their cause can end these.
_PASSING = ("not-connected", "not-saving", "not-watching", "low-disk", "unclean-stop")


def finding_details(state: Results) -> list[Json]:
    """One for each finding, in their order."""
    about = {id(finding): "seismic" for finding in state.seismic.findings}
    about |= {id(finding): "resistivity" for finding in state.resistivity.findings}
    by_file: dict[str | None, list[Picked]] = {}
    for each in (record for record in state.records if record.heading):
        by_file.setdefault(each.entry.name, []).append(each)
    # Until it is renumbered, either run may be the one whose stakes are where its numbers say.
    is_turned = any(isinstance(finding.remedy, Turned) for finding in state.findings)
    made = []
    for finding in state.findings:
        record = _record_of(finding, [r for r in by_file.get(finding.file, []) if not r.held])
        subject = about.get(id(finding), "seismic" if record else None)
        fixes = _fixes(state, finding, record) if finding.severity is not Severity.INFO else ()
        made.append(
            {
                "about": None if finding.kind in ("new-line", "time-step") else subject,
                "record": record.id if record else None,
                "place": None
                if is_turned and finding.electrode
                else _place(state, finding, record),
                "which_end": is_turned and finding.electrode is not None,
                "elsewhere": _elsewhere(state, finding),
                "fixes": [{"label": label, "correction": body} for label, body in fixes],
                "dismissable": finding.severity is not Severity.INFO
                and finding.kind not in (*_PASSING, "new-line"),
            }
        )
    return made


def _elsewhere(state: Results, finding: Finding) -> Json | None:
    """The files that a new line would take, and what a correction needs to keep them here."""
    if not isinstance(finding.remedy, Elsewhere):
        return None
    held = [entry for entry in state.entries if entry.first_seq in finding.remedy.arrivals]
    of = "electrodes" if any(entry.meter for entry in held) else "geophones"
    return {"files": [e.event.seq for e in held], "of": of, "since": min(finding.remedy.arrivals)}


def _record_of(finding: Finding, records: list[Picked]) -> Picked | None:
    def is_there(record: Picked) -> bool:
        source = record.placed.source if record.placed else None
        return source is not None and position(source) == finding.source

    return next(filter(is_there, reversed(records)), records[-1] if records else None)


def _place(state: Results, finding: Finding, record: Picked | None) -> Position | None:
    place: Floats | None = None
    if finding.electrode and (measured := state.resistivity.measured):
        known = finding.electrode <= len(measured.positions)
        place = measured.positions[finding.electrode - 1] if known else None
    elif finding.channel and record and record.placed and record.placed.receivers is not None:
        known = finding.channel <= len(record.placed.receivers)
        place = record.placed.receivers[finding.channel - 1] if known else None
    return position(place) if place is not None and np.isfinite(place).all() else finding.source


def _fixes(state: Results, finding: Finding, record: Picked | None) -> Iterator[tuple[str, Json]]:
    body: Json
    on = {"record": record.id} if record else {}
    match finding.remedy:
        case Moved(source) if record and (frame := state.seismic.frame):
            source = _snapped(state, record, source)
            label = f"It was shot at {frame.place(np.array(source))}"
            yield label, {"kind": "position", "source": source} | on
        case MovedAll(moves):
            true = {(file, logged): source for file, logged, source in moves}
            placed = [(r, r.placed.source) for r in state.records if r.placed]
            to = {
                r.id: true.get((r.entry.name, position(at))) for r, at in placed if at is not None
            }
            if to := {id_: source for id_, source in to.items() if source}:
                body = {"kind": "positions", "records": [*to], "sources": [*to.values()]}
                yield f"Move {counted(len(to), 'shot')} by {finding.value:g} m", body
        case Shifted(early_s) if record and finding.severity is Severity.REDO:
            body = {"kind": "trigger", "early_s": round(record.trigger_s + early_s, 5)}
            yield f"Correct its times by {milliseconds(early_s)}", body | on
        case Rewired(files, first, last, swapped):
            ids = [r.id for r in state.records if r.heading and r.entry.name in files]
            ends = {"first": first, "last": last, "swapped": swapped}
            yield "Renumber the channels", {"kind": "rewire", "records": ids} | ends
        case Elsewhere(_, rolls) if asked := _elsewhere(state, finding):
            body = {"kind": "same-line", "of": asked["of"], "since": asked["since"]}
            for stations in rolls:
                yield f"Rolled along by {stations}", body | {"stations": stations}
            yield "A repeat of this line", body | {"stations": 0}
        case Swapped(electrodes):
            yield "Leave them so, and renumber", {"kind": "swap", "electrodes": sorted(electrodes)}
        case Turned(take_outs):
            yield "Renumber it", {"kind": "turn", "file": finding.file, "take_outs": take_outs}
    alone = sum(other.message == finding.message for other in state.findings) == 1
    if finding.channel:
        body = {"kind": "channel-off", "channel": finding.channel}
        yield f"Switch off channel {finding.channel}", body
    elif finding.electrode and alone:
        body = {"kind": "electrode-off", "electrode": finding.electrode}
        yield f"Switch off electrode {finding.electrode}", body
    elif record and finding.source:
        yield f"Reject shot {record.label}", {"kind": "reject"} | on


def _snapped(state: Results, record: Picked, source: Position) -> Position:
    """Crews shoot at pegs: where they shot before or meant to, or else at a geophone."""
    assert record.placed is not None
    assert record.placed.receivers is not None
    geophones = record.placed.receivers
    layout = state.layouts.get("geophones")
    points = [layout.at(x) for x in layout.shots_m] if layout else []
    points += [position(point.shot.source) for point in state.seismic.points]
    for pegs in (np.array(points).reshape(-1, 3), geophones):
        apart_m = distances(pegs[:, :2], np.array(source[:2]))
        if apart_m.min(initial=np.inf) < _SNAP * spacing(geophones):
            return position(pegs[np.argmin(apart_m)])
    return position(np.round(source, 1))
