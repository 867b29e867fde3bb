"""What to do next, in order."""

from __future__ import annotations

from collections.abc import Iterator

from acquire._json import Json
from acquire.analysis._results import Results
from acquire.analysis.summary._progress import planned_places
from qc import Severity, counted, listed, metres, position
from qc.resistivity import named


def steps(state: Results) -> list[Json]:
    """A step has the `findings` that share one cause, by their places in the list; or a `text`."""
    causes: dict[str, list[int]] = {}
    for index, finding in enumerate(state.findings):
        if finding.severity is not Severity.INFO:
            causes.setdefault(finding.message, []).append(index)
    return [*({"findings": indices} for indices in causes.values()), *_other_work(state)]


def _other_work(state: Results) -> Iterator[Json]:
    again = [advice.abmn for advice in state.advice if advice.abmn]
    if again and not state.spread:  # a driven meter sees to these itself
        first = listed([named(abmn) for abmn in again[:5]] if len(again) < 5 else [named(again[0])])
        more = f", and {counted(len(again) - 1, 'more reading')}" if len(again) >= 5 else ""
        yield {"text": f"Measure {first}{more}.", "place": None}
    if len(planned := planned_places(state)):
        frame = state.seismic.frame
        where = frame.place(planned[0]) if frame else f"{metres(planned[0, 0])} m"
        yield {"text": f"Shoot at {where}.", "place": position(planned[0])}
        return
    for advice in state.advice:
        if advice.source and not advice.file:
            yield {"text": advice.text, "place": advice.source}
