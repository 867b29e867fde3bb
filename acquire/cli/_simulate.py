"""`spreadwatch simulate`: one instrument on a port, and lines typed to make things go wrong."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from acquire._errors import UsageError
from acquire.cli._running import on_ending_signals, say
from acquire.outputs.modelling import records_in
from drivers.instruments import InstrumentError
from drivers.instruments.ohmpi import Broker
from simulators.instruments import (
    INPUTS,
    DataqSimulator,
    Device,
    GnssSimulator,
    LippmannSimulator,
    OhmPiSimulator,
    Wire,
    WireFault,
)
from simulators.instruments.keithley import KeithleyRig
from simulators.resistivity import Faults, Site
from simulators.seismic import Line, Mishaps, Playback


@dataclass(frozen=True)
class Choices:
    electrodes: int
    spacing_m: float
    seed: int
    socket: bool
    broker_port: int
    records: Path | None = None

    def wire(self, device: Device) -> Wire:
        return Wire(device, self.seed, pty=False) if self.socket else Wire(device, self.seed)

    def line(self, count: int) -> np.ndarray:
        return np.outer(self.spacing_m * np.arange(count), [1.0, 0, 0])


@dataclass
class _Bench:
    settings: list[str]  # for the survey file
    strike: Callable[[WireFault, float], None]
    orders: Mapping[str, Callable[[list[str]], None]]  # by their usage


def simulate(name: str, faults: list[str], choices: Choices) -> None:
    if choices.records and name != "dataq":
        raise UsageError("--records is for the seismograph, dataq.")
    stopping = threading.Event()
    build = {"dataq": _seismograph, "gnss": _receiver}.get(name, partial(_meter, name))
    try:
        with on_ending_signals(stopping.set), build(faults, choices) as bench:
            usage = [*bench.orders, f"{'|'.join(WireFault)} [SECONDS]"]
            say("\n".join(["# For the survey file:", *bench.settings, ""]))
            say("\n#   ".join(["# Ctrl-C stops. Meanwhile, type any of:", *usage]))
            threading.Thread(target=_obey, args=[bench], daemon=True).start()
            while not stopping.wait(0.5):  # on Windows a plain wait hears no signal
                pass
    except (ValueError, InstrumentError) as error:
        raise UsageError(f"Cannot simulate that: {str(error).rstrip('.')}.") from error


def _obey(bench: _Bench) -> None:
    orders = {usage.split()[0]: order for usage, order in bench.orders.items()}
    with open(sys.stdin.fileno(), errors="replace", closefd=False) as typed:
        for word, *rest in filter(None, map(str.split, typed)):
            try:
                if word in orders:
                    orders[word](rest)
                elif word in list(WireFault):
                    bench.strike(WireFault(word), *_numbers(rest or ["3"], 1))
                else:
                    raise ValueError(f"there is no order {word!r}")
            except ValueError as error:
                say(f"# Not done: {str(error).rstrip('.')}.")
            else:
                say("# Done.")


def _numbers(words: list[str], count: int) -> list[float]:
    numbers = [float(word) for word in words]
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise ValueError(f"it takes {count} number{'s' * (count > 1)}")
    return numbers


@contextmanager
def _meter(name: str, faults: list[str], choices: Choices) -> Iterator[_Bench]:
    site = Site(choices.line(choices.electrodes), seed=choices.seed)

    def spoil(words: list[str]) -> None:
        wanted = Faults.parse(words)
        if (highest := max(wanted.electrodes(), default=0)) > site.count:
            raise ValueError(f"there is no electrode {highest}")
        site.faults = wanted

    spoil(faults)
    orders = {"faults [WORD...]": spoil}
    line = ["[electrodes]", f"count = {site.count}", f"spacing_m = {choices.spacing_m:g}"]
    settings = [*line, "[meter]", f'driver = "{name}"']
    if name == "ohmpi":
        with OhmPiSimulator(site, Broker(port=choices.broker_port), seed=choices.seed) as unit:
            yield _Bench([*settings, f"port = {choices.broker_port}"], unit.strike, orders)
    elif name == "keithley":
        rig = KeithleyRig(site, seed=choices.seed)
        with choices.wire(rig.source) as source, choices.wire(rig.switch) as switch:
            ports = [f'port = "{source.port}"', f'switch_port = "{switch.port}"']
            yield _Bench(settings + ports, source.strike, orders)
    else:
        meter = LippmannSimulator(site, choices.seed)

        def move(words: list[str]) -> None:
            a, b, m, n = map(int, _numbers(words, 4))
            if not all(0 <= stake <= site.count for stake in (a, b, m, n)):
                raise ValueError(f"the stakes go from 1 to {site.count}, and 0 is far away")
            meter.abmn = a, b, m, n

        with choices.wire(meter) as wire:
            settings.append(f'port = "{wire.port}"')
            yield _Bench(settings, wire.strike, orders | {"stakes A B M N": move})


@contextmanager
def _seismograph(faults: list[str], choices: Choices) -> Iterator[_Bench]:
    unit, line = DataqSimulator(seed=choices.seed), _line(choices)
    first_m, second_m = line.receivers[:2, 0]
    settings = ["[geophones]", f"spacing_m = {second_m - first_m:g}"]
    if isinstance(line, Playback):
        shots = ", ".join(f"{x_m:g}" for x_m in line.sources_m)
        settings += [f"first_m = {first_m:.10g}", f"# There are records of shots at {shots} m."]
    Mishaps.parse(faults).check(len(line.receivers))

    def hit(words: list[str]) -> None:
        gather = line.blow(_numbers(words[:1], 1)[0], Mishaps.parse(faults + words[1:]))
        if not unit.streaming:
            raise ValueError("the seismograph is not armed")
        unit.hit(gather)

    with choices.wire(unit) as wire:
        settings += ["[seismograph]", f'port = "{wire.port}"']
        yield _Bench(settings, wire.strike, {"hit M [WORD...]": hit})


def _line(choices: Choices) -> Line | Playback:
    if choices.records is None:
        return Line(choices.line(INPUTS), seed=choices.seed)
    try:
        line = Playback(records_in(choices.records), INPUTS, choices.seed)
        if (steps_m := np.diff(line.receivers[:, 0])).min() <= 0 or np.ptp(steps_m) > 0.01:
            raise ValueError("the geophones must be evenly spaced, with x rising")
    except ValueError as error:
        raise UsageError(f"Cannot play {choices.records}: {error}.") from error
    return line


@contextmanager
def _receiver(faults: list[str], choices: Choices) -> Iterator[_Bench]:
    if faults:
        raise ValueError("a receiver has only the faults of its wire")
    unit = GnssSimulator(seed=choices.seed)

    def walk(words: list[str]) -> None:
        east_m, north_m, up_m = _numbers(words, 3)
        unit.place_m = east_m, north_m, up_m

    with choices.wire(unit) as wire:
        yield _Bench(["[gnss]", f'port = "{wire.port}"'], wire.strike, {"at EAST NORTH UP": walk})
