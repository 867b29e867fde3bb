"""`spreadwatch check`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from acquire.analysis import State, checked, nothing_usable
from acquire.analysis.summary import repeat_list
from qc import Severity, counted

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
    with checked(paths, geometry, survey_path, session, _with_bar) as state:
        if as_json:
            print(json.dumps(state.as_json()))
        else:
            _print_verdict(state)
    if not (state.records or state.runs):
        Console(stderr=True, soft_wrap=True).print(Text(nothing_usable(state)))
        return 2
    return int(state.count(Severity.REDO) > 0)


def _with_bar(items: Sequence[_T], doing: str) -> Iterable[_T]:
    console = Console(stderr=True)
    if len(items) < 5 or not console.is_terminal:
        return items
    return track(items, doing, console=console, transient=True)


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
    if again := repeat_list(state):
        table.add_row("NEXT", f"{again} `export` writes the sequence.")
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
        yield from filter(None, [state.summary["reciprocals"]])
        if model := measured.model:
            yield f"Error: {model.slope:.2%} + {model.constant:.2g} Ω."
