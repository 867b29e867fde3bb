"""NMEA 0183. The sentences follow the published layouts; none was captured from a receiver."""

import asyncio
from contextlib import aclosing, asynccontextmanager
from datetime import UTC, datetime
from math import isnan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.instruments import InstrumentError, Port
from drivers.instruments.gnss import NmeaReceiver, _nmea
from drivers.instruments.gnss._codec import Epochs
from qc import local_m
from simulators.instruments import GnssSimulator, Wire, WireFault
from simulators.instruments._gnss import QUALITIES

GGA = b"$GNGGA,101530.00,5130.1234567,N,00007.6543210,W,4,18,0.7,35.214,M,45.900,M,1.0,0000*7C\r\n"
GST = b"$GNGST,101530.00,0.9,0.014,0.009,35.0,0.012,0.011,0.025*78\r\n"


def sentence(body):
    check = 0
    for byte in body.encode():
        check ^= byte
    return f"${body}*{check:02X}\r\n".encode()


def changed(line, old, new):
    return sentence(line[1:-5].decode().replace(old, new))


def at(clock, *lines):
    return b"".join(changed(line, "101530", clock) for line in lines)


@pytest.mark.parametrize("data", [GGA + GST, GST + GGA])
def test_a_position_comes_with_its_own_accuracy(data):
    (fix,) = Epochs().feed(data)
    place = fix.latitude_deg, fix.longitude_deg, fix.height_m
    assert place == pytest.approx((51 + 30.1234567 / 60, -7.654321 / 60, 35.214), abs=1e-9)
    assert (fix.horizontal_m, fix.vertical_m) == pytest.approx((0.01628, 0.025), abs=1e-5)
    assert (fix.quality, fix.measured, fix.utc) == ("RTK fixed", True, None)


def test_a_fix_with_no_height_is_still_a_position():
    (fix,) = Epochs().feed(changed(GGA, "35.214", "") + GST)
    assert fix.latitude_deg == pytest.approx(51 + 30.1234567 / 60)
    assert isnan(fix.height_m)


@pytest.mark.parametrize(
    "dating",
    [
        "GPRMC,101530.00,A,5130.1234,N,00007.6543,W,0.0,0.0,220899,,,A",
        "GPRMC,101530.00,A,5130.1234,N,00007.6543,W,0.0,0.0,100507,,,A",
        "GPZDA,101530.00,22,08,1999,00,00",
    ],
)
def test_a_date_from_a_rolled_over_count_of_weeks_sets_no_clock(dating):
    (fix,) = Epochs().feed(sentence(dating) + GGA + GST)
    assert fix.utc is None


def test_another_epochs_accuracy_is_not_borrowed():
    fixes = Epochs().feed(GGA + GST + at("101531", GGA) + at("101532", GGA, GST))
    assert [fix.measured for fix in fixes[:2]] == [True, False]
    assert len(fixes) == 3


def test_without_gst_the_accuracy_is_the_usual_one_and_no_fix_waits():
    epochs, plain = Epochs(), changed(GGA, "W,4,18,0.7", "W,1,05,2.0")
    empty = sentence("GPGST,101531.00,,,,,,,")
    assert len(epochs.feed(plain + at("101531", plain) + empty)) == 2
    (fix,) = epochs.feed(at("101532", plain))
    assert (fix.quality, fix.horizontal_m, fix.measured) == ("autonomous", 6, False)


@pytest.mark.parametrize(
    "line",
    [
        sentence("GPGGA,,,,,,0,00,99.99,,,,,,"),
        changed(GGA, "W,4", "W,0"),
        changed(GGA, "W,4", "W,6"),
        changed(GGA, "5130.1234567", "9930.0"),
        changed(GGA, ",W,", ",,"),
    ],
)
def test_a_receiver_with_no_measured_position_says_so(line):
    assert Epochs().feed(line + GST) == [None]


RMC = "GPRMC,235959.00,A,5130.12,N,00007.65,W,0.0,,311226,,,A"


@pytest.mark.parametrize(
    ("dating", "utc"),
    [
        (RMC, "2027-01-01T00:00:00+00:00"),
        ("GPZDA,235959.00,31,12,2026,00,00", "2027-01-01T00:00:00+00:00"),
        ("GPZDA,000000.00,01,01,2027,,", "2027-01-01T00:00:00+00:00"),
        (RMC.replace(",A,", ",V,"), None),
        ("GPZDA,000000.00,,,,,", None),
    ],
)
def test_the_date_is_carried_over_midnight(dating, utc):
    (fix,) = Epochs().feed(sentence(dating) + at("000000", GGA, GST))
    assert fix.utc == utc


@given(st.binary(max_size=400), st.integers(1, 200))
def test_noise_between_sentences_and_any_chunking_change_nothing(noise, size):
    data, epochs = noise + GGA + noise + GST, Epochs()
    fixes = [fix for k in range(0, len(data), size) for fix in epochs.feed(data[k : k + size])]
    assert fixes == Epochs().feed(GGA + GST)


def test_no_flipped_bit_gives_another_position():
    for place in range(len(GGA)):
        for bit in range(8):
            spoiled = GGA[:place] + bytes([GGA[place] ^ 1 << bit]) + GGA[place + 1 :]
            assert Epochs().feed(spoiled + GST) in ([], Epochs().feed(GGA + GST))


@pytest.mark.parametrize("body", [GGA[1:-5].decode(), GST[1:-5].decode(), RMC, "GPZDA,1,2,3,4,,"])
def test_odd_fields_under_a_sound_checksum_never_stop_the_next_fix(body):
    fields = body.split(",")
    for place in range(len(fields)):
        for odd in ("", "x", "nan", "-1", "1e999", "99999999999", "0.", None):
            mended = fields[:place] + ([] if odd is None else [odd, *fields[place + 1 :]])
            data = sentence(",".join(mended)) + at("101531", GST, GGA)
            assert Epochs().feed(data)[-1].height_m == 35.214


class Repeater:
    def __init__(self, data):
        self.data = data

    def receive(self, data, now_s):
        return self.data


@asynccontextmanager
async def listening(device):
    with Wire(device) as wire:
        receiver = NmeaReceiver(Port(wire.port, 4800))
        try:
            assert (await receiver.connect()).startswith("NMEA 0183 receiver")
            async with asyncio.timeout(60), aclosing(receiver.fixes()) as fixes:
                yield fixes, wire, receiver
        finally:
            await receiver.close()


def place_m(gnss, fix):
    return local_m(gnss.origin, (fix.latitude_deg, fix.longitude_deg, fix.height_m))


async def test_a_simulated_antenna_is_followed_until_it_loses_the_sky():
    gnss = GnssSimulator((-33.9, -70.6, 500))
    gnss.interval_s, gnss.utc, gnss.place_m = 0.02, datetime(2031, 5, 6, tzinfo=UTC), (300, -40, 2)
    async with listening(gnss) as (fixes, _, receiver):
        await receiver.check()
        fix = await anext(fixes)
        assert place_m(gnss, fix) == pytest.approx((300, -40, 502), abs=0.1)
        assert fix.utc.startswith("2031-05-06T00:0")
        gnss.quality = "none"
        while await anext(fixes) is not None:
            pass


@pytest.mark.parametrize("quality", [name for name in QUALITIES if name != "none"])
def test_the_simulator_scatters_as_much_as_it_says(quality):
    gnss, epochs = GnssSimulator(), Epochs()
    gnss.quality = quality
    fixes = [fix for second in range(150) for fix in epochs.feed(gnss.receive(b"", second))]
    squares = [east**2 + north**2 for east, north, _ in (place_m(gnss, fix) for fix in fixes)]
    assert (sum(squares) / 150) ** 0.5 == pytest.approx(fixes[0].horizontal_m, rel=0.15)
    assert {fix.quality for fix in fixes} == {quality}


@pytest.mark.parametrize("fault", [fault for fault in WireFault if fault is not WireFault.PULLED])
async def test_a_brief_fault_gives_no_wrong_position(fault):
    gnss = GnssSimulator()
    gnss.interval_s = 0.01
    async with listening(gnss) as (fixes, wire, _):
        wire.strike(fault, 0.1)
        for _ in range(10):
            assert place_m(gnss, await anext(fixes)) == pytest.approx((0, 0, 40), abs=0.1)


async def test_a_pulled_cable_is_an_error():
    async with listening(GnssSimulator()) as (fixes, wire, _):
        wire.strike(WireFault.PULLED, 60)
        with pytest.raises(InstrumentError, match="check its cable"):
            _ = [fix async for fix in fixes]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is silent.* at 4800 baud"),
        (b"\xe6\x98\x00\xfe", "cannot be understood.* at 4800 baud"),
        (sentence(RMC), "switch its GGA sentence on"),
    ],
)
async def test_each_way_of_giving_no_positions_has_its_hint(monkeypatch, data, words):
    monkeypatch.setattr(_nmea, "_SILENCE_S", 0.6)
    with pytest.raises(InstrumentError, match=words):
        async with listening(Repeater(data)) as (fixes, _, _):
            await anext(fixes)
