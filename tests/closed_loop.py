"""The daemon and its closed loop, on a meter with no wire."""

import asyncio
import math
from contextlib import asynccontextmanager
from unittest.mock import patch

from acquire.control import MeterControl, _instruments
from acquire.control._control import Control
from acquire.daemon import Daemon
from acquire.settings import Rig, Settings
from acquire.store import NoJournal
from drivers.instruments import InstrumentError, Reading
from qc.resistivity import ContactTest
from tests.running import PATIENCE_S


class BareMeter:
    """`hook` is awaited while the current is on."""

    name, switched, take_outs, reading_s = "bare meter", True, None, 0.0

    def __init__(self, site):
        self.site, self.made, self.injections = site, [], 0
        self.on = self.connected = self.unplugged = False

    async def hook(self):
        await asyncio.sleep(self.reading_s)

    async def connect(self):
        await self.check()
        self.connected = True
        return "Bare meter 1"

    async def check(self):
        if self.unplugged:
            raise InstrumentError("Its cable is out.")

    async def close(self):
        self.connected = False

    async def _inject(self):
        assert self.connected
        self.on, self.injections = True, self.injections + 1
        try:
            await self.hook()
            await self.check()
        finally:
            self.on = False

    async def test_contact(self, a, b):
        await self._inject()
        return ContactTest(a, self.site.loop_ohm(a, b), b)

    async def measure(self, abmn):
        await self._inject()
        response = self.site.respond(abmn)
        self.made.append((abmn, response.resistance_ohm))
        if math.isinf(response.loop_ohm):
            return Reading(refused=True)
        return Reading(response.resistance_ohm, 0.005, loop_ohm=response.loop_ohm)


class Operator:
    def __init__(self, daemon):
        self.daemon = daemon

    async def until(self, wanted):
        async with asyncio.timeout(PATIENCE_S):
            return await anext(state async for state in self.daemon.states() if wanted(state))

    async def held(self):
        """The meter's status, once it waits for a person."""

        def waits(state):
            status = state.instruments.get("meter", {})
            return status.get("actions") and status["phase"] != "live"

        return (await self.until(waits)).instruments["meter"]

    async def press(self, action, turn=None):
        if turn is None and action not in ("pause", "stop"):
            turn = (await self.held())["turn"]
        await self.daemon.instruments.control(MeterControl).command(action, turn, "Tester")

    async def outcome(self):
        assert (status := await self.held())["phase"] == "ended", status
        last = max(e.seq for e in await self.daemon.writer.events() if e.kind != "shown")
        return await self.until(lambda state: state.seq >= last)


@asynccontextmanager
async def operating(meter, store=None, remotes=(), unused=(), spacing_m=2.0, **sequence):
    count = len(meter.site.positions)
    rig = Rig.model_validate(
        {
            "meter": {"driver": "ohmpi"},
            "electrodes": {"count": count, "remotes": remotes, "spacing_m": spacing_m},
            "sequence": sequence,
        }
    )
    with (
        patch.object(_instruments, "meter_for", lambda *_: meter),
        patch.object(Control, "pause_s", 0.02),
        patch("acquire.daemon._daemon.warm_up"),
    ):
        settings = Settings.model_validate({"resistivity": {"unused_electrodes": unused}})
        daemon = Daemon(store or NoJournal(), settings=settings, rig=rig)
        task = asyncio.create_task(daemon.run())
        try:
            yield Operator(daemon)
        finally:
            task.cancel()
            await asyncio.wait([task])
            assert task.cancelled(), task.exception()
