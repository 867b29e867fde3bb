"""A class on a replay: students answer, and the instructor reveals and chooses what is next."""

from __future__ import annotations

import asyncio
import csv
import io
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import segno
from fastapi import APIRouter, Depends, Header, HTTPException, Request, Response
from pydantic import Field, StringConstraints

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.outputs import as_text
from acquire.settings import Strict
from acquire.training import Player, Recording, Student, open_recording, planted, positions_first
from acquire.web._guard import Author, trusted
from acquire.web._office import saved_as
from acquire.web.routes._replay import Answer

FinishedLines = Callable[[], Mapping[str, Path]]
_Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40, pattern=r"^\P{C}*$")
]
_INSTRUCTOR = [Depends(trusted("Pair this tablet to teach from it."))]


class Joining(Strict):
    name: _Name


class Revealing(Strict):
    position: int


class Choice(Strict):
    lesson: str | None = Field(None, max_length=60)
    line: str | None = Field(None, max_length=60, description="A finished one; faults are planted.")


def chosen(choice: Choice, lines: FinishedLines) -> Recording:
    from acquire.training.lessons import LESSONS, lesson  # the simulators load only for a class

    if choice.line is None:
        if (name := choice.lesson or next(iter(LESSONS))) not in LESSONS:
            raise RefusedError(f"There is no such lesson. Choose from {', '.join(LESSONS)}.")
        return lesson(name)
    if (session := lines().get(choice.line)) is None:
        raise RefusedError("There is no such finished line.")
    return planted(positions_first(open_recording(session)), secrets.randbelow(10**6))


def class_routes(player: Player, lines: FinishedLines, for_tablets: list[str]) -> APIRouter:
    routes = APIRouter(prefix="/api/replay", tags=["Class"])

    def student(token: str) -> Student:
        if (found := player.classroom.student(token)) is None:
            raise HTTPException(403, "This tablet is not in the class. Join it.")
        return found

    @routes.post("/students")
    async def join(body: Joining) -> Json:
        """It needs no pairing. The student's requests then carry `token` as `X-Student`."""
        return {"token": player.join(body.name)}

    @routes.post("/students/answer", status_code=204)
    async def answer(body: Answer, x_student: Annotated[str, Header()] = "") -> None:
        """It needs no pairing, and reveals nothing. It may be changed until the instructor does."""
        player.answer(body.position, student(x_student), body.said)

    @routes.get("/students/me")
    async def get_own(x_student: Annotated[str, Header()] = "") -> Json:
        """A student's own answer, mark and score. `name` is null for a stranger."""
        found = player.classroom.student(x_student)
        return player.status_of(found) if found else {"name": None}

    @routes.get("/class", dependencies=_INSTRUCTOR)
    async def get_class(request: Request) -> Json:
        """The same of every student, and the addresses at which they can join."""
        links = [a.rstrip("/") + request.scope.get("root_path", "") + "/" for a in for_tablets]
        return {
            "students": [player.status_of(each) for each in player.classroom.students],
            "addresses": links,
            "qr": [segno.make(link).svg_data_uri(scale=5, light="white") for link in links],
        }

    @routes.delete("/class", status_code=204)
    async def dismiss(_: Author) -> None:
        """Forget the students, and their results."""
        player.dismiss_class()

    @routes.get("/results.csv", dependencies=_INSTRUCTOR, response_class=Response)
    async def get_results() -> Response:
        """Each student's score, and their answer to each question that has been revealed."""
        rows = ([as_text(c) if isinstance(c, str) else c for c in row] for row in player.results())
        csv.writer(text := io.StringIO()).writerows(rows)
        return Response(
            text.getvalue().encode("utf-8-sig"), 200, saved_as("results.csv"), "text/csv"
        )

    @routes.post("/reveal", status_code=204)
    async def reveal(body: Revealing, author: Author) -> None:
        """Show the verdict, and mark every student's answer."""
        player.judge(body.position, None, author)

    @routes.get("/choices")
    async def get_choices() -> Json:
        """The lessons, by name and title, and the job's finished lines."""
        from acquire.training.lessons import LESSONS

        titles = {name: one.title for name, one in LESSONS.items()}
        return {"lessons": titles, "lines": list(await asyncio.to_thread(lines))}

    @routes.post("/choice", status_code=204)
    async def choose(body: Choice, _: Author) -> None:
        """Train on one of them, in place of this. The class stays, and its scores begin again."""
        try:
            player.load(await asyncio.to_thread(chosen, body, lines))
        except UsageError as error:
            raise RefusedError(str(error)) from error

    return routes
