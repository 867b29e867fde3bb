"""The job's header, kept once beside its lines, or in a session that stands alone."""

from __future__ import annotations

from pathlib import Path

from pydantic import ValidationError

from acquire._errors import UsageError
from acquire.settings import JobHeader, mistake_in
from acquire.store._disk import cause_of, write_whole
from drivers.folders import JOB_FILE

HEADER_FILE = "header.json"


def is_a_job(folder: Path) -> bool:
    return (folder / JOB_FILE).is_file()


def job_of(session: Path) -> Path | None:
    parent = session.absolute().parent
    return parent if is_a_job(parent) else None


def header_path(session: Path) -> Path | None:
    """The job's, or else the session's own, if one has been entered."""
    paths = (folder / HEADER_FILE for folder in (job_of(session), session) if folder)
    return next(filter(Path.exists, paths), None)


def read_header(session: Path) -> JobHeader:
    if (path := header_path(session)) is None:
        return JobHeader()
    try:
        return JobHeader.model_validate_json(path.read_bytes())
    except (OSError, ValidationError) as error:
        cause = mistake_in(error) if isinstance(error, ValidationError) else cause_of(error)
        raise UsageError(
            f"{path} cannot be read ({cause.strip(': ')}). Enter it again, or delete it."
        ) from error


def write_header(session: Path, header: JobHeader) -> None:
    path = (job_of(session) or session) / HEADER_FILE
    try:
        write_whole(path, header.model_dump_json(indent=1).encode(), ".header")
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {cause_of(error)}.") from error
