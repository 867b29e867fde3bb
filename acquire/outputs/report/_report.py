"""The day's report: what it says, whichever form it takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

from acquire.analysis import State
from acquire.outputs.report._document import (
    Block,
    Document,
    Picture,
    Section,
    Table,
    Verdict,
    signed,
)
from acquire.outputs.report._history import Found
from acquire.outputs.report._log import Line
from acquire.outputs.report._resistivity import resistivity_sections
from acquire.outputs.report._sections import depth_sections, reported
from acquire.outputs.report._seismic import seismic_sections
from acquire.outputs.report._summary import summary, surveys_of
from acquire.outputs.sections import Interpreter
from acquire.settings import JobHeader, logo_png
from qc import Severity, counted, listed
from qc.seismic.checks import Verdict as TimingVerdict

_MOST_ADVICE = 12
_WORST_FIRST = ("redo", "watch", "unchecked", "waiting", "good")


def compose(
    state: State,
    lines: Sequence[Line],
    found: Sequence[Found],
    name: str,
    header: JobHeader | None = None,
    day: Interpreter | None = None,
) -> Document:
    """`name` stands in for the survey's, if it has none. A `day` may have its sections already."""
    dates = [moment.date() for line in lines if (moment := moment_of(line.clock_s))]
    days = " to ".join(dict.fromkeys(str(day) for day in dates[:1] + dates[-1:]))
    made = f"Made by Spreadwatch {version('spreadwatch')} from the journal up to event {state.seq}."
    seismic = list(seismic_sections(state))  # first, so that the depth sections get its field
    (day, methods), header = reported(day or Interpreter.of(state)), header or JobHeader()
    return Document(
        f"Field report: {state.name or name}".removesuffix(": "),
        " ".join(filter(None, [days and f"Logged {days}.", _totals(state), made])),
        _verdict(state),
        [
            *(
                Section(f"The {survey} survey", list(summary(state, survey, day, found)), True)
                for survey in surveys_of(state)
            ),
            Section("Still open", list(_still_open(state, found))),
            Section("What was found, and what was done", list(_history(found, state))),
            *seismic,
            *resistivity_sections(state),
            *depth_sections(day, methods),
            Section("Observer's log", list(_log(lines))),
        ],
        header.rows(),
        Picture("", *logo_png(header.logo)) if header.logo else None,
    )


def of_a_job(name: str, reports: dict[str, Document]) -> Document:
    """The lines' verdicts, then each one's summary, then their detail."""
    rows = [(line, one.verdict.word, one.verdict.message) for line, one in reports.items()]
    pages = [Section("Lines", [Table({"Line": 22, "State": 16, "Verdict": 62}, rows)], True)]
    detail = []
    for line, one in reports.items():
        for section in one.sections:
            titled = replace(
                section, title=f"{line}: {section.title[:1].lower()}{section.title[1:]}"
            )
            if section.is_a_page:
                pages.append(replace(titled, blocks=[one.subtitle, one.verdict, *section.blocks]))
            else:
                detail.append(titled)
    states = [one.verdict.state for one in reports.values()]
    worst = min(states, key=_WORST_FIRST.index)
    words = (
        f"{states.count('good')} of {counted(len(states), 'line')} with nothing left to put right."
    )
    return replace(
        next(iter(reports.values())),
        title=f"Field report: {name}",
        subtitle=f"Made by Spreadwatch {version('spreadwatch')}.",
        verdict=Verdict(worst, words),
        sections=[*pages, *detail],
    )


def _totals(state: State) -> str:
    counts = {noun: state.summary[f"{noun}_count"] for noun in ("shot", "reading")}
    totals = [counted(count, noun) for noun, count in counts.items() if count]
    return f"{' and '.join(totals)}." if totals else ""


def _verdict(state: State) -> Verdict:
    """On the whole day, where the page's is on the latest file."""
    faults, doubts = state.count(Severity.REDO), state.count(Severity.WATCH)
    dismissed = len({finding.message for finding in state.findings if finding.dismissed})
    aside = f" The crew dismissed {counted(dismissed, 'finding')}." * bool(dismissed)
    if faults:
        more = f", and {doubts} to watch" * bool(doubts)
        return Verdict("redo", f"{counted(faults, 'fault')} still to put right{more}.{aside}")
    if (spread := state.spread) and spread.unmade:
        left = f"Spread {spread.number} has {counted(spread.unmade, 'reading')} to go."
        return Verdict("redo" if spread.ending else "unchecked", left + aside)
    if doubts:
        return Verdict(
            "watch", f"Nothing to redo, and {counted(doubts, 'finding')} to watch.{aside}"
        )
    if not (state.records or state.runs):
        return Verdict("waiting", "Nothing has been recorded.")
    if unchecked := list(_unchecked(state)):
        return Verdict(
            "unchecked", f"No fault is open, but nothing could check {listed(unchecked)}.{aside}"
        )
    return Verdict("good", f"Nothing is left to put right.{aside}")


def _unchecked(state: State) -> Iterator[str]:
    timings = Counter(point.timing.verdict for point in state.seismic.points)
    if state.records and not timings:
        yield "the shots"
    elif count := timings[TimingVerdict.UNCHECKED]:
        yield f"the timing of {count} of {counted(timings.total(), 'shot point')}"
    if state.runs and not ((measured := state.resistivity.measured) and measured.checked):
        yield "the readings"


def _still_open(state: State, found: Sequence[Found]) -> Iterator[Block]:
    seen = {one.message: _time(one.clock_s) for one in found if one.outcome == "open"}
    causes = {f.message: f for f in state.findings if f.severity is not Severity.INFO}
    rows = [
        (seen.get(f.message, ""), signed(f.severity), f.message, f.action) for f in causes.values()
    ]
    columns = {"Seen": 10, "State": 11, "Finding": 43, "What to do": 36}
    yield Table(columns, rows).trimmed() if rows else "No finding is open."
    if shots := [one.text for one in state.advice if not one.abmn]:
        more = len(shots) - _MOST_ADVICE
        rest = f" There are {more} more." * (more > 0)
        yield f"Most useful next: {' '.join(shots[:_MOST_ADVICE])}{rest}"
    if readings := sum(bool(one.abmn) for one in state.advice):
        yield (
            f"To measure again: {counted(readings, 'reading')}. "
            "The export “sequence” lists them, the most useful first."
        )


def _history(found: Sequence[Found], state: State) -> Iterator[Block]:
    rows = [
        (
            _time(one.clock_s),
            signed(one.severity) if one.severity != "info" else "",
            one.message + f" It came up {one.times} times." * (one.times > 1),
            one.done,
        )
        for one in found
        if one.outcome != "open"
    ]
    if rows:
        columns = {"Seen": 10, "At worst": 11, "Finding": 43, "What was done": 36}
        yield Table(columns, rows).trimmed()
    if left := len(found) - len(rows):
        yield f"Still open, and listed above: {counted(left, 'finding')}."
    elif not rows:
        yield "Nothing was found that the crew had to act on."
    notes = {
        f.message: f.action
        for f in state.findings
        if f.severity is Severity.INFO and not f.dismissed and f.kind != "superseded"
    }
    if notes:
        yield Table({"Also noted": 58, "Advice": 42}, list(notes.items()))


def _log(lines: Sequence[Line]) -> Iterator[Block]:
    if not lines:
        yield "The log is empty."
        return
    moments = [moment_of(line.clock_s) for line in lines]
    if first := next(filter(None, moments), None):
        yield (
            f"Times (UTC{first:%z}) say when Spreadwatch took each thing in, by its computer's "
            "clock, which may have been wrong. The order is that of the journal."
        )
    rows, day = [], None
    for line, moment in zip(lines, moments, strict=True):
        when = _time(line.clock_s)
        if moment and (moment.date(), moment.utcoffset()) != day:
            zone = f" UTC{moment:%z}" if day and moment.utcoffset() != day[1] else ""
            when, day = f"{moment.date()} {when}{zone}", (moment.date(), moment.utcoffset())
        text = f"{'(Undone) ' * bool(line.undone_by)}{'Note: ' * (line.kind == 'note')}{line.text}"
        rows.append((str(line.seq), when, text, line.author or ""))
    yield Table({"Event": 8, "Time": 12, "What happened": 67, "By": 13}, rows).trimmed()


def _time(clock_s: float | None) -> str:
    return f"{moment:%H:%M:%S}" if (moment := moment_of(clock_s)) else ""


def moment_of(clock_s: float | None) -> datetime | None:
    try:
        return None if clock_s is None else datetime.fromtimestamp(clock_s, UTC).astimezone()
    except (OverflowError, OSError, ValueError):
        return None
