"""`spreadwatch replay` and `spreadwatch lessons`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from acquire._errors import UsageError
from acquire.cli._running import run
from acquire.runtime import listen
from acquire.store import finished_lines, job_of
from acquire.training import (
    FASTEST,
    SLOWEST,
    Player,
    Recording,
    open_recording,
    planted,
    positions_first,
)
from acquire.training.lessons import LESSONS, lesson

_LESSON = "lesson:"


def replay(
    session: str, speed: float, train: bool, plant: int | None, port: int, lan: bool, browser: bool
) -> None:
    if not SLOWEST <= speed <= FASTEST:
        raise UsageError(f"--speed must be from {SLOWEST:g} to {FASTEST:g}, not {speed:g}.")
    train = train or session.startswith(_LESSON)
    player = Player(_recording(session, train, plant), speed, train=train)
    with listen(port, lan=lan) as listener:
        job = None if session.startswith(_LESSON) else job_of(Path(session))
        run(player, listener, browser=browser, lines=partial(finished_lines, job) if job else dict)


def _recording(session: str, train: bool, plant: int | None) -> Recording:
    if session.startswith(_LESSON):
        if plant is not None:
            raise UsageError("A lesson has its own faults. --plant is for a recorded session.")
        return lesson(session.removeprefix(_LESSON))
    if plant is not None and plant < 0:
        raise UsageError(f"--plant needs a seed of 0 or more, not {plant}.")
    recording = open_recording(Path(session))
    if train or plant is not None:
        recording = positions_first(recording)
    return recording if plant is None else planted(recording, plant)


def print_lessons() -> None:
    width = max(map(len, LESSONS))
    for name, one in LESSONS.items():
        print(f"{name:<{width}}  {one.teaches}.")
    print(f"\nStart one with `spreadwatch replay {_LESSON}NAME`.")
