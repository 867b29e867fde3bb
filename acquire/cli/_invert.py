"""`spreadwatch invert`."""

from __future__ import annotations

import json
import sys
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from acquire._errors import UsageError
from acquire.cli._stored import stored_state, write_text
from acquire.outputs.exports import SECTION_FORMATS, as_json, table_csv
from acquire.outputs.sections import TITLES, Interpreter, Result
from acquire.settings import SectionSettings, mistake_in, read_survey_file
from qc.sections import UnsupportedError


def invert(
    session: Path,
    method: str | None,
    survey: Path | None,
    changes: Sequence[str],
    output: Path | None,
    wants_json: bool,
) -> None:
    if method is not None and method not in TITLES:
        raise UsageError(f"There is no method {method!r}. Choose from {', '.join(TITLES)}.")
    form = output.suffix[1:].lower() if output else ""
    if output and form not in SECTION_FORMATS:
        raise UsageError(f"{output} must end in .csv or .vtk.")
    given = read_survey_file(survey).section if survey else None
    day = Interpreter.of(stored_state(session))
    day = replace(day, settings=_changed(given or day.settings, changes))
    method = method or next(iter(day.offered()), "time-term")
    try:
        result = day.result(method)
        files = {output: SECTION_FORMATS[form](result.section)} if output else {}
    except UnsupportedError as error:
        raise UsageError(f"{session} gives no {method} section. {error}") from error
    if output and form == "csv":
        for name, table in result.section.tables.items():
            files[output.with_stem(f"{output.stem}-{name}")] = table_csv(table)
    for path, text in files.items():
        write_text(path, text, session)
        print(f"Wrote {path}.", file=sys.stderr)
    print(json.dumps(as_json(result), allow_nan=False) if wants_json else _said(result))


def _changed(settings: SectionSettings, changes: Sequence[str]) -> SectionSettings:
    values = settings.model_dump(mode="json")
    for change in changes:
        key, equals, text = (part.strip() for part in change.partition("="))
        group, _, name = key.rpartition(".")
        if not equals or not isinstance(within := values.get(group) if group else values, dict):
            raise UsageError(f"--set {change} should be like layers=3 or xtv.preset=layer.")
        try:
            within[name] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            within[name] = text
    try:
        return SectionSettings.model_validate(values)
    except ValidationError as error:
        raise UsageError(f"--set has a mistake at {mistake_in(error)}.") from error


def _said(result: Result) -> str:
    lines = [f"{TITLES[result.method]}. {result.summary}".strip()]
    if result.reach:
        lines.append(f"{result.reach.message} {result.reach.action}".strip())
    return "\n".join([*lines, *(f"- {note}" for note in (*result.section.notes, *result.warnings))])
