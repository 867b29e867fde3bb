"""`spreadwatch report`."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

from acquire._errors import UsageError
from acquire.analysis import Day
from acquire.outputs.report import Form, Logbook, compose, rendered
from acquire.store import Journal

_FORMS: dict[str, Form] = {".html": "html", ".htm": "html", ".pdf": "pdf"}


def write_report(session: Path, output: Path) -> None:
    if (form := _FORMS.get(output.suffix.lower())) is None:
        raise UsageError(f"A report is HTML or PDF, so {output} must end in .html or .pdf.")
    if (session / "files").resolve() in output.resolve().parents:
        raise UsageError(
            f"{output} is among the session's own files. Write the report somewhere else."
        )
    with closing(Journal(session, write=False)) as journal:
        day = Day.of(journal, write=False)
        book = Logbook(journal.events())  # now: a daemon may add more while the picking is done
        state = day.state()
        document = compose(state, book.lines(state), book.found(state), session.resolve().name)
    data = rendered(document, form)
    try:
        output.write_bytes(data)
    except OSError as error:
        raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
    print(f"Wrote {output}.", file=sys.stderr)
