"""Checking saved files, for the command and for Python."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from acquire._errors import UsageError
from acquire._json import Json
from acquire.analysis._day import Day
from acquire.analysis._state import State
from acquire.settings import read_survey_file, require_geometry
from acquire.store import Journal, NoJournal, is_a_job
from drivers.folders import SESSION_MARK, files_under, natural_key

_Named = str | PathLike[str]


@dataclass(frozen=True, repr=False)
class CheckResult:
    """Each is a list of dicts, just as `spreadwatch check --json` prints it."""

    picks: list[Json]
    readings: list[Json]
    findings: list[Json]
    repeat: list[Json]

    def __repr__(self) -> str:
        counts = (f"{name}: {len(rows)}" for name, rows in vars(self).items())
        return f"<CheckResult {', '.join(counts)}>"


def check(
    paths: _Named | Iterable[_Named], geometry: _Named | None = None, survey: _Named | None = None
) -> CheckResult:
    """Check files and folders of any supported kind, as `spreadwatch check` does.

    Times are in seconds, positions in metres, and resistances in ohms. A bad file is a finding.
    `UsageError` says that a path is missing, or that nothing was usable. Nothing is written.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "line.csv").write_text("a,b,m,n,resistance_ohm\\n1,4,2,3,7.96\\n")
    ...     result = check([folder])
    >>> result.readings[0]["file"], result.readings[0]["resistance_ohm"]
    ('line.csv', 7.96)
    """
    given = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    named = [None if path is None else Path(path) for path in (geometry, survey)]
    with checked(given, named[0], named[1]) as state:
        if not (state.records or state.runs):
            raise UsageError(nothing_usable(state))
        found = state.as_json()
    return CheckResult(found["picks"], found["readings"], found["findings"], found["repeat"])


@contextmanager
def checked(
    paths: list[Path],
    geometry: Path | None,
    survey_path: Path | None,
    session: Path | None = None,
    progress: Callable[[Sequence[Any], str], Iterable[Any]] = lambda items, _: items,
) -> Iterator[State]:
    """The state after these files, while their session is still open."""
    survey = read_survey_file(survey_path) if survey_path else None
    geometry = geometry or (survey.geometry if survey else None)
    if geometry:
        require_geometry(geometry)
    files = _files(paths, [path for path in (geometry, survey_path) if path])
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(session, write=True))) if session else None
        day = Day.of(journal or NoJournal(), write=True)
        if survey:
            day.configure(survey.settings())
        if geometry:
            day.receive_from_disk(geometry, geometry=True)
        for path in progress(files, "Reading"):
            day.receive_from_disk(path)
        yield day.state(lambda jobs: progress(jobs, "Picking"))


def nothing_usable(state: State) -> str:
    cause = (
        state.findings[0].message if state.findings else "No records, picks or readings were found."
    )
    return f"Nothing could be checked. {cause}"


def _files(paths: list[Path], set_aside: list[Path]) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in paths:
        if (path / SESSION_MARK).exists():
            raise UsageError(
                f"{path} is a session. See it with `spreadwatch serve --session {path}`."
            )
        if is_a_job(path):
            raise UsageError(f"{path} is a job. See it with `spreadwatch serve --job {path}`.")
        if not path.exists():
            raise UsageError(f"There is no file or folder {path}.")
        try:
            found |= {f.resolve(): f for f in (files_under(path) if path.is_dir() else [path])}
        except OSError as error:
            raise UsageError(f"The folder {path} cannot be opened ({error.strerror}).") from error
    for path in set_aside:
        found.pop(path.resolve(), None)
    return sorted(found.values(), key=lambda path: natural_key(path.absolute()))
