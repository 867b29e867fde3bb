"""Moving files from one line's session to another's. It may be begun again any number of times."""

from __future__ import annotations

from collections.abc import Sequence

from acquire._errors import RefusedError
from acquire.store._job import Move
from acquire.store._journal import Event, Journal
from drivers import UnreadableError


def files_held(events: Sequence[Event]) -> dict[int, Event]:
    """Each version of each file, but for those that have been moved to another line."""
    gone = {seq for event in events if event.kind == "moved" for seq in event.body["seqs"]}
    return {e.seq: e for e in events if e.kind == "file" and e.seq not in gone}


def check_movable(source: Journal, seqs: Sequence[int]) -> None:
    held = files_held(source.events())
    for seq in seqs:
        if seq not in held:
            raise RefusedError("That file is no longer in this line. Look at the list again.")
        try:
            source.read(held[seq])
        except UnreadableError as error:
            raise RefusedError(f"{held[seq].body['name']} {error}.") from error


def move_files(source: Journal, target: Journal, move: Move) -> list[int]:
    """The target gets them before the source gives them up. Returns their numbers there."""
    events, there = source.events(), target.events()
    done = {event.body["move"]: event.seq for event in there if "move" in event.body}
    others = {event.body["origin"]: event.body["sha256"] for event in files_held(there).values()}
    chosen, seqs = [event for event in events if event.seq in move.seqs], []
    for event in chosen:
        if (key := f"{move.key}/{event.seq}") not in done:
            body = {k: v for k, v in event.body.items() if k != "stored"} | {"move": key}
            if others.setdefault(body["origin"], body["sha256"]) != body["sha256"]:
                body["origin"] = f"moved:{key}"  # or it would count as that file, saved again
            done[key] = target.append("file", body, source.read(event)).seq
        seqs.append(done[key])
    if all(event.body.get("move") != move.key for event in events):
        # With its copies, and the shorter versions that it grew from.
        same = {(key, e.body[key]) for e in chosen for key in ("sha256", "stored") if key in e.body}
        versions = [
            event.seq
            for event in files_held(events).values()
            if any((key, event.body.get(key)) in same for key in ("sha256", "stored"))
        ]
        names = [event.body["name"] for event in chosen]
        source.append(
            "moved", {"seqs": versions, "names": names, "to": move.target, "move": move.key}
        )
    return seqs
