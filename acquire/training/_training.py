"""A trainee's way through a recording: what has been judged, and the score."""

from __future__ import annotations

from dataclasses import asdict
from functools import lru_cache

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.analysis import State
from acquire.training._causes import CAUSES
from acquire.training._marking import FULL_MARKS, Mark, marked
from acquire.training._questions import Question, questions
from acquire.training._recording import Recording
from acquire.training._withholding import withheld


class Training:
    """Questions are judged in order, once each, by whichever tablet answers first."""

    def __init__(self, recording: Recording) -> None:
        self._questions, self._truths = questions(recording), recording.truths
        if not self._questions:
            raise UsageError("This session has no shots or readings to train on.")
        self.positions = [question.position for question in self._questions]
        self._marks: dict[int, Mark] = {}
        self._withheld = lru_cache(1)(withheld)

    def waiting(self) -> Question | None:
        return next(iter(self._questions[len(self._marks) :]), None)

    def unjudged(self, position: int) -> tuple[Question, ...]:
        """Those whose data have begun to come in."""
        return tuple(q for q in self._questions[len(self._marks) :] if q.since <= position)

    def allowed(self, position: int, state: State) -> State:
        """As much of the state as the trainee may see."""
        unjudged = self.unjudged(position)
        if not unjudged:
            return state
        return self._withheld(state, unjudged, unjudged[0].position == position)

    def judge(self, position: int, state: State, cause: str, author: str) -> None:
        question = self.waiting()
        if question is None or question.position != position:
            judged = position in self._marks
            raise RefusedError("That is judged already." if judged else "Nothing is asked here.")
        if cause not in CAUSES[question.about]:
            raise RefusedError(f"Choose from: {', '.join(CAUSES[question.about])}.")
        self._marks[position] = marked(
            question, state, self._truths.get(question.seq), cause, author
        )

    def forget(self) -> None:
        self._marks.clear()

    def status(self, position: int) -> Json:
        points = [mark.points for mark in self._marks.values() if mark.points is not None]
        question = next((q for q in self._questions if q.position == position), None)
        mark = self._marks.get(position)
        return {
            "judged": len(self._marks),
            "questions": len(self._questions),
            "points": sum(points),
            "out_of": FULL_MARKS * len(points),
            "question": _asked(question) if question else None,
            "mark": asdict(mark) if mark else None,
        }


def _asked(question: Question) -> Json:
    choices = {name: cause.label for name, cause in CAUSES[question.about].items()}
    return {"title": question.title, "about": question.about, "choices": choices}
