"""`spreadwatch serve`."""

from __future__ import annotations

import os
import shutil
import webbrowser
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from acquire._errors import UsageError
from acquire.cli._running import run, run_job, say
from acquire.cli._setting_up import home_folder, removable_disks
from acquire.daemon import Daemon, Host, LiveJob, LiveLine, check_places, live_line
from acquire.runtime import is_served, listen
from acquire.settings import SurveyFile, read_survey_file, require_geometry
from acquire.store import Journal, is_a_job
from acquire.web import Pairings

_PAIRINGS = "pairings.json"


def serve(
    session: Path | None, job: Path | None, host: Host, port: int, lan: bool, browser: bool
) -> None:
    if session and job:
        raise UsageError("Give --job for a job of lines, or --session for one line; not both.")
    if session and is_a_job(session):
        raise UsageError(f"{session} is a job. Give it with --job.")
    if browser and is_served(address := f"http://127.0.0.1:{port}/"):  # a second double click
        webbrowser.open(address)
        return
    if (kept_in := session or job) is None:
        home = home_folder()
        kept_in, roots = home / "job", (*host.roots, home, *removable_disks())
        host = replace(host, survey_file=host.survey_file or home / "survey.toml", roots=roots)
    survey = read_survey_file(host.survey_file) if host.survey_file else SurveyFile()
    host = replace(
        host, watch=host.watch or survey.watch, geometry=host.geometry or survey.geometry
    )
    if host.geometry:
        require_geometry(host.geometry)
    if host.watch and not host.watch.is_dir():
        raise UsageError(
            f"There is no folder {host.watch} to watch. Make it, or connect its share."
        )
    check_places(kept_in, host.watch, host.mirror, survey)
    if session:
        _serve_line(session, host, survey, port, lan, browser)
    else:
        _serve_job(kept_in, host, port, lan, browser)


def _serve_line(
    session: Path, host: Host, survey: SurveyFile, port: int, lan: bool, browser: bool
) -> None:
    def daemon_for(journal: Journal) -> Daemon:
        settings = survey.settings() if host.survey_file else None
        return Daemon(journal, host.watch, host.geometry, settings, host.survey_file, survey.rig())

    with listen(port, lan=lan) as listener, live_line(session, daemon_for, host.mirror) as line:
        _greet(line, host.watch, survey, "give one with --watch")
        try:
            pairings_file = session / _PAIRINGS
            run(
                line.daemon,
                listener,
                *line.side_work(),
                pairings_file=pairings_file,
                browser=browser,
            )
        finally:
            if line.mirror:
                say(line.mirror.finish())
    say(f"Stopped. The day is kept in {session}.")


def _serve_job(folder: Path, host: Host, port: int, lan: bool, browser: bool) -> None:
    """A field unit's service says, in the environment, what only such a unit has."""
    shutdown = os.environ.get("SPREADWATCH_SHUTDOWN_FILE")
    roots = (*host.roots, *filter(None, (host.watch, host.mirror)))
    host = replace(host, roots=roots, shutdown_file=Path(shutdown) if shutdown else None)
    with listen(port, lan=lan) as listener:
        job = LiveJob(folder, host)
        if not (folder / _PAIRINGS).exists():  # a lone session's tablets stay paired
            with suppress(OSError):
                shutil.copyfile(job.live.journal.folder / _PAIRINGS, folder / _PAIRINGS)
        pairings = Pairings(folder / _PAIRINGS, os.environ.get("SPREADWATCH_CARD_CODE", ""))
        _greet(job.live, job.folder("watch"), job.survey(), "choose one under Set up")
        try:
            run_job(job, listener, pairings, browser)
        finally:
            if job.live.mirror:
                say(job.live.mirror.finish())
        job.close()  # not after a fault of our own, which must leave the line marked as cut off
    say(f"Stopped. The job is kept in {folder}.")


def _greet(line: LiveLine, watch: Path | None, survey: SurveyFile, remedy: str) -> None:
    if watch:
        say(f"Watching {watch}.")
    elif not (survey.meter or survey.seismograph):
        say(f"No folder is watched; {remedy}.")
    if line.was_cut_off:
        say("The last run was cut off. The page says what is intact.")
