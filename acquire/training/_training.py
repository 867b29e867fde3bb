"""A trainee's way through a recording: what has been judged, and the score."""

from __future__ import annotations

from dataclasses import asdict
from functools import lru_cache, partial

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.analysis import State
from acquire.training._causes import CAUSES
from acquire.training._classroom import Classroom, Student
from acquire.training._marking import Answer, Mark, marked, score
from acquire.training._questions import Question, questions
from acquire.training._recording import Recording
from acquire.training._withholding import withheld


class Training:
    """Questions are revealed in order, once each: by the instructor, or a lone trainee's answer."""

    def __init__(self, recording: Recording, classroom: Classroom) -> None:
        self._classroom = classroom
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

    def take(self, position: int, student: Student, answer: Answer) -> None:
        """It may be changed until it is revealed."""
        self._checked(position, answer)
        student.answers[position] = answer

    def reveal(self, position: int, state: State, answer: Answer, author: str) -> None:
        question = self._checked(position, answer)
        mark = partial(marked, question, state, self._truths.get(question.seq))
        self._marks[position] = mark(answer, author)
        for student in self._classroom.students:
            student.marks[position] = mark(student.answers.get(position), student.name)

    def _checked(self, position: int, answer: Answer) -> Question:
        question = self.waiting()
        if question is None or question.position != position:
            judged = position in self._marks
            raise RefusedError("That is judged already." if judged else "Nothing is asked here.")
        if question.is_picking and isinstance(answer, str):
            raise RefusedError("This one asks for picks.")
        if not question.is_picking and answer not in (None, *CAUSES[question.about]):
            raise RefusedError(f"Choose from: {', '.join(CAUSES[question.about])}.")
        return question

    def forget(self) -> None:
        self._marks.clear()
        self._classroom.forget_answers()

    def status(self, position: int) -> Json:
        """What every tablet is told, so it has nothing of any student's answer."""
        question, students = self._question_at(position), self._classroom.students
        return _scored(self._marks, position) | {
            "judged": len(self._marks),
            "questions": len(self._questions),
            "question": _asked(question) if question else None,
            "students": len(students),
            "answered": sum(position in student.answers for student in students),
        }

    def status_of(self, student: Student, position: int) -> Json:
        return _scored(student.marks, position) | {
            "name": student.name,
            "answer": student.answers.get(position),
        }

    def results(self) -> list[list[object]]:
        """A row for each student, under titles."""
        asked = self._questions[: len(self._marks)]
        titles = [f"{number}. {question.title}" for number, question in enumerate(asked, 1)]
        right = [self._marks[question.position].right or "" for question in asked]
        rows: list[list[object]] = [
            ["Student", "Points", "Out of", *titles],
            ["(Right answer)", "", "", *right],
        ]
        for student in self._classroom.students:
            marks = (student.marks.get(question.position) for question in asked)
            said = [mark.said if mark else "" for mark in marks]
            rows.append([student.name, *score(student.marks.values()), *said])
        return rows

    def _question_at(self, position: int) -> Question | None:
        return next((q for q in self._questions if q.position == position), None)


def _scored(marks: dict[int, Mark], position: int) -> Json:
    (points, out_of), mark = score(marks.values()), marks.get(position)
    return {"points": points, "out_of": out_of, "mark": asdict(mark) if mark else None}


def _asked(question: Question) -> Json:
    causes = {} if question.is_picking else CAUSES[question.about]
    choices = {name: cause.label for name, cause in causes.items()}
    return {"title": question.title, "about": question.about, "choices": choices}
