"""`spreadwatch check`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TypeVar

import numpy as np
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from acquire._errors import UsageError
from acquire.analysis import Day, State
from acquire.settings import read_survey_file, require_geometry
from acquire.store import Journal, NoJournal
from drivers.folders import SESSION_MARK, files_under, natural_key
from qc import Severity, counted, listed
from qc.resistivity import named

_T = TypeVar("_T")
_STYLES = {Severity.REDO: "bold red", Severity.WATCH: "bold yellow", Severity.INFO: "dim"}
_MOST_LISTED = 12


def check(
    paths: list[Path],
    geometry: Path | None,
    survey_path: Path | None,
    session: Path | None,
    as_json: bool,
) -> int:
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
        for path in _with_bar(files, "Reading"):
            day.receive_from_disk(path)
        state = day.state(lambda jobs: _with_bar(jobs, "Picking"))
        if as_json:
            print(json.dumps(state.as_json()))
        else:
            _print_verdict(state)
    if not (state.records or state.runs):
        Console(stderr=True, soft_wrap=True).print(Text(_nothing_usable(state)))
        return 2
    return int(state.count(Severity.REDO) > 0)


def _files(paths: list[Path], set_aside: list[Path]) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in paths:
        if (path / SESSION_MARK).exists():
            raise UsageError(
                f"{path} is a session. See it with `spreadwatch serve --session {path}`."
            )
        if not path.exists():
            raise UsageError(f"There is no file or folder {path}.")
        try:
            found |= {f.resolve(): f for f in (files_under(path) if path.is_dir() else [path])}
        except OSError as error:
            raise UsageError(f"The folder {path} cannot be opened ({error.strerror}).") from error
    for path in set_aside:
        found.pop(path.resolve(), None)
    return sorted(found.values(), key=lambda path: natural_key(path.absolute()))


def _with_bar(items: Sequence[_T], doing: str) -> Iterable[_T]:
    console = Console(stderr=True)
    if len(items) < 5 or not console.is_terminal:
        return items
    return track(items, doing, console=console, transient=True)


def _nothing_usable(state: State) -> str:
    cause = (
        state.findings[0].message if state.findings else "No records, picks or readings were found."
    )
    return f"Nothing could be checked. {cause}"


def _print_verdict(state: State) -> None:
    console = Console(highlight=False)
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for severity, style in _STYLES.items():
        findings = list({f.message: f for f in state.findings if f.severity is severity}.values())
        for finding in findings[:_MOST_LISTED]:
            action = "" if finding.action.startswith("Nothing") else f" {finding.action}"
            table.add_row(Text(severity.upper(), style), Text(finding.message + action))
        if (more := len(findings) - _MOST_LISTED) > 0:
            table.add_row("", f"... and {more} more; --json lists them all.")
    for advice in state.advice:
        if advice.file is None and advice.abmn is None:
            table.add_row("NEXT", Text(advice.text))
    if again := [named(advice.abmn) for advice in state.advice if advice.abmn]:
        table.add_row("NEXT", f"Measure {listed(again)}. `export` writes the whole sequence.")
    if table.rows:
        console.print(table)
        console.print()
    if not (state.records or state.runs):
        return
    positions = [f"Positions from {state.positions()}."] if state.positions() else []
    console.print(Text(" ".join([*_tallies(state), *positions])))
    redo = state.count(Severity.REDO)
    words = f"{counted(redo, 'fault')} to put right." if redo else "Nothing to redo."
    console.print(Text(words, "bold red" if redo else "bold green"))


def _tallies(state: State) -> Iterator[str]:
    if state.records:
        shots = sum(len(record.checked) for record in state.records)
        time_s = np.concatenate([record.time_s for record in state.records])
        picked = np.isfinite(time_s).sum()
        yield f"{counted(shots, 'shot')}, {picked} of {len(time_s)} traces picked."
    if measured := state.resistivity.measured:
        pairs = counted(int(measured.pairs.paired.sum()), "reciprocal pair")
        yield f"{counted(state.summary['reading_count'], 'reading')}, {pairs}."
        if model := measured.model:
            yield f"Error: {model.slope:.2%} + {model.constant:.2g} Ω."
