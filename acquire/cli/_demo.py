"""`spreadwatch demo`: two simulated crews, who work the real drivers as people would."""

from __future__ import annotations

import asyncio
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.analysis import State
from acquire.cli._running import run, say
from acquire.control import Action, MeterControl, SeismographControl
from acquire.daemon import Daemon
from acquire.runtime import listen
from acquire.settings import SurveyFile
from acquire.store import Journal
from qc import Severity
from simulators.instruments import DataqSimulator, Wire
from simulators.instruments.keithley import KeithleyRig
from simulators.resistivity import Faults, Site
from simulators.seismic import Line, Mishaps

_GEOPHONES = np.outer(4.0 * np.arange(8), [1, 0, 0])
_STAKES = np.outer(2.0 * np.arange(24), [1, 0, 0])
_SHOTS = {0: "", 28: "", 12: "trigger=12", 20: "dead=3", 8: "", 16: ""}  # at these metres


def demo(port: int, browser: bool, pace_s: float) -> None:
    site, digitiser = Site(_STAKES, seed=1), DataqSimulator()
    site.faults = Faults(open={7}, outliers=0.02)
    rig = KeithleyRig(site)
    with (
        listen(port, lan=False) as listener,
        tempfile.TemporaryDirectory(prefix="spreadwatch-") as day,
        closing(Journal(Path(day), write=True)) as journal,
        Wire(rig.source) as source,
        Wire(rig.switch) as switch,
        Wire(digitiser) as usb,
    ):
        ports = {"port": source.port, "switch_port": switch.port}
        survey = SurveyFile.model_validate(
            {
                "name": "Demo: two simulated crews",
                "meter": {"driver": "keithley", "pulse_s": pace_s / 150, "stacks": 1} | ports,
                "electrodes": {"count": len(_STAKES)},
                "seismograph": {"port": usb.port, "blows": 2},
                "geophones": {"spacing_m": 4},
            }
        )
        daemon = Daemon(journal, settings=survey.settings(), rig=survey.rig())
        say("Simulated crews are working a DATAQ seismograph and a Keithley resistivity rig.")
        run(daemon, listener, _Crews(daemon, site, digitiser, pace_s).work(), browser=browser)


class _Crews:
    def __init__(self, daemon: Daemon, site: Site, unit: DataqSimulator, pace_s: float) -> None:
        self._daemon, self._site, self._unit, self._pace_s = daemon, site, unit, pace_s
        self._line, self._mishaps = Line(_GEOPHONES, seed=1), Mishaps()

    async def work(self) -> None:
        async with asyncio.TaskGroup() as crews:
            crews.create_task(self._swing_the_hammer())
            for index, (source_m, mishap) in enumerate(_SHOTS.items()):
                if index == len(_SHOTS) // 2:
                    await self._measure_a_spread()
                await self._shoot(source_m, Mishaps.parse(mishap.split()))
            say("Both lines are finished. The instruments are now yours to drive from the page.")

    async def _until(self, wanted: Callable[[State], object]) -> State:
        async for state in self._daemon.states():
            if state is not None and not state.loading and wanted(state):
                return state
        raise asyncio.CancelledError

    async def _status(self, role: str, *phases: str) -> Json:
        state = await self._until(lambda s: s.instruments.get(role, {}).get("phase") in phases)
        return dict(state.instruments[role])

    async def _swing_the_hammer(self) -> None:
        """Whoever arms the seismograph."""
        while True:
            source_m = (await self._status("seismograph", "armed"))["source_m"]
            gather = await asyncio.to_thread(self._line.blow, source_m, self._mishaps)
            self._unit.hit(gather)
            await asyncio.sleep(1 + self._pace_s / 10)

    async def _shoot(self, source_m: float, mishaps: Mishaps) -> None:
        await self._status("seismograph", "idle")
        self._mishaps, before = mishaps, len(self._daemon.state.records)
        with suppress(RefusedError):  # someone at the page was quicker
            self._daemon.instruments.control(SeismographControl).arm(source_m)
        state = await self._until(lambda state: len(state.records) > before)
        self._mishaps = Mishaps()
        at_fault = any(f.severity is Severity.REDO and not f.electrode for f in state.findings)
        await asyncio.sleep(self._pace_s * (1.5 if at_fault else 0.25))
        if at_fault and mishaps != self._mishaps:
            await self._shoot(source_m, self._mishaps)

    async def _measure_a_spread(self) -> None:
        await self._press("start", await self._status("meter", "ready", "live", "asking", "ended"))
        while (status := await self._status("meter", "asking", "ended"))["phase"] == "asking":
            await asyncio.sleep(1.5 * self._pace_s)
            self._site.faults.open.clear()
            await self._press("mended", status)
        await asyncio.sleep(2 * self._pace_s)

    async def _press(self, action: Action, status: Json) -> None:
        with suppress(RefusedError):
            meter = self._daemon.instruments.control(MeterControl)
            await meter.command(action, status["turn"], "The simulated crew")
