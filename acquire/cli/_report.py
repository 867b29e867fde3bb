"""`spreadwatch report`."""

from __future__ import annotations

from contextlib import closing
from html import escape
from pathlib import Path

from acquire._errors import UsageError
from acquire._journal import Journal
from acquire.pipeline._day import Day


def write_report(session: Path, output: Path) -> None:
    if output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{output} must end in .html.")
    with closing(Journal(session, write=False)) as journal:
        state = Day(journal).state()
    lines = [state.verdict()["message"], *(finding.message for finding in state.findings)]
    try:
        output.write_text("".join(f"<p>{escape(line)}</p>" for line in lines), encoding="utf-8")
    except OSError as error:
        raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
