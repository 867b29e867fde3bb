"""Whether the line is done, and if not, what is open and what to do about each."""

from __future__ import annotations

from collections.abc import Iterator

from acquire._json import Json
from acquire.analysis._results import Results
from acquire.analysis.summary._progress import planned_places, progress
from acquire.analysis.summary._verdict import missed_targets
from qc import Severity, counted, listed, metres
from qc.seismic.checks import Verdict

_Item = tuple[str, str]  # what is open, and its action


def pack_up(state: Results) -> Json:
    """An item that the crew may `waive` comes back if its words change."""
    items = [{"text": text, "action": action, "waive": False} for text, action in _needed(state)]
    items += [
        {"text": text, "action": action, "waive": True}
        for text, action in _wanted(state)
        if text not in state.waived
    ]
    return {"ready": not items, "open": [item["text"] for item in items], "items": items}


def _needed(state: Results) -> Iterator[_Item]:
    if state.withheld:
        yield "The latest data have not been judged.", "Give your answer."
    elif state.loading:
        yield "The line is still being read.", "Wait a moment."
    elif not (state.records or state.runs):
        yield "There are no data yet.", "Shoot or measure."
    elif state.resistivity.refit:
        yield "The latest readings are still being checked.", "Wait a moment."
    if (faults := state.count(Severity.REDO)) and not state.withheld:
        yield f"{counted(faults, 'fault')} to put right.", "See Do next."
    if state.section.target_depth_m and not state.reach_is_current:
        yield "The target depth has not been checked yet.", "Wait a moment."


def _wanted(state: Results) -> Iterator[_Item]:
    if state.withheld or state.loading:
        return
    yield from _unmade(state)
    yield from _unchecked(state)
    if state.reach_is_current and state.section.target_depth_m:
        yield from ((missed["message"], missed["action"]) for missed in missed_targets(state))
        if (state.records or state.runs) and not any((state.reach or {}).values()):
            yield "The data give no section to judge the target by.", "See why under Section."
    yield from ((f.message, f.action) for f in state.findings if f.kind == "no-second-copy")


def _unmade(state: Results) -> Iterator[_Item]:
    plan, made = progress(state), sum(len(run.readings) for run in state.runs)
    if left := plan["shots"] - plan["shots_made"]:
        frame, places = state.seismic.frame, planned_places(state)
        where = [frame.place(place) if frame else f"{metres(place[0])} m" for place in places]
        yield (
            f"{left} of {counted(plan['shots'], 'planned shot')} to go.",
            f"Shoot at {listed(where)}.",
        )
    if state.spread and state.spread.unmade:
        unmade = counted(state.spread.unmade, "reading")
        yield f"Spread {state.spread.number} has {unmade} to go.", "Go on measuring."
    elif made < plan["readings"]:
        planned = counted(plan["readings"], "planned reading")
        yield f"{plan['readings'] - made} of {planned} to go.", "Go on measuring."


def _unchecked(state: Results) -> Iterator[_Item]:
    points = state.seismic.points
    if labels := [p.shot.label for p in points if p.timing.verdict is Verdict.UNCHECKED]:
        shots = f"shot{'s' * (len(labels) > 1)} {listed(labels)}"
        extra = next((a.text for a in state.advice if a.source and not a.file), None)
        yield (
            f"The timing of {shots} is unchecked.",
            extra or "Shoot at a geophone, or at that point again.",
        )
    if (measured := state.resistivity.measured) and not measured.checked:
        yield "Nothing could check the readings.", "Measure some reciprocals."
