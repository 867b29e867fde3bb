"""`spreadwatch serve`."""

from __future__ import annotations

import webbrowser
from contextlib import closing
from pathlib import Path

from acquire._errors import UsageError
from acquire.cli._running import run, say
from acquire.cli._setting_up import home_folder
from acquire.daemon import (
    Daemon,
    Mirror,
    keep_marked,
    marked_as_running,
    tell_of_cut,
    watch_disk_space,
)
from acquire.runtime import is_served, listen
from acquire.settings import SurveyFile, read_survey_file, require_geometry
from acquire.store import Journal


def serve(
    survey_path: Path | None,
    session: Path | None,
    watch: Path | None,
    geometry: Path | None,
    port: int,
    lan: bool,
    mirror: Path | None = None,
    browser: bool = False,
) -> None:
    if browser and is_served(address := f"http://127.0.0.1:{port}/"):  # a second double click
        webbrowser.open(address)
        return
    if session is None:
        home = home_folder()
        session, survey_path = home / "session", survey_path or home / "survey.toml"
    survey = read_survey_file(survey_path) if survey_path else SurveyFile()
    watch, geometry = watch or survey.watch, geometry or survey.geometry
    if geometry:
        require_geometry(geometry)
    if watch and not watch.is_dir():
        raise UsageError(f"There is no folder {watch} to watch. Make it, or connect its share.")
    if watch and watch.resolve().is_relative_to(session.resolve()):
        raise UsageError(f"The watched folder {watch} must not be the session, or inside it.")
    if watch and (log := survey.traffic_log) and log.resolve().is_relative_to(watch.resolve()):
        raise UsageError(f"The traffic log {log} must not be in the watched folder.")
    if mirror and mirror.absolute().is_relative_to(session.absolute()):
        raise UsageError(f"The second copy {mirror} must not be the session, or inside it.")
    with (
        listen(port, lan=lan) as listener,
        closing(Journal(session, write=True, patient=True)) as journal,
        marked_as_running(session) as was_cut_off,
    ):
        settings = survey.settings() if survey_path else None
        daemon = Daemon(journal, watch, geometry, settings, survey_path, survey.rig())
        if watch:
            say(f"Watching {watch}.")
        elif not (survey.meter or survey.seismograph):
            say("No folder is watched; give one with --watch.")
        jobs = [watch_disk_space(journal, daemon), keep_marked(session)]
        if was_cut_off:
            say("The last run was cut off. The page says what is intact.")
            jobs.append(tell_of_cut(journal, daemon))
        if second := Mirror(session, mirror) if mirror else None:
            jobs.append(second.run(daemon))
        try:
            run(daemon, listener, *jobs, pairings_file=session / "pairings.json", browser=browser)
        finally:
            if second:
                say(second.finish())
    say(f"Stopped. The day is kept in {session}.")
