import contextlib
from dataclasses import replace

import pytest

from drivers.instruments import Drive, InstrumentError, Port
from drivers.instruments.lippmann import LippmannMeter
from simulators.instruments import LippmannSimulator, Wire, WireFault
from tests.drivers.instruments.meter_rigs import DRIVE, WENNER, WENNER_OHM, HalfSpace, Lippmann
from tests.drivers.instruments.virtual import Laggard, MemoryPort, Transcript, run

# The letters are those of an observatory's open driver. The wording of replies is assumed.
VALUE = b"15.912 -0.048"


def played(values, echoes=True, fails=False):
    def told(letter):
        return [(letter, (letter + b"\r") * echoes), (b"O", b"O" * echoes + b"12.3\r")]

    transcript = Transcript(
        [
            *[*told(b"T"), (b"v", b"v4.58\r"), *told(b"T"), *told(b"c"), *told(b"p"), *told(b"S")],
            *[(b"M", b"M" * echoes + value + b"\r") for value in values],
            *[*[(b"T", b"")] * fails, *told(b"T")],
            (b"T", b""),
        ]
    )

    async def session():
        meter = LippmannMeter(MemoryPort(transcript), Drive(current_a=0.004), 1.04)
        assert await meter.connect() == "Lippmann 4point light, software 4.58, battery 12.3 V"
        try:
            return await meter.measure(WENNER)
        finally:
            await meter.close()
            assert transcript.left == []

    return run(session())


@pytest.mark.parametrize("echoes", [True, False])
def test_the_transcript_of_a_reading_with_its_phase(echoes):
    reading = played([VALUE] * 3, echoes)
    assert (reading.resistance_ohm, reading.current_a) == pytest.approx((15.912, 0.001))
    assert reading.chargeability == pytest.approx(-0.003, rel=0.01)  # U90 / U0, as MARTAS has it


def test_a_digit_added_by_noise_is_outvoted_and_shows_in_the_scatter():
    reading = played([VALUE, b"175.912 -0.048", VALUE])
    assert reading.resistance_ohm == pytest.approx(15.912)
    assert reading.scatter > 1


def test_a_reply_in_words_ends_the_reading_as_refused():
    assert played([b"ERR 12"]).refused


def test_a_reply_that_does_not_parse_turns_the_transmitter_off():
    with pytest.raises(InstrumentError, match="makes no sense"):
        played([VALUE, b"15.9\xfe12 -0.048"], fails=True)


@pytest.mark.parametrize(("most_a", "set_a"), [(0.0149, 0.005), (0.015, 0.015), (3.0, 0.1)])
def test_the_current_is_the_largest_step_within_the_limit(most_a, set_a):
    rig = Lippmann(drive=replace(DRIVE, current_a=most_a))

    async def session():
        await rig.meter.connect()
        return await rig.measure((1, 4, 3, 2))

    reading = run(session())
    assert (reading.current_a, rig.driven[0][0]) == pytest.approx((set_a, set_a))
    assert reading.chargeability == pytest.approx(0.004, rel=0.01)


def test_settings_that_it_does_not_have_are_named():
    with pytest.raises(ValueError, match=r"no 5 Hz: choose one of 0\.26"):
        LippmannMeter(Port("unused"), DRIVE, 5.0)
    with pytest.raises(ValueError, match="cannot drive less"):
        LippmannMeter(Port("unused"), Drive(current_a=1e-7))


def test_an_old_value_is_never_taken_from_a_meter_that_runs_behind():
    async def session(seed):
        rig, readings = Lippmann(HalfSpace(creep=0.1), echoes=False), 0
        rig.ends[0].cable.device = Laggard(rig.device, seed)
        for _ in range(40):
            with contextlib.suppress(InstrumentError):
                await rig.meter.connect()
                reading = await rig.measure(WENNER)
                assert reading.resistance_ohm == pytest.approx(rig.stakes.given[-1][1], rel=1e-4)
                assert reading.scatter == 0
                readings += 1
        return readings

    assert sum(run(session(seed)) for seed in range(10)) > 50


@pytest.mark.parametrize("lag", range(1, 14))
def test_an_old_value_that_comes_just_as_a_new_one_is_due_is_not_taken(lag):
    rig, held = Lippmann(HalfSpace(creep=0.1), echoes=False), []
    receive = rig.device.receive

    def behind(data, now_s):
        """It keeps `lag` replies back, until it has given a value for a value."""
        nonlocal lag
        if not (reply := receive(data, now_s)):
            return b""
        held.append(reply)
        if len(held) > lag and b" " in held[0] and b" " in reply:
            lag = 0
        return b"".join(held.pop(0) for _ in held[lag:])

    async def session():
        nonlocal lag
        rig.device.receive, readings = behind, []
        for attempt in range(12):
            lag *= attempt < 10
            with contextlib.suppress(InstrumentError):
                await rig.meter.connect()
                readings.append(await rig.measure(WENNER))
        return readings

    assert {reading.scatter for reading in run(session())} == {0}


async def test_a_reading_over_a_real_port():
    device = LippmannSimulator(HalfSpace())
    device.abmn = (1, 7, 3, 5)
    with Wire(device) as wire:
        meter = LippmannMeter(Port(wire.port, 19200), DRIVE, 25.0, patience_s=20)
        await meter.connect()
        wire.strike(WireFault.SPLIT)
        reading = await meter.measure(WENNER)
        await meter.close()
    assert reading.resistance_ohm == pytest.approx(WENNER_OHM / 2, rel=1e-4)
    assert not device.transmitter.is_on
