"""The commands that only read a session."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from acquire._errors import UsageError
from acquire.analysis import Day, State
from acquire.outputs import predict
from acquire.outputs.exports import (
    PICK_FORMATS,
    READING_FORMATS,
    VirtualChoice,
    export_geometry,
    export_picks,
    export_readings,
    export_segy,
    export_stations,
    export_table,
)
from acquire.store import Journal
from drivers import UnreadableError
from drivers.folders import read_file
from drivers.formats import decode

_WHOLE: dict[str, Callable[[State], tuple[str | bytes, list[str]]]] = {
    "geometry": export_geometry,
    "segy": export_segy,
    "readings": export_table,
}


def stored_state(session: Path) -> State:
    with closing(Journal(session, write=False)) as journal:
        state = Day.of(journal, write=False).state()
    for finding in state.findings:
        if finding.kind in ("unreadable", "new-line"):
            left_out = " They are left out." * (finding.kind == "new-line")
            print(finding.message + left_out, file=sys.stderr)
    return state


def print_prediction(session: Path, file: Path) -> None:
    try:
        text = decode(read_file(file))
        sys.stdout.write(predict(stored_state(session), text))
    except UnreadableError as error:
        raise UsageError(f"{file} {error}.") from error


def write_export(
    session: Path,
    name: str,
    output: Path,
    statics: str,
    virtual: VirtualChoice | None,
    step: int | None,
    whole_list: bool,
) -> None:
    formats = [*PICK_FORMATS, *READING_FORMATS, "stations", *_WHOLE, "log"]
    if name not in formats:
        raise UsageError(f"There is no format {name!r}. Choose from {', '.join(formats)}.")
    text: str | bytes
    if name in _WHOLE:
        text, notes = _WHOLE[name](stored_state(session))
    elif name == "log":
        from acquire.outputs.package import Worked
        from acquire.outputs.report import log_workbook

        line = Worked.of(session)
        text, notes = log_workbook(line.lines, line.found), list[str]()
    elif name == "stations":
        with closing(Journal(session, write=False)) as journal:
            text, notes = export_stations(journal.events())
    elif name in PICK_FORMATS:
        text, notes = export_picks(stored_state(session), name, statics)
    else:
        text, notes = export_readings(stored_state(session), name, virtual, step, whole_list)
    write_text(output, text, session)
    print(*notes, f"Wrote {output}.", sep="\n", file=sys.stderr)


def write_text(output: Path, text: str | bytes, session: Path) -> None:
    if session.resolve() in output.resolve().parents and output.exists():
        raise UsageError(f"{output} is inside the session. Export to somewhere else.")
    try:
        output.write_bytes(text.encode() if isinstance(text, str) else text)
    except OSError as error:
        raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
