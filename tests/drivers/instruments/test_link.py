import asyncio
from types import SimpleNamespace

import pytest
import serial

from drivers.instruments import InstrumentError, Port, TrafficLog, _ports
from simulators.instruments import Wire, WireFault
from simulators.instruments._cable import Cable


class Shouter:
    reboots = 0

    def receive(self, data, now_s):
        return data.upper()

    def reboot(self):
        self.reboots += 1


async def heard(link, size):
    data = b""
    while len(data) < size:
        data += (more := await link.read(20))
        assert more
    return data


async def reopened(port):
    async with asyncio.timeout(20):
        while True:
            try:
                return await port.open()
            except InstrumentError:
                await asyncio.sleep(0.05)


@pytest.mark.parametrize("pty", [True, False])
async def test_bytes_pass_unchanged_and_a_pulled_cable_comes_back_under_its_name(pty):
    every = bytes(range(256)) * 40
    with Wire(Shouter(), pty=pty) as wire:
        link = await Port(wire.port).open()
        await link.write(every)
        assert await heard(link, len(every)) == every.upper()
        assert await link.read(0.01) == b""
        wire.strike(WireFault.PULLED, 0.3)
        with pytest.raises(InstrumentError, match="check its cable"):
            await link.read(20)
        await link.close()
        link = await reopened(Port(wire.port))
        await link.write(b"back")
        assert await heard(link, 4) == b"BACK"
        await link.close()


async def test_a_port_is_ours_alone_and_a_missing_one_is_named(tmp_path):
    with Wire(Shouter()) as wire:
        link = await Port(wire.port).open()
        with pytest.raises(InstrumentError, match="in use by another program"):
            await Port(wire.port).open()
        await link.close()
    with pytest.raises(InstrumentError, match="ttyNone is not plugged in"):
        await Port(str(tmp_path / "ttyNone")).open()


async def test_traffic_is_logged_both_ways(tmp_path):
    log = TrafficLog(tmp_path / "traffic.log")
    with Wire(Shouter()) as wire:
        link = await Port(wire.port, log=log).open()
        await link.write(b"5%\r")
        await heard(link, 3)
        await link.close()
    log.close()
    lines = (tmp_path / "traffic.log").read_text().splitlines()
    assert [line.split()[2:] for line in lines] == [[">", r"b'5%\r'"], ["<", r"b'5%\r'"]]


def test_a_usb_name_follows_its_adapter_to_another_device(monkeypatch):
    def adapter(device, serial):
        about = {"manufacturer": "FTDI", "product": "FT232R", "description": ""}
        return SimpleNamespace(device=device, vid=0x403, pid=0x6001, serial_number=serial, **about)

    ports = [adapter("COM3", "A1"), adapter("COM4", "A12")]
    monkeypatch.setattr(_ports, "comports", lambda: ports)
    name = _ports.plugged_in()[0].name
    ports[0].device = "COM9"
    assert (name, _ports.device_of(name)) == ("usb:0403:6001:A1", "COM9")
    with pytest.raises(InstrumentError, match="could be COM9 or COM4"):
        _ports.device_of("usb:0403:6001")


def test_each_fault_of_the_cable():
    cable = Cable(Shouter())
    cable.strike(WireFault.LATE, 5, 0)
    assert [cable.carry(*said) for said in [(b"a", 0), (b"b", 1), (b"", 5)]] == [b"", b"", b"AB"]
    cable.strike(WireFault.SILENCE, 2, 10)
    assert [cable.carry(b"a", 11), cable.carry(b"b", 12)] == [b"", b"B"]
    cable.strike(WireFault.SPLIT, 0, 20)
    assert [cable.carry(b"abcde", 20), cable.carry(b"", 21)] == [b"A", b"BCDE"]
    cable.strike(WireFault.GARBAGE, 0, 30)
    assert len(cable.carry(b"abc", 30)) > 3
    cable.strike(WireFault.REBOOT, 2, 40)
    assert (cable.carry(b"a", 41), cable.carry(b"b", 42), cable.device.reboots) == (b"", b"B", 1)


@pytest.mark.parametrize(
    ("quoted", "words"),
    [
        ("FileNotFoundError(2, 'The system cannot find the file.', None, 2)", "is not plugged in"),
        ("PermissionError(13, 'Access is denied.', None, 5)", "is in use by another program"),
    ],
)
async def test_what_pyserial_says_on_windows_is_put_in_plain_words(monkeypatch, quoted, words):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM7': {quoted}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(InstrumentError, match=f"^COM7 {words}.$"):
        await Port("COM7").open()
