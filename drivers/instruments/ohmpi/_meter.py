"""An OhmPi as a multi-electrode meter, one command at a time."""

from __future__ import annotations

import asyncio
import contextlib
import secrets
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import TypeVar

from drivers.instruments._interfaces import Drive, InstrumentError, Quadrupole, Reading
from drivers.instruments._take_outs import require_take_outs
from drivers.instruments.ohmpi import _codec
from drivers.instruments.ohmpi._broker import Broker, Mailbox
from drivers.instruments.ohmpi._codec import (
    Contact,
    Event,
    Failed,
    Measured,
    Notice,
    Unknown,
    Version,
)
from drivers.instruments.ohmpi._results import FLOOR_A, NEAR_FLOOR_A, has_grown, reading_of
from qc.resistivity import ContactTest

_E = TypeVar("_E", Measured, Contact, Failed)

_OVERHEAD_S = 7.0  # a real unit took 7 to 12 s for a reading
_TRIES = 2
_CONTACT_V, _CONTACT_S = 5.0, 0.1
_FIRST_LOOP_OHM, _LOOPS_KEPT = 1000.0, 256
_MARGIN, _MARGIN_V = 1.1, 0.2
_SECOND_TRY_V = 20.0  # lifts the poorest real loop clear of the floor; the stake may be in a hand
_LEAST_GAIN = 2.0  # in voltage, for a second try to tell anything
_TOP_2023_V = 51.0  # it climbs in steps of 2 V until it has passed 50
_TROUBLES = {
    "skipped": "The OhmPi cannot switch to those take-outs: check that its multiplexer has them.",
    "short": "The OhmPi finds a short circuit: look for two take-outs that touch.",
    "started": "The OhmPi has restarted: check its battery.",
    "undecoded": "The OhmPi could not read a command: check what else sends to it.",
}


class OhmPiMeter:
    """The unit ends each injection by itself, and no command can cut one short.

    It is a voltage source, which keeps to a current limit only after a trial pulse. So the voltage
    asked for is that which would drive `drive.current_a` through the best loop of late.
    """

    name = "OhmPi"
    switched = True

    def __init__(
        self,
        broker: Broker,
        drive: Drive,
        version: Version = "2024",
        take_outs: int | None = None,
        *,
        patience_s: float = 15.0,
    ) -> None:
        self._broker, self._drive, self._patience_s = broker, drive, patience_s
        self._version, self.take_outs = version, take_outs
        self.reading_s = _OVERHEAD_S + _injection_s(drive.stacks, drive.pulse_s)
        self.reach = _reach(version, drive)
        self._mailbox: Mailbox | None = None
        self._events: deque[Event] = deque()
        self._loops_ohm: deque[float] = deque(maxlen=_LOOPS_KEPT)
        self._last_relays: dict[str, object] = {}
        prefix = secrets.token_hex(4)
        self._ids = (f"{prefix}-{number:06d}" for number in count(1))

    async def connect(self) -> str:
        await self.close()
        self._mailbox = await self._broker.open()
        try:
            await self._make_idle()
        except BaseException:
            await self.close()
            raise
        return f"OhmPi {self._broker.unit}, taken to run the {self._version} software"

    async def check(self) -> None:
        if not await self._answers(strict=False):
            await self._make_idle()

    async def close(self) -> None:
        if mailbox := self._mailbox:
            with contextlib.suppress(InstrumentError):
                self._tell("interrupt")
            self._mailbox = None
            await mailbox.close()

    async def measure(self, abmn: Quadrupole) -> Reading:
        require_take_outs(abmn, self.take_outs)
        volts = self._volts()
        reading = await self._measure(abmn, replace(self._drive, voltage_v=volts))
        if higher_v := self._higher_volts(volts, reading.current_a):
            first_a = reading.current_a
            reading = await self._measure(abmn, replace(self._drive, voltage_v=higher_v))
            if not has_grown(first_a, reading.current_a):
                return Reading(current_a=reading.current_a, refused=True)
            volts = higher_v
        if self._version == "2023":
            return reading
        if reading.loop_ohm > 0:
            self._loops_ohm.append(reading.loop_ohm)
        held_back = reading.current_a * _MARGIN < self._drive.current_a
        return replace(reading, in_compliance=held_back and volts >= self._drive.voltage_v)

    async def test_contact(self, a: int, b: int) -> ContactTest:
        require_take_outs((a, b), self.take_outs)
        volts = min(self._volts(), _CONTACT_V)
        if self._version == "2023":  # it has no test of one pair, and a 0 is no take-out
            m, n = [other for other in (1, 2, 3, 4) if other not in (a, b)][:2]
            short = replace(self._drive, voltage_v=volts, stacks=1, pulse_s=_CONTACT_S)
            reading = await self._measure((a, b, m, n), short)
            return ContactTest(a, inf if reading.refused else reading.loop_ohm, b, reading.refused)
        ohm = await self._loop_ohm(a, b, volts)
        is_closed = ohm > 0 and volts / ohm > FLOOR_A
        if ohm > 0 and (higher_v := self._higher_volts(volts, volts / ohm)):
            first_ohm, ohm = ohm, await self._loop_ohm(a, b, higher_v)
            is_closed = ohm > 0 and has_grown(volts / first_ohm, higher_v / ohm)
        if not is_closed:
            return ContactTest(a, inf, b, failed=True)
        self._loops_ohm.append(ohm)
        return ContactTest(a, ohm, b)

    async def _loop_ohm(self, a: int, b: int, volts: float) -> float:
        await self.check()
        async with self._injecting(0.0):
            self._send(_codec.contact_test(self._version, next(self._ids), a, b, volts))
            return (await self._result(Contact, lambda found: found.pair == (a, b), 0.0)).ohm

    async def _measure(self, abmn: Quadrupole, drive: Drive) -> Reading:
        await self.check()
        cmd_id = next(self._ids)
        busy_s = _injection_s(drive.stacks, drive.pulse_s)
        async with self._injecting(busy_s):
            with self._relays(abmn) as by_us:
                if by_us and not await self._answers(strict=True):
                    raise self._silent()
                self._send(_codec.measurement(self._version, cmd_id, abmn, drive))
                measured = await self._result(
                    Measured, lambda found: found.cmd_id == cmd_id, busy_s
                )
                self._vet(measured, abmn)
        return reading_of(measured, drive.voltage_v)

    def _volts(self) -> float:
        loop_ohm = min(self._loops_ohm, default=_FIRST_LOOP_OHM)
        return min(self._drive.voltage_v, round(self._drive.current_a * loop_ohm, 3))

    def _higher_volts(self, volts: float, current_a: float) -> float | None:
        """To tell a poor loop from an open one, if the current is faint and the limits allow."""
        if self._version == "2023" or not 0 < current_a < NEAR_FLOOR_A:
            return None
        safe_v = round(volts * self._drive.current_a / current_a, 3)
        higher_v = min(self._drive.voltage_v, safe_v, _SECOND_TRY_V)
        return higher_v if higher_v >= _LEAST_GAIN * volts else None

    def _vet(self, measured: Measured, abmn: Quadrupole) -> None:
        if measured.is_from_2023 != (self._version == "2023"):
            raise InstrumentError(
                f"The OhmPi does not run the {self._version} software, so its relays may not have "
                "been set: correct the version in its set-up."
            )
        if measured.abmn != tuple(abmn):
            raise InstrumentError("The OhmPi measured other take-outs than it was asked to.")
        most_v = _TOP_2023_V if self._version == "2023" else self._drive.voltage_v
        if measured.supply_v > _MARGIN * most_v + _MARGIN_V:
            raise InstrumentError(
                f"The OhmPi drove {measured.supply_v:g} V, not {most_v:g} V or less. "
                "If it runs on a plain battery, give that voltage as voltage_limit_v."
            )

    @contextlib.contextmanager
    def _relays(self, abmn: Sequence[int]) -> Iterator[bool]:
        """Whether we set them. The unit obeys in turn, so they open only after the injection."""
        if self._version != "2023":
            yield False
            return
        if self._last_relays:  # again, in case the unit was off the network at the time
            self._tell("switch_mux_off", self._last_relays)
        quadrupole = [int(take_out) for take_out in abmn]
        self._last_relays = {"quadrupole": quadrupole}
        self._tell("set_sequence", {"sequence": [quadrupole]})  # with none, it switches nothing
        self._tell("switch_mux_on", self._last_relays)
        try:
            yield True
        finally:
            with contextlib.suppress(InstrumentError):
                self._tell("switch_mux_off", self._last_relays)

    @contextlib.asynccontextmanager
    async def _injecting(self, busy_s: float) -> AsyncIterator[None]:
        """A stop waits for the pulses to end, or the crew would hear too soon that it is safe."""
        try:
            yield
        except BaseException as error:
            with contextlib.suppress(InstrumentError):
                self._tell("interrupt")
                if isinstance(error, asyncio.CancelledError):
                    await self._answers(busy_s, strict=False)
            raise

    async def _make_idle(self) -> None:
        """Stop any sequence of its own, and then open the relays."""
        for _ in range(_TRIES):
            self._tell("interrupt")
            self._tell("reset_mux")
            if await self._answers(strict=False):
                return
        raise self._silent()

    async def _answers(self, busy_s: float = 0.0, *, strict: bool) -> bool:
        """It obeys in turn: once it answers it is idle, and all that it said before has come."""
        token = next(self._ids)
        self._tell("spreadwatch_ping", {"token": token})
        return (
            await self._wait(Failed, lambda failed: token in failed.words, busy_s, strict)
            is not None
        )

    async def _result(self, kind: type[_E], is_ours: Callable[[_E], bool], busy_s: float) -> _E:
        if (result := await self._wait(kind, is_ours, busy_s, strict=True)) is None:
            raise self._silent()
        return result

    async def _wait(
        self, kind: type[_E], is_ours: Callable[[_E], bool], busy_s: float, strict: bool
    ) -> _E | None:
        """Unless `strict`, trouble that the unit reports is from before, and is passed over."""
        clock = asyncio.get_running_loop().time
        deadline_s = clock() + self._patience_s + busy_s
        while True:
            while self._events:
                event = self._events.popleft()
                if isinstance(event, kind) and is_ours(event):
                    return event
                if strict:
                    _raise_trouble(event)
            left_s = deadline_s - clock()
            if left_s <= 0 or not (payloads := await self._connection().read(left_s)):
                return None
            self._events.extend(filter(None, map(_codec.decode, payloads)))

    def _tell(self, name: _codec.Name, arguments: dict[str, object] | None = None) -> None:
        self._send(_codec.command(name, next(self._ids), arguments))

    def _send(self, command: bytes) -> None:
        self._connection().send(command)

    def _connection(self) -> Mailbox:
        if self._mailbox is None:
            raise InstrumentError("The OhmPi is not connected.")
        return self._mailbox

    def _silent(self) -> InstrumentError:
        return InstrumentError(
            f"OhmPi {self._broker.unit} does not answer: check its power, that its software "
            "is running, and that its id is right."
        )


def _reach(version: Version, drive: Drive) -> str:
    if version == "2023":
        return (
            f"This OhmPi keeps to no limit. It drives up to {_TOP_2023_V:g} V into a poor contact "
            "or a stake in a hand, and all the current that its board can give."
        )
    return (
        f"The OhmPi stays within {drive.voltage_v:g} V only on its adjustable supply: on a plain "
        "battery it drives the battery's voltage. Its first pulses may draw all the current "
        "that its board can give."
    )


def _raise_trouble(event: Event) -> None:
    if isinstance(event, Unknown):
        raise InstrumentError(
            f"The OhmPi said what Spreadwatch does not understand ({event.words[:120]!a}): "
            "check its version and its log."
        )
    if isinstance(event, Measured | Contact):
        raise InstrumentError(
            "The OhmPi gave a result that was not asked for: check what else sends to it."
        )
    if isinstance(event, Notice):
        raise InstrumentError(_TROUBLES[event.kind])
    if isinstance(event, Failed) and event.name != "spreadwatch_ping":
        why = event.words.partition("): ")[2][:120].rstrip(".")
        raise InstrumentError(f"The OhmPi failed at {event.name} ({why}): check its version.")


def _injection_s(stacks: int, pulse_s: float) -> float:
    return stacks * 2 * pulse_s / _codec.DUTY_CYCLE
