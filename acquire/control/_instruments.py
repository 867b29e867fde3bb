"""The instruments that the survey file names. A change to it sets them up again."""

from __future__ import annotations

import asyncio
from contextlib import ExitStack, closing
from typing import TypeVar

from acquire._errors import RefusedError
from acquire.control._control import Control
from acquire.control._gnss import GnssControl
from acquire.control._meter import MeterControl
from acquire.control._seismograph import SeismographControl
from acquire.runtime import Broadcast, JournalWriter
from acquire.settings import Keithley, Lippmann, OhmPi, Rig
from drivers.instruments import Meter, Port, TrafficLog
from drivers.instruments.dataq import DataqSeismograph
from drivers.instruments.gnss import NmeaReceiver
from drivers.instruments.keithley import KeithleyMeter
from drivers.instruments.lippmann import LippmannMeter
from drivers.instruments.ohmpi import Broker, OhmPiMeter
from qc import Finding, Severity

_C = TypeVar("_C", bound=Control)


class Instruments:
    def __init__(self, rig: Rig | None, broadcast: Broadcast, writer: JournalWriter) -> None:
        self._rig, self._broadcast, self._writer = rig or Rig(), broadcast, writer
        self._controls: list[Control] = []
        self._changed = asyncio.Event()

    def configure(self, rig: Rig) -> None:
        if rig != self._rig:
            self._rig = rig
            self._changed.set()

    def control(self, kind: type[_C]) -> _C:
        for control in self._controls:
            if isinstance(control, kind):
                return control
        raise RefusedError(f"No {kind.role} is set up.")

    async def run(self) -> None:
        while True:
            self._changed.clear()
            with ExitStack() as files:
                self._controls = self._set_up(self._traffic_log(files))
                async with asyncio.TaskGroup() as group:
                    tasks = [group.create_task(control.run()) for control in self._controls]
                    await self._changed.wait()
                    for task in tasks:
                        task.cancel()

    def _traffic_log(self, files: ExitStack) -> TrafficLog | None:
        self._broadcast.trouble("traffic", None)
        if (path := self._rig.traffic_log) is not None:
            try:
                return files.enter_context(closing(TrafficLog(path)))
            except OSError as error:
                message = f"The traffic log {path} cannot be written ({error.strerror})."
                action = "The measuring goes on without it. Have its folder seen to."
                self._broadcast.trouble(
                    "traffic", Finding("not-saving", Severity.WATCH, message, action)
                )
        return None

    def _set_up(self, log: TrafficLog | None) -> list[Control]:
        rig, desk = self._rig, (self._broadcast, self._writer)
        controls: list[Control] = []
        if rig.meter is not None:
            controls.append(MeterControl(meter_for(rig.meter, log), rig, *desk))
        if (dataq := rig.seismograph) is not None:
            seismograph = DataqSeismograph(Port(dataq.port, 115200, log=log), dataq.recording())
            controls.append(SeismographControl(seismograph, rig.geophones, dataq.blows, *desk))
        if (gnss := rig.gnss) is not None:
            receiver = NmeaReceiver(Port(gnss.port, gnss.baud, log=log))
            controls.append(GnssControl(receiver, gnss.antenna_m, *desk))
        return controls


def meter_for(chosen: Keithley | Lippmann | OhmPi, log: TrafficLog | None) -> Meter:
    match chosen:
        case Keithley():
            source = Port(chosen.port, chosen.baud, log=log)
            switch = Port(chosen.switch_port, chosen.switch_baud, xonxoff=True, log=log)
            return KeithleyMeter(source, switch, chosen.drive())
        case Lippmann():
            port = Port(chosen.port, 19200, log=log)
            return LippmannMeter(port, chosen.drive(), chosen.frequency_hz)
        case OhmPi():
            broker = Broker(
                chosen.host, chosen.port, chosen.unit, chosen.user, chosen.password, log
            )
            return OhmPiMeter(broker, chosen.drive(), chosen.version)
