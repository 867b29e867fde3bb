"""The office package: one zip, with a plain list of what is in it."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Iterator
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from acquire._errors import UsageError
from acquire.outputs.exports import SECTION_FORMATS, blocks_of, session_files
from acquire.outputs.package._contents import exports_of
from acquire.outputs.package._stored import Worked, job_report, sessions_of, within
from acquire.outputs.report import Document, rendered, with_pictures
from acquire.outputs.sections import TITLES, Interpreter
from acquire.runtime import Progress, unheeded
from acquire.store import HEADER_FILE, is_a_job, read_header, read_stored
from drivers import UnreadableError
from qc.sections import UnsupportedError

_EXPORTS, _LINES = 0.4, 0.9  # shares of the time: of a line's, and of the whole


def safe_name(name: str) -> str:
    """As it is, but for what no file may be called on some system.

    >>> safe_name("Höhe 1.dat"), safe_name("../a:b")
    ('Höhe 1.dat', '.._a_b')
    """
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).rstrip(". ") or "_"


class _Zip:
    def __init__(self, archive: zipfile.ZipFile, top: str) -> None:
        self._archive, self._top = archive, top
        self._listed: list[str] = []
        self._sums: dict[str, str] = {}

    def add(self, name: str, content: str | bytes | Iterable[bytes], *about: str) -> None:
        content = content.encode() if isinstance(content, str) else content
        digest, is_whole = sha256(), isinstance(content, bytes)
        with self._archive.open(f"{self._top}/{name}", "w", force_zip64=not is_whole) as member:
            for block in [content] if isinstance(content, bytes) else content:
                member.write(block)
                digest.update(block)
        self._sums[name] = digest.hexdigest()
        if about:
            self.note(name, *about)

    def holds(self, name: str) -> bool:
        return name.casefold() in map(str.casefold, self._sums)

    def note(self, name: str, *about: str) -> None:
        self._listed += [name, *(f"    {line.rstrip('.')}." for line in about)]

    def finish(self, heading: list[str]) -> None:
        sums = [f"{digest}  {name}" for name, digest in self._sums.items()]
        check = "SHA-256 of each file. `sha256sum -c SHA256SUMS` checks them."
        self.add("CONTENTS.txt", "\n".join([*heading, "", *self._listed, "", check, *sums, ""]))
        self.add("SHA256SUMS", "\n".join([*sums, ""]))


def write_package(folder: Path, output: Path, progress: Progress = unheeded) -> None:
    """Of a session, or of every line of a job that has data."""
    is_job = is_a_job(folder)
    first = None if is_job else Worked.of(folder)
    name = first.name if first else folder.resolve().name
    sessions, reports = sessions_of(folder) if is_job else {name: folder}, {}
    # Samples shrink little, and a Pi has better things to do than try harder.
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        package = _Zip(archive, safe_name(name))
        for index, session in enumerate(sessions.values()):
            own = within(progress, *(_LINES * (index + k) / len(sessions) for k in (0, 1)))
            own(0, f"Checking {session.name}")
            line = first or Worked.of(session)
            if first or line.state.records or line.state.runs:
                reports[line.name] = _add_line(package, f"{session.name}/" * is_job, line, own)
        progress(_LINES, "The report")
        report = job_report(folder, reports) if is_job else reports[name]
        package.add("report.pdf", rendered(report, "pdf"), "The report")
        header = [f"{key}: {words}" for key, words in report.header]
        package.finish([name, *header, f"Made by Spreadwatch {version('spreadwatch')}."])


def _add_line(package: _Zip, folder: str, line: Worked, progress: Progress) -> Document:
    """Returns its report, drawn."""
    package.note(f"{folder}instrument-files/", "The files in use, byte for byte")
    for entry in line.state.entries:
        name = f"{folder}instrument-files/{safe_name(entry.name)}"
        if package.holds(name):  # two files may share a name, but not a folder
            name = f"{folder}instrument-files/event-{entry.event.seq}/{safe_name(entry.name)}"
        try:
            package.add(name, read_stored(line.session, entry.event))
        except UnreadableError as error:
            package.note(name, f"Left out: it {error}")
    exports = list(exports_of(line.state, line.lines, line.found))
    for index, export in enumerate(exports):
        progress(_EXPORTS * index / len(exports), export.name)
        try:
            content, notes = export.make()
        except UsageError as error:
            package.note(folder + export.name, f"Left out. {error}")
        else:
            package.add(folder + export.name, content, export.about, *notes)
    progress(_EXPORTS, "Sections")
    day = Interpreter.of(line.state)
    for name, text, about in _sections(day):
        package.add(folder + name, text, about)
    package.note(f"{folder}session/", "The whole session, which Spreadwatch opens")
    with TemporaryDirectory(prefix="spreadwatch-", ignore_cleanup_errors=True) as scratch:
        for path, name, size in session_files(line.session, Path(scratch)):
            package.add(f"{folder}session/{name}", blocks_of(path, size))
    package.add(f"{folder}session/{HEADER_FILE}", read_header(line.session).model_dump_json())
    return with_pictures(line.report(day), within(progress, _EXPORTS, 1))


def _sections(day: Interpreter) -> Iterator[tuple[str, str, str]]:
    methods = [result.method for result in day.recommended().values()]
    for method in methods + [name for name in day.offered() if name == "ert-change"]:
        try:
            result = day.result(method)
            for form, write in SECTION_FORMATS.items():
                about = f"{TITLES[method]}. {result.summary}"
                yield f"section-{method}.{form}", write(result.section), about
        except UnsupportedError:  # the report says why
            continue
