"""`spreadwatch plan`."""

from __future__ import annotations

import json
import re
import sys
from pathlib import Path

from pydantic import ValidationError

from acquire._errors import UsageError
from acquire._json import Json
from acquire.cli._setting_up import write_new
from acquire.outputs.planning import Guess, Plan
from acquire.settings import mistake_in

_LISTS = ("velocities_m_s", "resistivities_ohm_m", "thicknesses_m")
_MOST_BARS = 60


def plan(given: Json, output: Path | None, wants_json: bool) -> None:
    given = {key: value for key, value in given.items() if value is not None}
    given |= {key: re.findall(r"[^\s,;]+", given[key]) for key in _LISTS if key in given}
    try:
        made = Plan.of(Guess.model_validate(given)).as_json()
    except ValidationError as error:
        key, _, cause = mistake_in(error).partition(": ")
        option = re.sub(r"(_depth_m|_m_s|_ohm_m|_m)?(\.\d+)?$", "", key).replace("_", "-")
        raise UsageError(f"--{option}: {cause}.") from error
    if output:
        write_new(output, made["survey_file"].encode())
    print(json.dumps(made) if wants_json else "\n\n".join(_said(made)))
    said = f"Wrote {output}. Next: spreadwatch serve {output} --session DAY --watch RECORDS"
    print(said if output else "Add --output survey.toml to write it down.", file=sys.stderr)


def _said(made: Json) -> list[str]:
    parts = []
    for kind in (kind for kind in ("refraction", "resistivity") if made[kind]):
        lines = [f"  {title:<11}{text}" for title, text in made[kind]["words"].items()]
        lines += _fold_chart(made[kind]["fold"]) if kind == "refraction" else []
        lines += [f"  ! {warning}" for warning in made[kind]["warnings"]]
        parts.append("\n".join([kind.capitalize(), *lines]))
    return parts


def _fold_chart(fold: Json) -> list[str]:
    traces, places_m = fold["traces"][:: len(fold["traces"]) // _MOST_BARS + 1], fold["midpoint_m"]
    levels = range(max(traces), 0, -(max(traces) // 8 + 1))
    bars = [f"{n:>11}  {''.join(' #'[count >= n] for count in traces).rstrip()}" for n in levels]
    return [f"  Fold       at midpoints from {places_m[0]:g} to {places_m[-1]:g} m", *bars]
