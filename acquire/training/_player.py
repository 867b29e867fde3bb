"""A recorded day on the broadcast: played, paused, stepped and sought."""

from __future__ import annotations

import asyncio
import time
from contextlib import suppress
from dataclasses import replace

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.analysis import State
from acquire.runtime import Broadcast
from acquire.store import Event
from acquire.training._classroom import Classroom, Student
from acquire.training._marking import Answer
from acquire.training._recording import Recording
from acquire.training._seek import Seeker
from acquire.training._timeline import Timeline
from acquire.training._training import Training

SLOWEST, FASTEST = 0.01, 1000.0


class Player(Broadcast):
    """Commands return at once. `position` follows `wanted` as fast as the analysis allows."""

    def __init__(self, recording: Recording, speed: float = 1.0, *, train: bool = False) -> None:
        super().__init__()
        self.classroom, self._speed, self._loaded = Classroom(), speed, 0
        self._commanded = asyncio.Event()
        self.load(recording, train=train)

    def load(self, recording: Recording, *, train: bool = True) -> None:
        """In place of the last. The class stays, and its scores begin again."""
        self._training = Training(recording, self.classroom) if train else None
        self.classroom.forget_answers()
        self._recording, self._timeline = recording, Timeline(recording.events)
        self._seeker, self._loaded, self._depths = Seeker(recording), self._loaded + 1, None
        self._stops = self._timeline.stops
        if self._training:
            self._stops = [*self._training.positions, self._timeline.end]
        self._position, self._wanted, self._playing = 0, self._stops[0], not train
        self._since_s = time.monotonic()  # when the present position began to be played
        self._known = State(loading=True)  # with nothing withheld
        self._announce()

    async def events(self) -> list[Event]:
        events = self._recording.events[: self._timeline.known(self._position)]
        if self._training and self._training.unjudged(self._position):
            return [event for event in events if event.kind != "shown"]
        return events

    async def run(self) -> None:
        while True:
            self._commanded.clear()
            if self._wanted != self._position or self._known.loading:
                await self._wind_to(self._wanted)
            elif self._playing:
                await self._play_on()
            else:
                await self._commanded.wait()

    def play(self) -> None:
        """From the start, if it has come to the end."""
        if self._wanted == self._timeline.end:
            self._wanted = self._stops[0]
        elif self._wanted == self._reach():
            raise RefusedError("Judge this one first.")
        self._playing, self._since_s = True, time.monotonic()
        self._announce()

    def pause(self) -> None:
        self._playing = False
        self._announce()

    def step(self) -> None:
        self._playing = False
        self.seek(self._next_stop())

    def step_back(self) -> None:
        self._playing = False
        self.seek(max((stop for stop in self._stops if stop < self._wanted), default=0))

    def seek(self, position: int) -> None:
        """No further than the end, or than the first thing that a trainee has not judged."""
        self._wanted, self._since_s = min(position, self._reach()), time.monotonic()
        self._announce()

    def set_speed(self, speed: float) -> None:
        self._speed = speed
        self._announce()

    def judge(self, position: int, answer: Answer, author: str) -> None:
        """Reveals the result, to the whole class if there is one."""
        self._at(position).reveal(position, self._known, answer, author)
        self._announce()

    def join(self, name: str) -> str:
        self._trained()
        token = self.classroom.join(name)
        self._announce()
        return token

    def dismiss_class(self) -> None:
        self.classroom.dismiss()
        self._announce()

    def answer(self, position: int, student: Student, answer: Answer) -> None:
        self._at(position).take(position, student, answer)
        self._announce()

    def status_of(self, student: Student) -> Json:
        return self._trained().status_of(student, self._position)

    def results(self) -> list[list[object]]:
        return self._trained().results()

    def _at(self, position: int) -> Training:
        training = self._trained()
        if not position == self._position == self._wanted or self._known.loading:
            raise RefusedError("The replay has moved on. Look again.")
        return training

    def start_again(self) -> None:
        self._trained().forget()
        self._position, self._known, self._playing = 0, State(loading=True), False
        self.seek(self._stops[0])

    def _trained(self) -> Training:
        if self._training is None:
            raise RefusedError("This replay asks no questions. Start it with --train.")
        return self._training

    def _reach(self) -> int:
        waiting = self._training.waiting() if self._training else None
        return waiting.position if waiting else self._timeline.end

    def _next_stop(self) -> int:
        return next((stop for stop in self._stops if stop > self._wanted), self._wanted)

    async def _wind_to(self, position: int) -> None:
        seeker = self._seeker
        state = await asyncio.to_thread(seeker.state_after, self._timeline.known(position))
        if seeker is not self._seeker:  # another recording has been loaded
            return
        if self._known.loading:  # the first analysis is slow, and no part of the day
            self._since_s = time.monotonic()
        if position <= self._reach():  # the training may have been started again meanwhile
            self._position, self._known = position, state
            self._announce()

    async def _play_on(self) -> None:
        """A slow analysis passes over single readings to keep up, but never over a stop."""
        played_s = self._speed * (time.monotonic() - self._since_s)
        if self._position >= self._reach():
            self.pause()
        elif (left_s := self._timeline.wait_s(self._position) - played_s) > 0:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._commanded.wait(), left_s / self._speed)
        else:
            self._wanted = min(self._timeline.reached(self._position, played_s), self._next_stop())
            self._since_s = time.monotonic()

    def _announce(self) -> None:
        state = self._known
        if self._training:
            state = self._training.allowed(self._position, state)
        self.show(replace(state, replay=self._status()))
        self._commanded.set()

    def _status(self) -> Json:
        latest = self._timeline.latest(self._position)
        return {
            "position": self._position,
            "wanted": self._wanted,
            "reach": self._reach(),
            "end": self._timeline.end,
            "playing": self._playing,
            "speed": self._speed,
            "clock_s": latest.clock_s if latest else None,
            "recording": self._loaded,
            "note": self._recording.note,
            "told": None if self._training else self._told_otherwise(),
            "training": self._training.status(self._position) if self._training else None,
        }

    def _told_otherwise(self) -> Json | None:
        """The verdict of the day itself, where the checks of today give another on that file."""
        latest, shown = self._timeline.latest(self._position), self._timeline.shown(self._position)
        if not (latest and shown and latest.kind == "file"):
            return None
        then, now = shown[-1].body["verdict"], self._known.verdict()
        return then if then.get("file") == now["file"] and then["state"] != now["state"] else None
