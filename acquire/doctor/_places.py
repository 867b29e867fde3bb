"""The folders and files that a day reads and writes."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from acquire._errors import UsageError
from acquire.doctor._results import Result
from acquire.settings import SurveyFile, require_geometry
from acquire.store import LOW_BYTES


def check_inputs(survey: SurveyFile, session: Path | None) -> Iterator[Result]:
    if (watch := survey.watch) is not None:
        yield _watched(watch, session)
    if survey.geometry is not None:
        try:
            require_geometry(survey.geometry)
        except UsageError as error:
            yield Result("fix", str(error), "Correct it, or `geometry` in the survey file.")
        else:
            yield Result("good", f"The geometry file {survey.geometry} can be read.")
    if (log := survey.traffic_log) is not None:
        action = "Correct `traffic_log` in the survey file."
        if watch and log.resolve().is_relative_to(watch.resolve()):
            yield Result("fix", f"The traffic log {log} is in the watched folder.", action)
        elif not os.access(log if log.exists() else log.parent, os.W_OK):
            yield Result("fix", f"The traffic log {log} cannot be written.", action)


def _watched(watch: Path, session: Path | None) -> Result:
    folder = f"The watched folder {watch}"
    if session and watch.resolve().is_relative_to(session.resolve()):
        return Result("fix", f"{folder} is inside the session.", "Choose another for either.")
    try:
        os.scandir(watch).close()
    except PermissionError:
        return Result("fix", f"{folder} may not be read.", "Give this user the right to read it.")
    except OSError as error:
        message = f"{folder} cannot be reached ({error.strerror})."
        return Result("fix", message, "Make it, or connect its share.")
    return Result("good", f"{folder} can be read.")


def check_disk(session: Path | None) -> Iterator[Result]:
    """Of the disk that the session is on, or would be made on."""
    wanted = (session or Path()).resolve()
    there = next((path for path in (wanted, *wanted.parents) if path.exists()), None)
    if there is None or not there.is_dir():
        message = f"{there or wanted.anchor} is not a folder, so no session can be kept there."
        yield Result("fix", message, "Choose another with --session.")
        return
    if session is not None:
        kept = (
            [there, *there.glob("journal*"), *there.glob("files")] if there == wanted else [there]
        )
        if closed := [path for path in kept if not os.access(path, os.W_OK)]:
            action = "Run as its owner, or choose another folder. A read-only card may be failing."
            yield Result("fix", f"{closed[0]} may not be written by this user.", action)
    free = shutil.disk_usage(there).free
    if free < LOW_BYTES:
        action = f"Move old sessions off it, until well over {LOW_BYTES / 1e6:.0f} MB are free."
        yield Result("fix", f"Only {free / 1e6:.0f} MB are free at {there}.", action)
    else:
        yield Result("good", f"{free / 1e9:.1f} GB are free at {there}.")
