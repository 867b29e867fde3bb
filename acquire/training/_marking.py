"""A trainee's answer against the right one."""

from __future__ import annotations

from dataclasses import dataclass

from acquire.analysis import State
from acquire.analysis.intake import finding_id
from acquire.training._causes import CAUSES, SOUND, causes_of
from acquire.training._questions import Question
from acquire.training._recording import Truth
from qc import Finding, Severity

FULL_MARKS = 2


@dataclass(frozen=True)
class Mark:
    """`points` is None where nobody can say what is right. `findings` are ids, as evidence."""

    author: str
    said: str
    right: str | None
    points: int | None
    explanation: list[str]
    findings: list[str]


def marked(question: Question, state: State, truth: Truth | None, said: str, author: str) -> Mark:
    """Full marks for the cause; half for stopping the crew, but for another reason."""
    choices, findings = CAUSES[question.about], _concerning(question, state)
    fair = checks_answers(question, state)
    explanation = [truth.words] if truth else []
    # Nobody loses points for missing what there is nothing yet to show.
    if not fair and (truth is None or truth.cause not in (SOUND, said)):
        explanation.append("The checks cannot tell yet, so this one is not scored.")
        return Mark(author, choices[said].label, None, None, explanation, [])
    if truth and truth.cause == SOUND:
        fair = [SOUND]
    elif truth:
        if truth.cause not in fair:
            explanation.append("The checks did not name it.")
        fair = [truth.cause, *(cause for cause in fair if cause != SOUND)]
    right = said if said in fair else fair[0]
    points = FULL_MARKS if said == right else int(SOUND not in (said, right))
    explanation.append(choices[right].sign)
    ids = list({finding.message: finding_id(finding) for finding in findings}.values())
    return Mark(author, choices[said].label, choices[right].label, points, explanation, ids)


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
