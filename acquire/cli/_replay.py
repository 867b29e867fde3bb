"""`spreadwatch replay` and `spreadwatch lessons`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from acquire._journal import Journal
from acquire.cli._running import run
from acquire.replay._player import Player
from acquire.web._server import listen


def replay(
    session: str, speed: float, train: bool, plant: int | None, port: int, lan: bool, browser: bool
) -> None:
    with closing(Journal(Path(session), write=False)) as journal, listen(port, lan=lan) as listener:
        run(Player(journal), listener, browser=browser)


def print_lessons() -> None:
    print("Run a lesson with `spreadwatch replay lesson:NAME --train`.")
