"""`spreadwatch report` and `spreadwatch package`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress as ProgressBar

from acquire._errors import UsageError
from acquire.outputs.package import report_of, write_package
from acquire.outputs.report import Form
from acquire.runtime import Progress

_FORMS: dict[str, Form] = {".html": "html", ".htm": "html", ".pdf": "pdf"}


def write_report(folder: Path, output: Path) -> None:
    if (form := _FORMS.get(output.suffix.lower())) is None:
        raise UsageError(f"A report is HTML or PDF, so {output} must end in .html or .pdf.")
    with _writing(folder, output, "report") as progress:
        output.write_bytes(report_of(folder, form, progress))


def package(folder: Path, output: Path) -> None:
    if output.suffix.lower() != ".zip":
        raise UsageError(f"The package is a zip file, so {output} must end in .zip.")
    unfinished = output.with_name(f"{output.name}.part")
    with _writing(folder, output, "package") as progress:
        try:
            write_package(folder, unfinished, progress)
            unfinished.replace(output)
        finally:
            unfinished.unlink(missing_ok=True)


@contextmanager
def _writing(folder: Path, output: Path, what: str) -> Iterator[Progress]:
    if any(
        own.resolve() in output.resolve().parents
        for own in (folder / "files", *folder.glob("*/files"))
    ):
        raise UsageError(
            f"{output} is among the session's own files. Write the {what} somewhere else."
        )
    console = Console(stderr=True)
    with ProgressBar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Checking", total=1)
        try:
            yield lambda share, doing: bar.update(task, completed=share, description=escape(doing))
        except OSError as error:
            raise UsageError(f"{output} cannot be written ({error.strerror}).") from error
    print(f"Wrote {output}.", file=sys.stderr)
