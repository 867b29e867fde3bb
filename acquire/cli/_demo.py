"""`spreadwatch demo`: a simulated crew works a job of two lines, as people would."""

from __future__ import annotations

import asyncio
import io
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

import numpy as np

from acquire._errors import RefusedError
from acquire._json import Json
from acquire.analysis import State
from acquire.cli._running import run_job, say
from acquire.control import Action, MeterControl
from acquire.daemon import Host, LiveJob
from acquire.runtime import addresses, listen
from acquire.settings import JobHeader
from acquire.store import Job, write_header
from acquire.web import Pairings
from drivers.formats.records import as_seg2
from simulators.instruments import Wire
from simulators.instruments.keithley import KeithleyRig
from simulators.resistivity import Faults, Site
from simulators.seismic import Line, Mishaps

_STATIONS = np.outer(2.0 * np.arange(24), [1, 0, 0])
# At these metres. The third triggers early, and is shot again.
_SHOTS = (0, ""), (46, ""), (22, "trigger=12"), (22, ""), (10, ""), (34, "")
_SEISMIC, _RESISTIVITY = "Refraction line", "Resistivity line"
_TO_LOOK = 5  # paces that a fault or a finished line stays on the page
_SURVEY = "[section]\ntarget_depth_m = 6\n"
_HEADER = JobHeader(site="A simulated field", crew="Simulated", coordinate_system="Local metres")


def demo(port: int, browser: bool, pace_s: float) -> None:
    site = Site(_STATIONS, seed=1)
    site.faults = Faults(open={7}, outliers=0.02)
    rig = KeithleyRig(site)
    with (
        listen(port, lan=False) as listener,
        tempfile.TemporaryDirectory(prefix="spreadwatch-", ignore_cleanup_errors=True) as top,
        Wire(rig.source) as source,
        Wire(rig.switch) as switch,
        closing(_new_job(Path(top))) as job,
    ):
        ports = {"port": source.port, "switch_port": switch.port}
        meter = {"driver": "keithley", "pulse_s": pace_s / 50, "stacks": 1} | ports
        crew = _Crew(job, site, meter, addresses(listener)[0], pace_s)
        say("A simulated crew shoots a refraction line, then drives a Keithley resistivity rig.")
        run_job(job, listener, Pairings(), browser, crew.work())


def _new_job(top: Path) -> LiveJob:
    for folder in ("Demo", "records"):
        (top / folder).mkdir()
    (top / "survey.toml").write_text(_SURVEY, encoding="ascii")
    Job(top / "Demo", current=_SEISMIC).save()
    job = LiveJob(top / "Demo", Host(survey_file=top / "survey.toml", watch=top / "records"))
    write_header(job.live.journal.folder, _HEADER)
    return job


def _is_in(file: str, state: State) -> bool:
    return state.latest_file == file


class _Crew:
    def __init__(self, job: LiveJob, site: Site, meter: Json, page: str, pace_s: float) -> None:
        self._job, self._site, self._meter = job, site, meter
        self._page, self._pace_s = page, pace_s

    async def work(self) -> None:
        try:
            await self._shoot_a_line()
            await self._pack_up(_SEISMIC)
            await asyncio.sleep(3 * self._pace_s)
            await self._job.go_to(_RESISTIVITY, [])
            rig = {"meter": self._meter, "electrodes": {"count": len(_STATIONS)}}
            await self._job.set_up(rig, is_from_the_page=False)
            await self._measure_a_spread()
            await self._pack_up(_RESISTIVITY)
        except RefusedError as error:  # someone at the page has taken over
            say(f"The crew has stopped. {error}")
        else:
            say("Both lines are finished. The job is now yours to try from the page.")

    async def _until(self, wanted: Callable[[State], object]) -> State:
        async for state in self._job.live.daemon.states():
            if state is not None and not state.loading and wanted(state):
                return state
        raise RefusedError("The line has been changed.")

    async def _status(self, *phases: str) -> Json:
        state = await self._until(lambda s: s.instruments.get("meter", {}).get("phase") in phases)
        return dict(state.instruments["meter"])

    async def _shoot_a_line(self) -> None:
        line, folder = Line(_STATIONS, seed=1), self._job.host.watch
        assert folder is not None
        for number, (source_m, mishap) in enumerate(_SHOTS, 1):
            gather = await asyncio.to_thread(line.blow, source_m, Mishaps.parse(mishap.split()))
            record = as_seg2(gather, np.array([source_m, 0.0, 0]), _STATIONS, number)
            (folder / (name := f"{number}.dat")).write_bytes(record)
            await self._until(partial(_is_in, name))
            await asyncio.sleep(self._pace_s * (_TO_LOOK if mishap else 1))

    async def _measure_a_spread(self) -> None:
        await self._press("start", await self._status("ready", "live", "asking", "ended"))
        while (status := await self._status("asking", "ended"))["phase"] == "asking":
            await asyncio.sleep(_TO_LOOK * self._pace_s)
            self._site.faults.open.clear()
            await self._press("mended", status)

    async def _press(self, action: Action, status: Json) -> None:
        with suppress(RefusedError):  # someone at the page was quicker
            meter = self._job.live.daemon.instruments.control(MeterControl)
            await meter.command(action, status["turn"], "The simulated crew")

    async def _pack_up(self, name: str) -> None:
        """The crew looks at the page like anyone else, and the depth is worked out for them."""
        while not self._job.live.daemon.state.reach_is_current:
            await self._fetched("api/reach")
        await self._until(lambda state: state.summary["pack_up"]["ready"])
        say(f"{name}: you can pack up.")
        await asyncio.sleep(_TO_LOOK * self._pace_s)
        await self._job.finish(name)
        route = f"api/lines/{quote(name)}/package.zip"
        with zipfile.ZipFile(io.BytesIO(await self._fetched(route))) as package:
            say(f"Its package has {len(package.namelist())} files: {self._page}{route}")

    async def _fetched(self, route: str) -> bytes:
        def fetch() -> bytes:
            with build_opener(ProxyHandler({})).open(self._page + route) as answer:
                return bytes(answer.read())

        try:
            return await asyncio.to_thread(fetch)
        except OSError as error:
            raise RefusedError(f"The page did not answer ({error}).") from error
