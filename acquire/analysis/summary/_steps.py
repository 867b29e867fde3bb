"""What to do next, in order."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from acquire._json import Json
from acquire.analysis._results import Results
from acquire.analysis.summary._progress import planned_places
from acquire.analysis.summary._readings import repeat_list
from qc import Finding, Severity, listed, metres, position

_TITLES = {
    "bad-contact": "High contact resistance",
    "bad-electrode": "Bad electrode",
    "dead-channel": "Dead channel",
    "noisy-channel": "Noisy channel",
    "reversed-polarity": "Reversed polarity",
    "clipping": "Clipping",
    "trigger-error": "Trigger error",
    "wrong-position": "Wrong shot position",
    "wrong-geometry": "Wrong geometry",
    "low-snr": "Weak signal",
    "cable-reversed": "Cable turned round",
    "new-line": "Another line?",
}
_MOST_NAMED = 12
_SEQUENCE_FORMATS = {"Syscal": "syscal", "SuperSting": "supersting", "OhmPi": "ohmpi"}


def steps(state: Results, details: list[Json]) -> list[Json]:
    """A step has a `text`, or a `title` and `findings` of one kind, by their places in the list.

    Faults come first, and of those the latest file's. The rest are in walking order.
    """
    findings, cards = state.findings, dict[object, list[int]]()
    for index, finding in enumerate(findings):
        if finding.severity is not Severity.INFO:
            is_placed = finding.kind in _TITLES and (
                finding.electrode or finding.channel or details[index]["record"]
            )
            kind = finding.kind if is_placed else finding.message
            cards.setdefault((finding.severity, kind), []).append(index)

    def along(index: int) -> tuple[float, int]:
        place, frame = details[index]["place"], state.seismic.frame
        is_seismic = details[index]["about"] == "seismic"
        along_m = float(frame.along(np.array(place))) if place and frame and is_seismic else 0.0
        return along_m, findings[index].electrode or findings[index].channel or 0

    def urgency(card: list[int]) -> tuple[bool, bool, tuple[float, int]]:
        is_news = any(findings[i].file in (state.latest_file, None) for i in card)
        return findings[card[0]].severity is not Severity.REDO, not is_news, along(card[0])

    labels = {record.id: record.label for record in state.records}
    made = []
    for card in sorted((sorted(card, key=along) for card in cards.values()), key=urgency):
        shots = [labels.get(details[index]["record"]) for index in card]
        made.append({"findings": card, "title": _title([findings[i] for i in card], shots)})
    return [*made, *_other_work(state)]


def _title(findings: list[Finding], shots: list[str | None]) -> str:
    first = findings[0]
    if (what := _TITLES.get(first.kind)) is None:
        return ""
    if numbers := [n for f in findings if (n := f.electrode or f.channel)]:
        return f"{what}: {_some([str(number) for number in numbers])}"
    labels = [label for label in shots if label and first.source]
    return f"{what}: shot{'s' * (len(set(labels)) > 1)} {_some(labels)}" if labels else what


def _some(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names) if len(names) <= _MOST_NAMED else listed(names, _MOST_NAMED)


def sequence_format(state: Results) -> str:
    """The export that the meter which made the latest file can load."""
    made_by = next((e.meter.format for e in reversed(state.entries) if e.meter), "")
    return next((name for maker, name in _SEQUENCE_FORMATS.items() if maker in made_by), "sequence")


def _other_work(state: Results) -> Iterator[Json]:
    if (text := repeat_list(state)) and not state.spread:  # a driven meter sees to these itself
        step = {"text": text, "place": None, "download": "api/repeat-list"}
        whole = len(state.resistivity.advice)
        yield step | {"whole": whole * (whole > sum(bool(one.abmn) for one in state.advice))}
    if len(planned := planned_places(state)):
        frame = state.seismic.frame
        where = frame.place(planned[0]) if frame else f"{metres(planned[0, 0])} m"
        yield {"text": f"Shoot at {where}.", "place": position(planned[0])}
        return
    for advice in state.advice:
        if advice.source and not advice.file:
            yield {"text": advice.text, "place": advice.source}
