"""The closed loop. Current flows only after a person's command, and any trouble withdraws that."""

from __future__ import annotations

import asyncio
import logging
import math
import secrets
import time
from collections import deque
from collections.abc import Coroutine
from dataclasses import asdict, replace
from statistics import fmean
from typing import Literal, TypeVar

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.analysis.intake import Corrections
from acquire.analysis.resistivity import Spread, Spreads, stored_reading
from acquire.control._agenda import Agenda, Ask, Conclude, Contact, Measure, Retest
from acquire.control._control import Control, ended
from acquire.control._layout import fits, new_spread, roll_of, take_outs, where_to_put
from acquire.runtime import Broadcast, JournalWriter
from acquire.settings import Mistake, Rig
from drivers.instruments import InstrumentError, Meter, StillOnError
from qc import counted
from qc.resistivity import Limits

_Answer = Literal["placed", "pass", "again", "mended", "skip", "accept"]
Action = Literal["start", "roll", "resume", "pause", "stop", "agree", _Answer]
_MAY_BE_ON = "Current may be on. Switch the meter off before touching a stake."
_DRIVE = ("current_ma", "voltage_limit_v", "stacks", "pulse_s", "frequency_hz")
_T = TypeVar("_T")
_GLANCE_S = 0.02
_log = logging.getLogger(__name__)


class _HaltedError(Exception):
    pass


class MeterControl(Control):
    role = "meter"

    def __init__(self, meter: Meter, rig: Rig, broadcast: Broadcast, writer: JournalWriter) -> None:
        super().__init__(meter, broadcast, writer)
        self._meter, self._rig = meter, rig
        self._spreads = Spreads()
        self._agenda: Agenda | None = None
        self._halted = asyncio.Event()  # clear only between a person's command and the next hold
        self._halted.set()
        self._busy = False  # current may be on, until the meter itself has said otherwise
        self._holding = False  # a result waits for the disk, and the current is off
        self._off: tuple[int, ...] = ()  # switched off on the page before this start
        self._asked: Ask | Measure | None = None
        self._placed: Measure | None = None
        self._unagreed: str = getattr(meter, "reach", "")  # until a person has accepted it
        self._agreeing = False
        self._doing = ""
        self._turn = secrets.token_hex(4)
        self._commands = asyncio.Lock()
        self._took_s: deque[float] = deque(maxlen=30)

    async def run(self) -> None:
        try:
            await super().run()
        finally:
            if self._busy and self._problem:
                _log.warning(_MAY_BE_ON)

    async def command(self, action: Action, turn: str, author: str) -> None:
        """All but a halt name the `turn` that they answer, so a late or double tap does nothing."""
        if action in ("pause", "stop"):
            self._halt()
            async with self._commands:
                if (spread := self._spreads.latest) and not spread.ending:
                    await self._note("meter", {"action": action, "author": author})
            return self._show()
        async with self._commands:
            if turn != self._turn or action not in self._actions():
                raise RefusedError("The meter has moved on since. Look at the page again.")
            asked = self._asked
            if action in ("start", "roll"):
                await self._begin(roll_of(self._rig) if action == "roll" else 0, author)
            else:
                about: Json = {"electrodes": asked.electrodes} if isinstance(asked, Ask) else {}
                if isinstance(asked, Measure) and action == "pass":
                    about = {"abmn": asked.abmn, "step": asked.step}
                if action == "agree":
                    about = {"reach": self._unagreed}
                await self._note("meter", {"action": action, "author": author} | about)
                if action == "agree":
                    self._unagreed, self._agreeing = "", False
            if turn == self._turn and self._unagreed:
                self._halt(agreeing=True)
            elif turn == self._turn:  # nothing has halted it meanwhile
                self._placed = asked if isinstance(asked, Measure) and action == "placed" else None
                self._asked, self._turn, self._doing = None, secrets.token_hex(4), "Starting."
                self._halted.clear()
                self._wake.set()
            return self._show()

    async def _begin(self, rolled: int, author: str) -> None:
        settings = self._rig, self._spreads, rolled, self._meter.switched
        try:
            body = await asyncio.to_thread(new_spread, *settings)
        except Mistake as error:
            raise RefusedError(f"There is a mistake at {error.key}: {error}.") from error
        await self._note("spread", body | {"author": author, "meter": self._about_meter()})
        self._take_up_spread()

    def _about_meter(self) -> Json:
        chosen = self._rig.meter.model_dump(mode="json") if self._rig.meter else {}
        about = {"identity": self._identity} | {k: v for k, v in chosen.items() if k in _DRIVE}
        if reach := getattr(self._meter, "reach", ""):
            about.pop("voltage_limit_v", None)  # it is no limit to this meter
            about["reach"] = reach
        return about

    async def _note(self, kind: str, body: Json) -> None:
        self._spreads.apply(await self._writer.add(kind, body))

    async def _keep(self, kind: str, body: Json) -> None:
        try:
            self._spreads.apply(await self._writer.keep(kind, body, on_failure=self._hold))
        finally:
            self._holding = False

    def _hold(self) -> None:
        self._holding = True
        self._halt()

    async def _recover(self) -> None:
        events = await self._writer.events()
        for event in events:
            self._spreads.apply(event)
        self._off = Corrections.of([e for e in events if e.kind == "correction"]).electrodes_off
        self._busy = (spread := self._spreads.latest) is not None and not spread.ending
        self._take_up_spread()

    def _take_up_spread(self) -> None:
        self._agenda = Agenda(spread) if (spread := self._spreads.latest) else None

    def _halt(self, asking: Ask | Measure | None = None, *, agreeing: bool = False) -> None:
        self._agreeing = agreeing
        self._asked, self._placed, self._turn = asking, None, secrets.token_hex(4)
        self._halted.set()
        self._show()

    def _lost(self, failure: InstrumentError | None) -> None:
        self._busy |= isinstance(failure, StillOnError)
        self._halt()

    async def _work(self) -> None:
        self._busy = False  # connecting has turned it off
        line, there = self._rig.electrodes, self._meter.take_outs
        if self._meter.switched and there and (wanted := max(line.count, *line.remotes, 0)) > there:
            raise InstrumentError(f"It has {there} take-outs, and is set up for {wanted}.")
        self._show()
        while True:
            spread = self._spreads.latest
            if self._halted.is_set() or spread is None or self._agenda is None:
                await self._rest()
                continue
            self._busy = True
            try:
                await self._step(spread, self._agenda)
            except _HaltedError:
                return  # a reply may still be on its way, so start afresh
            self._busy = False
            if self._halted.is_set():
                self._show()

    async def _step(self, spread: Spread, agenda: Agenda) -> None:
        state = self._broadcast.state
        match step := self._placed or agenda.next(state.resistivity, state.seq, self._limits()):
            case Contact():
                self._say("Testing contacts.")
                await self._test(spread, step)
            case Measure() if spread.switched or step is self._placed:
                self._placed = None
                self._say("Measuring." if step.step is not None else "Repeating what is doubtful.")
                await self._measure(spread, step)
            case Measure() | Ask():
                self._halt(step)
            case Retest():
                await self._keep("meter", {"action": "retest", "electrodes": step.electrodes})
            case Conclude(ready=True):
                self._halt()
                await self._keep("meter", {"action": "finish"})
            case Conclude():
                self._say("Checking the last readings.")
                await asyncio.sleep(_GLANCE_S)

    def _limits(self) -> Limits:
        state = self._broadcast.state
        off = state.limits.unused_electrodes + (self._off if state.loading else ())
        return replace(state.limits, unused_electrodes=off)

    async def _test(self, spread: Spread, step: Contact) -> None:
        ends = step.electrode - spread.first + 1, step.remote or step.other - spread.first + 1
        test = await self._unless_halted(self._meter.test_contact(*ends))
        failed = test.failed or test.ohm == math.inf
        body: Json = {"electrode": step.electrode, "other": step.other, "failed": failed}
        body |= {"ohm": test.ohm} if math.isfinite(test.ohm) else {}
        await self._keep("contact", body | ({"remote": step.remote} if step.remote else {}))

    async def _measure(self, spread: Spread, step: Measure) -> None:
        start_s = time.monotonic()
        reading = await self._unless_halted(self._meter.measure(take_outs(spread, step.abmn)))
        await self._keep("reading", asdict(step) | stored_reading(reading))
        self._took_s.append(time.monotonic() - start_s)

    async def _unless_halted(self, injection: Coroutine[None, None, _T]) -> _T:
        task, halt = asyncio.create_task(injection), asyncio.create_task(self._halted.wait())
        try:
            await asyncio.wait([task, halt], return_when=asyncio.FIRST_COMPLETED)
        finally:
            halt.cancel()
            await ended(task)
        if task.cancelled():
            raise _HaltedError
        return task.result()

    def _say(self, doing: str) -> None:
        self._doing = doing
        self._show()

    def _actions(self) -> list[Action]:
        spread = self._spreads.latest
        if not self._halted.is_set():
            return ["pause", "stop"]
        if self._busy or not self._identity:
            return []
        if spread is None or not fits(self._rig, spread, self._meter.switched):
            return ["start"]
        if self._agreeing:
            return ["agree", "stop"]
        if spread.ending:
            finished = spread.ending == "finish"
            return ["roll", "resume", "start"] if finished else ["resume", "roll", "start"]
        if isinstance(self._asked, Ask):
            return ["mended", "skip", "accept", "stop"]
        if self._asked is None:
            return ["resume", "stop"]
        again: list[Action] = ["again"] if spread.can_take_back else []
        return ["placed", "pass", *again, "stop"]

    def _phase(self) -> tuple[str, str]:
        spread = self._spreads.latest
        if not self._halted.is_set():
            return "live", self._doing
        if self._holding:
            return "paused", "The current is off, since the disk takes nothing."
        if self._problem and self._busy:
            return "unknown", _MAY_BE_ON
        if self._busy:
            return "live", "Turning the current off."
        if not self._identity:
            return "away", "Looking for the meter."
        if spread is None:
            return "ready", f"Ready, with {counted(self._rig.electrodes.count, 'electrode')}."
        if not fits(self._rig, spread, self._meter.switched):
            return "ready", f"Spread {spread.number} was laid out for another set-up."
        if self._agreeing:
            return "asking", self._unagreed
        if isinstance(self._asked, Measure):
            failed = "No current flowed: check A and B. " * (self._asked.abmn == spread.refused)
            return "asking", failed + where_to_put(spread, self._asked.abmn)
        if self._asked:
            return "asking", self._asked.message
        if spread.ending:
            return "ended", f"Spread {spread.number} has ended."
        return "paused", f"Spread {spread.number} is paused."

    def _status(self) -> Json:
        phase, message = self._phase()
        status: Json = {"phase": phase, "message": message, "roll": roll_of(self._rig)}
        status |= {"actions": self._actions(), "turn": self._turn}
        status["electrodes"] = self._asked.electrodes if isinstance(self._asked, Ask) else ()
        if spread := self._spreads.latest:
            left = spread.progress(self._limits().unused_electrodes).unmade
            each_s = fmean(self._took_s) if self._took_s else self._meter.reading_s
            status |= {"planned": spread.planned, "done": spread.planned - len(spread.waiting)}
            status |= {"repeats": spread.extra, "budget": spread.budget}
            status["remaining_s"] = round(left * each_s) if spread.switched else None
        return status
