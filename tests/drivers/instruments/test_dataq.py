"""The DATAQ driver on a real port: against the published exchange, then against the simulator."""

import asyncio
import time
from contextlib import aclosing, asynccontextmanager

import numpy as np
import pytest

from drivers.instruments import InstrumentError, Missed, Port
from drivers.instruments.dataq import DataqSeismograph, Recording, _pace, _seismograph
from qc.seismic import Gather
from simulators.instruments import DataqSimulator, Wire, WireFault

# From the maker's examples and protocol paper. Firmware and serial number are invented.
IDENTIFY = [(b"stop\r", b"stop\r"), (b"info 1\r", b"info 1 4108\r")]
ABOUT = [(b"info 2\r", b"info 2 65\r"), (b"info 6\r", b"\0info 6 5A1B2C3D\r\n")]
SET_UP = [
    (line, line)
    for line in (
        b"encode 0\r",
        b"slist 0 1280\r",
        b"slist 1 1281\r",
        b"slist 2 8\r",
        b"srate 7500\r",
        b"dec 1\r",
        b"deca 1\r",
        b"ps 2\r",
    )
]
HIGH, LOW = bytes.fromhex("0040 33F3 0040"), bytes.fromhex("0040 33F3 0000")  # 0.1 V, -0.02 V, D6
STOP = (b"stop\r", b"")


class Script:
    """Answers each expected line. After `start` it sends the given scans at 8 kHz."""

    def __init__(self, exchange, scans=None):
        self.left, self.heard, self.scans, self.started_s = list(exchange), b"", scans, None

    def receive(self, data, now_s):
        self.heard, reply = self.heard + data, b""
        while self.left and self.heard.startswith(self.left[0][0]):
            line, answer = self.left.pop(0)
            self.heard, reply = self.heard.removeprefix(line), reply + answer
            self.started_s, self.sent = now_s if line == b"start\r" else None, 0
        if self.started_s is not None:
            first, self.sent = self.sent, int(8000 * (now_s - self.started_s))
            reply += b"".join(map(self.scans, range(first, self.sent)))
        return reply


@asynccontextmanager
async def connected(device, recording=None, **options):
    with Wire(device, **options) as wire:
        seismograph = DataqSeismograph(Port(wire.port), recording or Recording())
        try:
            async with asyncio.timeout(90):
                yield seismograph, wire, await seismograph.connect()
        finally:
            await seismograph.close()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_seismograph, "_ANSWER_S", 0.6)
    monkeypatch.setattr(_pace, "_PATIENCE_S", 1.0)


def tones(start_s=-0.02, interval_s=0.00025):
    times_s = start_s + interval_s * np.arange(round(0.26 / interval_s))
    samples = np.sin(2 * np.pi * np.outer(10 * np.arange(1, 9), times_s) + 1)
    return Gather(samples, interval_s, start_s)


async def records_a_true_blow(blows, unit):
    unit.hit(tones())
    gather = await anext(blows)
    assert isinstance(gather, Gather), gather
    volts = 4 * tones(interval_s=0.000125).samples[:, :2000]
    assert (gather.interval_s, gather.start_s) == (0.000125, -0.02)
    assert np.abs(gather.samples - volts).max() < 0.01  # one scan out would be 0.25 V
    return await anext(blows) is None


async def test_the_published_exchange():
    exchange = [*IDENTIFY, *ABOUT, *IDENTIFY, *SET_UP, (b"start\r", b""), STOP, STOP]
    script = Script(exchange, lambda scan: LOW if 2000 <= scan < 2040 else HIGH)
    async with (
        connected(script, Recording(channels=2, range_v=0.2)) as (seismograph, _, about),
        aclosing(seismograph.blows()) as blows,
    ):
        while (gather := await anext(blows)) is None:
            pass
    assert about == (
        "DATAQ DI-4108, serial 5A1B2C3D, firmware 1.01 (its maker advises 1.35 or later)"
    )
    assert gather.samples == pytest.approx(np.tile([[0.1], [-0.02]], 2000), abs=1e-5)
    assert (script.left, script.heard) == ([], b"")


async def test_a_unit_found_streaming_is_stopped_and_identified():
    script = Script([(b"stop\r", 9000 * HIGH + b"\r\x33stop\r\0"), IDENTIFY[1], *ABOUT, STOP])
    async with connected(script) as (_, _, about):
        assert about.startswith("DATAQ DI-4108")
    assert (script.left, script.heard) == ([], b"")


@pytest.mark.parametrize(
    ("exchange", "words"),
    [
        (2 * [IDENTIFY[0], (b"info 1\r", b"info 1 1110\r")], "model '1110', not a DI-2108"),
        ([IDENTIFY[0], (b"info 1\r", b"info 1 2108\r")], "only the 10 V range"),
        (2 * [(b"stop\r", b"ERROR\r\n")], "does not answer 'stop' as a DATAQ unit does"),
        ([], "blinks yellow"),
    ],
)
async def test_what_will_not_do_is_refused_and_its_port_is_freed(impatient, exchange, words):
    with Wire(Script(exchange)) as wire:
        with pytest.raises(InstrumentError, match=words):
            await DataqSeismograph(Port(wire.port), Recording(range_v=1)).connect()
        await (await Port(wire.port).open()).close()


async def test_a_spare_input_that_never_holds_still_ends_in_an_error():
    exchange = [*IDENTIFY, *ABOUT, *4 * [*IDENTIFY, *SET_UP, (b"start\r", b"")]]
    script = Script(exchange, lambda scan: HIGH[:5] + bytes([scan % 2]))
    async with connected(script, Recording(channels=2, range_v=0.2)) as (seismograph, _, _):
        with pytest.raises(InstrumentError, match="spare digital input"):
            _ = [event async for event in seismograph.blows()]


@pytest.mark.parametrize(("model", "pty", "high"), [("4108", True, True), ("2108", False, False)])
async def test_blows_are_recorded_true_and_the_unit_is_left_idle(model, pty, high):
    unit = DataqSimulator(model)
    unit.idle_high = high
    async with connected(unit, pty=pty) as (seismograph, _, about):
        assert f"DI-{model}" in about
        for _ in range(2):
            async with aclosing(seismograph.blows()) as blows:
                assert await anext(blows) is None
                assert await records_a_true_blow(blows, unit)
            await seismograph.check()
            assert not unit.streaming


async def test_a_cancelled_wait_stops_the_stream():
    async with connected(unit := DataqSimulator()) as (seismograph, _, _):
        await anext(blows := seismograph.blows())
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(blows), 0.05)
        while unit.streaming:
            await asyncio.sleep(0.01)


HARMLESS = {
    "split": lambda wire, unit: wire.strike(WireFault.SPLIT),
    "late": lambda wire, unit: wire.strike(WireFault.LATE, 0.4),
    "busy host": lambda wire, unit: asyncio.get_running_loop().call_later(0.1, time.sleep, 2),
}
HARMFUL = {
    "one byte": lambda wire, unit: unit.lose_bytes(1),
    "a packet": lambda wire, unit: unit.lose_bytes(256),
    "whole scans": lambda wire, unit: unit.lose_bytes(18 * 1600),
    "garbage": lambda wire, unit: wire.strike(WireFault.GARBAGE),
    "short silence": lambda wire, unit: wire.strike(WireFault.SILENCE, 0.3),
    "reboot": lambda wire, unit: wire.strike(WireFault.REBOOT, 0.1),
}


@pytest.mark.parametrize("fault", HARMLESS)
async def test_a_delay_costs_no_blow(fault):
    async with (
        connected(unit := DataqSimulator()) as (seismograph, wire, _),
        aclosing(seismograph.blows()) as blows,
    ):
        await anext(blows)
        HARMLESS[fault](wire, unit)
        assert await records_a_true_blow(blows, unit)


@pytest.mark.parametrize("fault", HARMFUL)
async def test_a_broken_stream_is_reported_and_started_again(impatient, fault):
    async with (
        connected(unit := DataqSimulator()) as (seismograph, wire, _),
        aclosing(seismograph.blows()) as blows,
    ):
        await anext(blows)
        unit.hit(tones())
        HARMFUL[fault](wire, unit)
        assert isinstance(await anext(blows), Missed)
        assert await anext(blows) is None
        assert await records_a_true_blow(blows, unit)


@pytest.mark.parametrize("fault", [WireFault.SILENCE, WireFault.PULLED])
async def test_a_unit_that_stays_away_is_an_error_until_it_is_back(impatient, fault):
    async with connected(unit := DataqSimulator()) as (seismograph, wire, _):
        await anext(blows := seismograph.blows())
        wire.strike(fault, 600)
        with pytest.raises(InstrumentError, match="its cable"):
            await anext(blows)
        await seismograph.close()
        wire.strike(fault, 0)
        await asyncio.sleep(0.3)
        assert unit.streaming is (fault is WireFault.PULLED)
        assert "DI-4108" in await seismograph.connect()
        assert not unit.streaming


async def test_garbage_in_an_answer_is_asked_about_again(impatient):
    async with connected(DataqSimulator()) as (seismograph, wire, about):
        wire.strike(WireFault.GARBAGE)
        assert await seismograph.connect() == about


def test_the_simulator_gives_the_published_bytes():
    unit = DataqSimulator()
    for line, answer in [*IDENTIFY, *SET_UP, (b"info 9\r", b"info 9 60000000\r")]:
        assert unit.receive(line, 0) == answer
    assert unit.receive(b"start\r", 0) == b""
    unit.hit(Gather(np.tile([[0.1], [-0.02]], 100) / 4, 0.001, -0.02))
    data = unit.receive(b"", 1.00001)
    assert len(data) == 6 * 8000
    assert (data[:4], data[6 * 159 + 5] & 0x40, data[6 * 160 + 5] & 0x40) == (HIGH[:4], 0x40, 0)
