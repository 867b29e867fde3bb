"""`spreadwatch doctor`."""

from __future__ import annotations

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from acquire._errors import UsageError
from acquire.doctor import (
    Examination,
    Result,
    check_clock,
    check_disk,
    check_inputs,
    check_instruments,
    check_page_port,
    check_power,
)
from acquire.settings import read_survey_file
from qc import counted


def doctor(survey: Path | None, session: Path | None, port: int) -> int:
    """The exit status: 1 if there is something to fix."""
    states: Counter[str] = Counter()
    for topic, check in _checks(survey, session, port):
        for result in _to_the_end(check):
            states[result.state] += 1
            _say(f"{result.state.upper():<11}{topic:<9}{result.message}")
            if result.action:
                _say(f"{'':<20}{result.action}")
    ending = f"{counted(states['fix'], 'thing')} to fix" if states["fix"] else "Nothing to fix"
    unchecked = f"; {states['unchecked']} unchecked" if states["unchecked"] else ""
    _say(f"\n{ending}{unchecked}.")
    return int(states["fix"] > 0)


def _checks(
    survey: Path | None, session: Path | None, port: int
) -> Iterator[tuple[str, Iterator[Result]]]:
    """Each is to be run before the next is asked for: the later ones use the session's facts."""
    yield "Survey", _check_survey(survey, session)
    examination = Examination(session or Path())
    unnamed = Result("unchecked", "No session was named.", "Name one with --session.")
    yield "Session", examination.results() if session else iter([unnamed])
    yield "Disk", check_disk(session)
    yield "Page", check_page_port(port, session_in_use=examination.in_use)
    yield "Clock", check_clock(time.time(), examination.last_event_s)
    yield "Power", check_power()


def _check_survey(path: Path | None, session: Path | None) -> Iterator[Result]:
    unchecked = "Serial ports, the watched folder and the geometry are not known"
    if path is None:
        yield Result("unchecked", f"{unchecked}.", "Name the survey file.")
        return
    try:
        survey = read_survey_file(path)
    except UsageError as error:
        yield Result("fix", str(error), "Correct it. `spreadwatch init NEW` writes an example.")
        yield Result("unchecked", f"{unchecked} until then.")
        return
    yield from _to_the_end(check_instruments(survey.rig()))
    yield from check_inputs(survey, session)


def _to_the_end(check: Iterator[Result]) -> Iterator[Result]:
    """A check that breaks must neither pass for good nor stop the others."""
    try:
        yield from check
    except Exception as error:
        if os.environ.get("SPREADWATCH_DEBUG"):
            raise
        action = "See that this user may read it, and that its disk and the temporary one are well."
        cause = error if isinstance(error, OSError) else repr(error)
        yield Result("fix", f"This check could not be finished: {cause}.", action)


def _say(text: str) -> None:
    """A console may not have every letter of a path."""
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
