"""The commands that only read a session."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

from acquire import _export_picks, _export_readings
from acquire._errors import UsageError
from acquire._export_readings import VirtualChoice
from acquire._export_stations import export_stations
from acquire._journal import Journal
from acquire._predict import predict
from acquire.pipeline._day import Day
from acquire.pipeline._state import State
from drivers._errors import UnreadableError
from drivers._folder import read_file
from drivers.formats._text import decode


def stored_state(session: Path) -> State:
    with closing(Journal(session, write=False)) as journal:
        state = Day.of(journal, write=False).state()
    for finding in state.findings:
        if finding.kind == "unreadable":
            print(finding.message, file=sys.stderr)
    return state


def print_prediction(session: Path, file: Path) -> None:
    try:
        text = decode(read_file(file))
        sys.stdout.write(predict(stored_state(session), text))
    except UnreadableError as error:
        raise UsageError(f"{file} {error}.") from error


def write_export(
    session: Path, name: str, output: Path, statics: str, virtual: VirtualChoice | None
) -> None:
    formats = [*_export_picks.FORMATS, *_export_readings.FORMATS, "stations"]
    if name not in formats:
        raise UsageError(f"There is no format {name!r}. Choose from {', '.join(formats)}.")
    if name == "stations":
        with closing(Journal(session, write=False)) as journal:
            text, notes = export_stations(journal.events())
    elif name in _export_picks.FORMATS:
        text, notes = _export_picks.export_picks(stored_state(session), name, statics)
    else:
        text, notes = _export_readings.export_readings(stored_state(session), name, virtual)
    write_text(output, text, session)
    print(*notes, f"Wrote {output}.", sep="\n", file=sys.stderr)


def write_text(output: Path, text: str, session: Path) -> None:
    if session.resolve() in output.resolve().parents and output.exists():
        raise UsageError(f"{output} is inside the session. Export to somewhere else.")
    try:
        output.write_text(text, encoding="utf-8", newline="")  # the same bytes on Windows
    except OSError as error:
        raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
