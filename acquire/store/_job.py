"""A job: a folder of sessions, one for each line, and the file that says which is current."""

from __future__ import annotations

import json
import re
import sqlite3
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.store._database import lock
from acquire.store._disk import cause_of, make_folder, write_whole
from drivers.folders import JOB_FILE, SESSION_MARK, Stamps, natural_key

JOB_FORMAT = 1
FIRST_LINE = "Line 1"
_MOST_LINES = 1000
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d|lock)$")  # or files of our own


@dataclass
class Line:
    name: str
    folder: str
    finished: bool = False
    shot_count: int = 0
    reading_count: int = 0
    digests: list[str] | None = None  # of its data files; None until it has been looked into
    geometry: str = ""  # the host's geometry file, which is for one line only
    is_copied: bool = False  # the second copy has all of it


@dataclass
class Move:
    """Written down before it is made, so that one that was cut off can be finished."""

    source: str
    target: str
    seqs: list[int]
    key: str


@dataclass
class Job:
    """Changes count once `save` has returned. It is whole or not at all."""

    folder: Path
    current: str = FIRST_LINE
    lines: list[Line] = field(default_factory=list)
    earlier: Stamps = field(default_factory=dict)  # the watched folder when the line last changed
    moving: Move | None = None
    set_up: Json = field(default_factory=dict)
    given: Json = field(default_factory=dict)  # the host's own folders, when that was chosen

    @staticmethod
    def read(folder: Path) -> Job:
        """Sessions that it does not list yet become lines. A blank one is there to be started."""
        job = _stored(folder)
        job.lines = [
            line
            for line in job.lines
            if line.name == job.current or (folder / line.folder / SESSION_MARK).is_file()
        ]
        listed, is_new = {line.folder for line in job.lines}, not job.lines
        for mark in sorted(folder.glob(f"*/{SESSION_MARK}"), key=natural_key):
            if (name := mark.parent.name) not in listed and not name.startswith("."):
                job.lines.append(Line(name if job.find(name) is None else f"{name} (2)", name))
                if is_new or not mark.stat().st_size:
                    job.current = job.lines[-1].name
        job.current = job.line_named(job.current).name
        return job

    def find(self, name: str) -> Line | None:
        return next((one for one in self.lines if one.name.casefold() == name.casefold()), None)

    def line(self, name: str) -> Line:
        if (line := self.find(name)) is None:
            raise RefusedError(f"There is no line {name}.")
        return line

    def line_named(self, name: str) -> Line:
        """That line, or else a new one."""
        if (line := self.find(name)) is None:
            if len(self.lines) >= _MOST_LINES:
                raise RefusedError(f"This job has {_MOST_LINES} lines. Begin another job.")
            self.lines.append(line := Line(name, self._free_folder(name), digests=[]))
        return line

    def session(self, line: Line) -> Path:
        return self.folder / line.folder

    def save(self) -> None:
        stored = {"format": JOB_FORMAT} | asdict(self)
        del stored["folder"]
        try:
            write_whole(self.folder / JOB_FILE, json.dumps(stored, indent=1).encode(), ".job")
        except OSError as error:
            message = f"The job {self.folder} cannot be written: {cause_of(error)}."
            raise UsageError(message) from error

    def _free_folder(self, name: str) -> str:
        plain = re.sub(r"[^\w -]", "_", name).strip()[:60] or "line"
        plain += "_" * bool(_DEVICE.match(plain))
        taken = {line.folder.casefold() for line in self.lines}
        names = (plain if number == 1 else f"{plain}-{number}" for number in count(1))
        return next(
            n for n in names if n.casefold() not in taken and not (self.folder / n).exists()
        )


def finished_lines(folder: Path) -> dict[str, Path]:
    """Their sessions, by name."""
    job = Job.read(folder)
    return {line.name: job.session(line) for line in job.lines if line.finished}


def claim_job(folder: Path) -> sqlite3.Connection | None:
    """Held until it is closed. On a disk that takes nothing, the current line says so."""
    if (folder / SESSION_MARK).is_file():
        raise UsageError(f"{folder} is one line's session. Give it with --session.")
    with suppress(OSError, sqlite3.Error):
        make_folder(folder)
        return lock(folder, "job")
    if not folder.is_dir():
        raise UsageError(f"The folder {folder} cannot be made.")
    return None


def _stored(folder: Path) -> Job:
    path = folder / JOB_FILE
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored.pop("format")) > JOB_FORMAT:
            raise UsageError(f"The job {folder} has format {version}, from a newer Spreadwatch.")
        stored["lines"] = [Line(**line) for line in stored["lines"]]
        stored["moving"] = stored["moving"] and Move(**stored["moving"])
        return Job(folder, **stored)
    except FileNotFoundError:
        return Job(folder)
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise UsageError(
            f"{path} cannot be read ({error}). Delete it: each line is found again by its "
            "folder, and only the page's set-up is lost."
        ) from error
