"""The students of a class: their names, and what each has answered."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field

from acquire._errors import RefusedError
from acquire.training._marking import Answer, Mark

_MOST_STUDENTS = 100


@dataclass
class Student:
    """Answers and marks go by the position of their question."""

    name: str
    answers: dict[int, Answer] = field(default_factory=dict)
    marks: dict[int, Mark] = field(default_factory=dict)


class Classroom:
    """A student's token lets them answer, and nothing more."""

    def __init__(self) -> None:
        self._students: dict[str, Student] = {}

    @property
    def students(self) -> list[Student]:
        return sorted(self._students.values(), key=lambda student: student.name.casefold())

    def join(self, name: str) -> str:
        if any(student.name.casefold() == name.casefold() for student in self._students.values()):
            raise RefusedError("Somebody has that name. Add an initial.")
        if len(self._students) >= _MOST_STUDENTS:
            raise RefusedError(f"The class is full, with {_MOST_STUDENTS} students.")
        self._students[token := secrets.token_urlsafe(18)] = Student(name)
        return token

    def student(self, token: str) -> Student | None:
        return self._students.get(token)

    def forget_answers(self) -> None:
        self._students = {token: Student(one.name) for token, one in self._students.items()}

    def dismiss(self) -> None:
        self._students = {}
