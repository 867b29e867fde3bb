"""The verdict on the latest file, and the answer to whether the crew can move on."""

from __future__ import annotations

from acquire._json import Json
from acquire.analysis._results import Results
from acquire.analysis.resistivity import Progress
from qc import Elsewhere, Finding, Severity, counted
from qc.seismic import Shot
from qc.seismic.checks import Verdict, milliseconds

_Words = tuple[str, str, str]  # redo, watch, unchecked, good or waiting; message; action
_TIGHT_S = 0.003
_LEAVE_TO_GO = ("Move on.", "You can move the cable.")


def verdict(state: Results) -> Json:
    words = dict(zip(("state", "message", "action"), _on_the_latest(state), strict=True))
    return words | {"file": state.latest_file}


def headline(state: Results) -> Json:
    """The latest file's own verdict. Older faults are named beside it, and wait below."""
    word, message, action = _on_the_latest(state)
    faults = [finding for finding in state.findings if finding.severity is Severity.REDO]
    aside = f"Still open: {faults[0].message}" if faults and word != "redo" else ""
    return {"state": word, "message": message, "action": action, "aside": aside}


def _on_the_latest(state: Results) -> _Words:
    """Nobody is told to move on while the target is missed."""
    word, message, action = _on_the_data(state)
    if action in _LEAVE_TO_GO and (missed := missed_targets(state)):
        return word, message, f"{missed[0]['message']} {missed[0]['action']}".rstrip()
    return word, message, action


def missed_targets(state: Results) -> list[Json]:
    missed = (one for one in (state.reach or {}).values() if one and one["reached"] is False)
    return [one for one in missed if one["message"] not in state.waived]


def _on_the_data(state: Results) -> _Words:
    if asked := next((f for f in state.findings if _holds_the_latest(state, f)), None):
        return _said(asked)
    spread = state.spread if state.spread and state.spread.name == state.latest_file else None
    if spread and spread.ending:
        return _on_the_cable(state, spread)
    for finding in state.findings:
        news = finding.file in (state.latest_file, None) and not finding.standing
        if news and finding.severity is not Severity.INFO:
            return _said(finding)
    if state.last_said:
        return "waiting", "Starting. The day is being checked again.", f"Before: {state.last_said}"
    if state.latest_file is None:
        return "waiting", "Starting." if state.loading else "Waiting for the first record.", ""
    if spread and not spread.made:
        return "waiting", f"Spread {spread.number} has no readings yet.", ""
    if any(run.file == state.latest_file for run in state.runs):
        return _on_readings(state)
    return _on_a_shot(state)


def _holds_the_latest(state: Results, finding: Finding) -> bool:
    if not isinstance(finding.remedy, Elsewhere):
        return False
    held = finding.remedy.arrivals
    return any(e.first_seq in held and e.name == state.latest_file for e in state.entries)


def _said(finding: Finding) -> _Words:
    return finding.severity.value, finding.message, finding.action


def _on_a_shot(state: Results) -> _Words:
    mine = [record for record in state.records if record.entry.name == state.latest_file]
    open_count = state.count(Severity.REDO)
    action = f"{counted(open_count, 'earlier fault')} still to put right." if open_count else ""
    if not mine or mine[-1].heading is None:
        return "unchecked", f"{state.latest_file} is in.", action
    label = mine[-1].label
    if mine[-1].rejected:
        return (
            "unchecked",
            f"Shot {label} is rejected.",
            action or "Shoot it again, if you need it.",
        )
    action, shot = action or "Move on.", mine[-1].checked[0]
    timing = state.seismic.timings.get(shot) if isinstance(shot, Shot) else None
    if timing is not None and timing.verdict is Verdict.SOUND:
        loose = timing.limit_s > _TIGHT_S
        within = f", as far as can be told: to {milliseconds(timing.limit_s)}" * loose
        return "good", f"Shot {label} is good{within}.", action
    if any(f.dismissed and f.source and f.file == state.latest_file for f in state.findings):
        return "unchecked", f"Shot {label} is kept as it is, with its finding dismissed.", action
    return "unchecked", f"Shot {label} is in. Its timing is unchecked.", action


def _on_the_cable(state: Results, spread: Progress) -> _Words:
    """Once a spread has ended, there is one question."""
    word, message, action = _on_readings(state, spread)
    if word == "redo":
        return word, message, f"Do not move the cable yet. {action}"
    if spread.unmade:
        unmade = f"Spread {spread.number} ended with {counted(spread.unmade, 'reading')} to go."
        return "redo", unmade, "Do not move the cable yet. Go on measuring."
    if spread.left_out and not spread.made:
        nothing = f"Spread {spread.number} has no readings: all were left out."
        return "redo", nothing, "Do not move the cable yet. Mend it, and measure it all again."
    if word != "watch":
        outcome = "all is well" if word == "good" else "nothing could check it"
        but = f" but for {counted(spread.left_out, 'reading')} left out" * bool(spread.left_out)
        message = f"Spread {spread.number} is complete{but}, and {outcome}."
    return word, message, "You can move the cable."


def _on_readings(state: Results, spread: Progress | None = None) -> _Words:
    """A spread is judged whole, so a fault from an earlier file still stops the crew."""
    for finding in state.resistivity.findings:
        behind = spread and finding.electrode and finding.electrode not in spread.positions
        if finding.severity is not Severity.INFO and not behind:
            return _said(finding)
    readings = counted(sum(len(run.readings) for run in state.runs), "reading")
    measured = state.resistivity.measured
    if measured is None or not measured.checked:
        return "unchecked", f"{readings} so far, and no fault, but unchecked.", "Carry on."
    if state.resistivity.refit:
        return "good", f"{readings} so far, and no fault yet.", "Carry on."
    return "good", f"{readings} so far, and all is well.", "Carry on."
