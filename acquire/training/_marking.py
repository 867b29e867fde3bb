"""A trainee's answer against the right one."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from acquire.analysis import State
from acquire.analysis.intake import finding_id
from acquire.training._causes import CAUSES, SOUND, causes_of
from acquire.training._questions import Question
from acquire.training._recording import Truth
from qc import Finding, Severity

FULL_MARKS = 2
NO_ANSWER = "No answer"
Answer = str | tuple[float | None, ...] | None  # a cause, or a pick for each channel
_NEAR_S = 0.002  # two people's picks of one record mostly agree so well
_SHARES_FOR_A_POINT = 0.6, 0.8


@dataclass(frozen=True)
class Mark:
    """`points` is None where nobody can say what is right. `findings` are ids, as evidence."""

    author: str
    said: str
    right: str | None
    points: int | None
    explanation: list[str]
    findings: list[str]
    had_a_fault: bool = True  # so that "No fault" was a wrong answer
    times_s: tuple[float, ...] = ()  # the right picks


def marked(
    question: Question, state: State, truth: Truth | None, said: Answer, author: str
) -> Mark:
    if question.is_picking:
        assert truth is not None
        return _picks_marked(() if isinstance(said, str) or said is None else said, truth, author)
    return _cause_marked(question, state, truth, said if isinstance(said, str) else None, author)


def score(marks: Iterable[Mark]) -> tuple[int, int]:
    """Points, and out of how many. Any way of guessing can expect none.

    Only faults earn points. False alarms cost so much that one at every sound shot costs them all.
    """
    scored = [mark for mark in marks if mark.points is not None]
    faults = [mark.points or 0 for mark in scored if mark.had_a_fault]
    alarms = [mark.points != FULL_MARKS for mark in scored if not mark.had_a_fault]
    out_of = FULL_MARKS * len(faults)
    return max(0, math.floor(sum(faults) - out_of * sum(alarms) / max(len(alarms), 1))), out_of


def _picks_marked(picks_s: Sequence[float | None], truth: Truth, author: str) -> Mark:
    pairs = zip(picks_s, truth.times_s, strict=False)
    late_s = [pick_s - true_s for pick_s, true_s in pairs if pick_s is not None]
    near, count = sum(abs(each) <= _NEAR_S for each in late_s), len(truth.times_s)
    said = f"{near} of {count} picks within {1e3 * _NEAR_S:g} ms" if late_s else NO_ANSWER
    explanation = [truth.words]
    if late_s and abs(usual_s := statistics.median(late_s)) > _NEAR_S / 2:
        explanation.insert(
            0, f"Most are {1e3 * abs(usual_s):.1f} ms {'late' if usual_s > 0 else 'early'}."
        )
    points = sum(near >= share * count for share in _SHARES_FOR_A_POINT)
    return Mark(author, said, None, points, explanation, [], times_s=truth.times_s)


def _cause_marked(
    question: Question, state: State, truth: Truth | None, said: str | None, author: str
) -> Mark:
    """Full marks for the cause; half for stopping the crew, but for another reason."""
    choices, findings = CAUSES[question.about], _concerning(question, state)
    fair = checks_answers(question, state)
    explanation, label = [truth.words] if truth else [], choices[said].label if said else NO_ANSWER
    # Nobody loses points for missing what there is nothing yet to show.
    if not fair and (truth is None or truth.cause not in (SOUND, said)):
        explanation.append("The checks cannot tell yet, so this one is not scored.")
        return Mark(author, label, None, None, explanation, [])
    if truth and truth.cause == SOUND:
        fair = [SOUND]
    elif truth:
        if truth.cause not in fair:
            explanation.append("The checks did not name it.")
        fair = [truth.cause, *(cause for cause in fair if cause != SOUND)]
    right = said if said and said in fair else fair[0]
    points = FULL_MARKS if said == right else int(bool(said) and SOUND not in (said, right))
    explanation.append(choices[right].sign)
    ids = list({finding.message: finding_id(finding) for finding in findings}.values())
    return Mark(author, label, choices[right].label, points, explanation, ids, SOUND not in fair)


def checks_answers(question: Question, state: State) -> list[str]:
    """All that the checks would take, the best first. A crew may move on past a `watch`."""
    findings = _concerning(question, state)
    grave = [f for f in findings if f.severity is Severity.REDO and not f.standing]
    causes = [cause for f in (*grave, *findings) for cause in causes_of(f, question.about)]
    may_move_on = not grave and (causes or state.verdict()["state"] in ("good", "watch"))
    return list(dict.fromkeys([*causes, SOUND] if may_move_on else causes))


def _concerning(question: Question, state: State) -> list[Finding]:
    """A spread is judged whole, and a shot by itself."""
    if question.about == "resistivity":
        findings = state.resistivity.findings
    else:
        findings = [f for f in state.findings if f.file in (question.file, None)]
    return [f for f in findings if f.severity is not Severity.INFO and causes_of(f, question.about)]
