"""Each meter on its simulator, over a half-space whose answers are known in closed form."""

import json
import re
from math import inf, pi

from drivers.instruments import Drive
from drivers.instruments.keithley import KeithleyMeter
from drivers.instruments.lippmann import LippmannMeter
from drivers.instruments.ohmpi import OhmPiMeter
from simulators.instruments import LippmannSimulator
from simulators.instruments._ohmpi_unit import OhmPiUnit
from simulators.instruments.keithley import KeithleyRig
from simulators.resistivity import Response
from tests.drivers.instruments.virtual import MemoryBroker, MemoryPort

DRIVE = Drive(current_a=0.005, voltage_v=12.0, stacks=2, pulse_s=0.2)
WENNER = (1, 4, 2, 3)
WENNER_OHM = 100 / (2 * pi * 2.0)


class HalfSpace:
    """100 ohm m, with stakes 2 m apart. With `creep`, no two readings are alike."""

    count = 16

    def __init__(self, creep=0.0, noise_v=0.0):
        self.contact_ohm = dict.fromkeys(range(1, 41), 900.0)
        self.given, self._creep, self._noise_v = [], creep, noise_v

    def loop_ohm(self, a, b):
        return self.contact_ohm[a] + self.contact_ohm[b]

    def respond(self, abmn):
        a, b, m, n = abmn
        ohm = WENNER_OHM * (1 / abs(a - m) - 1 / abs(b - m) - 1 / abs(a - n) + 1 / abs(b - n))
        self.given.append((tuple(abmn), ohm * (1 + self._creep * len(self.given))))
        return Response(self.given[-1][1], self.loop_ohm(a, b), 0.03, -0.004, self._noise_v)

    def unplug(self, take_out):
        self.contact_ohm[take_out] = inf


class Rig:
    """`driven` has the amps and the volts that each injection was set to."""

    def __init__(self, stakes):
        self.stakes, self.driven = stakes or HalfSpace(), []

    def place(self, abmn):
        """Only a meter with four leads needs the crew."""

    async def measure(self, abmn):
        self.place(abmn)
        return await self.meter.measure(abmn)

    def traffic(self):
        return sum(len(said) for end in self.ends for said in end.sent)

    def assert_safe(self):
        assert all(said[0].startswith(self.OFF) for said in self.ends[0].sent)
        assert self.last_order() in (None, self.OFF)


class Keithley(Rig):
    OFF = b":OUTP OFF\r"

    def __init__(self, stakes=None, drive=DRIVE, seed=0, **rig):
        super().__init__(stakes)
        self.drive, self.rig = drive, KeithleyRig(self.stakes, seed=seed, **rig)
        self.bench = bench = self.rig.bench
        self.ends = [MemoryPort(self.rig.source, seed), MemoryPort(self.rig.switch, seed)]
        self.meter = KeithleyMeter(*self.ends, drive)
        set_output = bench.set_output

        def watch(on):
            if on:
                assert bench.source.function == "CURR"
                self.driven.append((abs(bench.source.current_a), bench.source.compliance_v))
            set_output(on)

        bench.set_output = watch

    def is_on(self):
        return self.bench.source.output

    def last_order(self):
        said = b"".join(b"".join(each) for each in self.ends[0].sent)
        return [None, *re.findall(rb":OUTP O[NF]+\r", said)][-1]

    def assert_safe(self):
        super().assert_safe()
        assert self.bench.moves_under_current == 0
        assert all(a <= self.drive.current_a and v <= self.drive.voltage_v for a, v in self.driven)


class Lippmann(Rig):
    OFF = b"T"

    def __init__(self, stakes=None, drive=DRIVE, seed=0, echoes=True):
        super().__init__(stakes)
        self.drive, self.device = drive, LippmannSimulator(self.stakes, seed)
        self.device.echoes = echoes
        self.ends = [MemoryPort(self.device, seed)]
        self.meter = LippmannMeter(self.ends[0], drive)
        respond = self.stakes.respond

        def watch(abmn):
            self.driven.append((self.device.transmitter.current_a, None))
            return respond(abmn)

        self.stakes.respond = watch

    def place(self, abmn):
        self.device.abmn = abmn

    def is_on(self):
        return self.device.transmitter.is_on

    def last_order(self):
        return [None, *(s for said in self.ends[0].sent for s in said if s in (b"S", b"T"))][-1]

    def assert_safe(self):
        super().assert_safe()
        assert all(amps <= self.drive.current_a for amps, _ in self.driven)


class OhmPi(Rig):
    def __init__(self, stakes=None, drive=DRIVE, seed=0, version="2024", told=None, take_outs=16):
        super().__init__(stakes)
        self.drive, self.unit = drive, OhmPiUnit(self.stakes, version, seed)
        self.ends, self.version = [MemoryBroker(self.unit)], version
        self.meter = OhmPiMeter(self.ends[0], drive, told or version, take_outs)
        inject = self.unit.board.inject

        def watch(*asked):
            assert len(self.unit.board.closed) <= 1
            done = inject(*asked)
            self.driven.append((done.current_a, done.supply_v))
            return done

        self.unit.board.inject = watch

    def is_on(self):
        """It ends each injection by itself."""
        return False

    def commands(self):
        return [[json.loads(command) for command in said] for said in self.ends[0].sent]

    def assert_safe(self):
        for commands in self.commands():
            assert commands[0]["cmd"] == "interrupt"
        if self.commands() and not self.ends[0].is_open:
            assert self.commands()[-1][-1]["cmd"] == "interrupt"
        if self.version == "2023":  # it keeps to no limit, and says so
            assert all(volts <= 52 for _, volts in self.driven)
            assert "no limit" in self.meter.reach
            return
        assert all(a <= 1.01 * self.drive.current_a for a, _ in self.driven)
        assert all(volts <= self.drive.voltage_v for _, volts in self.driven)


RIGS = {
    "keithley": Keithley,
    "lippmann": Lippmann,
    "lippmann-no-echo": lambda *given, **named: Lippmann(*given, **named, echoes=False),
    "ohmpi-2023": lambda *given, **named: OhmPi(*given, **named, version="2023"),
    "ohmpi-2024": OhmPi,
    "ohmpi-later": lambda *given, **named: OhmPi(*given, **named, version="later"),
}
