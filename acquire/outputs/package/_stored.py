"""Lines as they stand in their session folders, and their reports."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from acquire._errors import UsageError
from acquire.analysis import Day, State
from acquire.outputs.report import Document, Form, Found, Line, Logbook, compose, of_a_job, rendered
from acquire.outputs.sections import Interpreter
from acquire.runtime import Progress, unheeded
from acquire.store import Job, Journal, is_a_job, job_of, read_header
from drivers.folders import SESSION_MARK

_READING = 0.3  # of a job's report: the share of the time that reading its lines takes


@dataclass(frozen=True, eq=False)
class Worked:
    """One line, checked."""

    name: str
    session: Path
    state: State
    lines: list[Line]
    found: list[Found]

    @staticmethod
    def of(session: Path) -> Worked:
        with closing(Journal(session, write=False)) as journal:
            day = Day.of(journal, write=False)
            book = Logbook(journal.events())  # now: a daemon may add more while the picking is done
            state = day.state()
        name = line_name(session) or state.name or session.resolve().name
        return Worked(name, session, state, book.lines(state), book.found(state))

    def report(self, day: Interpreter | None = None) -> Document:
        state = replace(self.state, name=self.name)
        return compose(state, self.lines, self.found, self.name, read_header(self.session), day)


def line_name(session: Path) -> str | None:
    """What its job calls it, if it has one."""
    named = sessions_of(job) if (job := job_of(session)) else {}
    return next((name for name, folder in named.items() if folder.name == session.name), None)


def sessions_of(folder: Path) -> dict[str, Path]:
    job = Job.read(folder)
    sessions = {line.name: job.session(line) for line in job.lines}
    return {name: path for name, path in sessions.items() if (path / SESSION_MARK).is_file()}


def job_report(job: Path, reports: Mapping[str, Document]) -> Document:
    if not reports:
        raise UsageError(f"No line of {job} has any data yet.")
    return of_a_job(job.resolve().name, dict(reports))


def report_of(folder: Path, form: Form, progress: Progress = unheeded) -> bytes:
    """Of a session, or of every line of a job that has data."""
    if not is_a_job(folder):
        return rendered(Worked.of(folder).report(), form, progress)
    reports, sessions = {}, sessions_of(folder)
    for index, (name, session) in enumerate(sessions.items()):
        progress(_READING * index / len(sessions), f"Checking {name}")
        if (line := Worked.of(session)).state.records or line.state.runs:
            reports[name] = line.report()
    return rendered(job_report(folder, reports), form, within(progress, _READING, 1))


def within(progress: Progress, first: float, last: float) -> Progress:
    """For a part of the work."""
    return lambda share, doing: progress(first + share * (last - first), doing)
