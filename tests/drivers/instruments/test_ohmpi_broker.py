"""The OhmPi's driver and its simulator, with a real mosquitto between them."""

import asyncio
import json
import queue
from dataclasses import replace

import pytest
from paho.mqtt import publish
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from drivers.instruments import InstrumentError, TrafficLog
from drivers.instruments.ohmpi import Broker, OhmPiMeter
from simulators.instruments import OhmPiSimulator, WireFault
from tests.drivers.instruments.meter_rigs import DRIVE, WENNER, WENNER_OHM, HalfSpace

QUICK = replace(DRIVE, pulse_s=0.001)


@pytest.mark.parametrize("version", ["2023", "2024", "later"])
async def test_each_version_measures_and_names_a_take_out_that_is_not_cabled(
    mosquitto, tmp_path, version, caplog
):
    log = TrafficLog(tmp_path / "traffic.log")
    broker = Broker(port=mosquitto.port, unit="0007", user="crew", password="secret", log=log)
    with OhmPiSimulator(HalfSpace(), broker, version):
        meter = OhmPiMeter(broker, QUICK, version)
        assert "OhmPi 0007" in await meter.connect()
        assert (await meter.test_contact(1, 2)).ohm == pytest.approx(1800, rel=0.001)
        assert (await meter.measure(WENNER)).resistance_ohm == pytest.approx(WENNER_OHM, rel=0.001)
        with pytest.raises(InstrumentError, match=r"cannot switch|no relays"):
            await meter.measure((1, 99, 2, 3))
        await meter.close()
    log.close()
    traffic = (tmp_path / "traffic.log").read_text()
    assert "run_measurement" in traffic
    assert "[mV]" in traffic
    assert "secret" not in traffic + repr(broker)
    assert not [record for record in caplog.records if record.name.startswith("paho")]


async def test_no_command_waits_at_the_broker_for_a_unit_that_is_off(mosquitto):
    broker, heard = Broker(port=mosquitto.port), queue.Queue()
    with OhmPiSimulator(HalfSpace(), broker):
        pass  # its session stays, as a real unit's does
    with pytest.raises(InstrumentError, match="OhmPi 0001 does not answer"):
        await OhmPiMeter(broker, QUICK, patience_s=0.05).connect()
    publish.single(broker.topic("ctrl"), b"kept", 2, hostname=broker.host, port=broker.port)
    unit = Client(CallbackAPIVersion.VERSION2, "ohmpi_0001_listener", clean_session=False)
    unit.on_message = lambda _, __, message: heard.put(message.payload)
    unit.on_subscribe = lambda *_: unit.publish(broker.topic("ctrl"), b"last")
    unit.connect(broker.host, broker.port)
    unit.subscribe(broker.topic("ctrl"), 2)
    unit.loop_start()
    try:
        assert {heard.get(timeout=20), heard.get(timeout=20)} == {b"kept", b"last"}
    finally:
        unit.disconnect()
        unit.loop_stop()


async def test_parting_words_arrive_and_retained_lines_do_not(mosquitto):
    broker = Broker(port=mosquitto.port)
    publish.single(broker.topic("data"), b"old", 1, True, broker.host, broker.port)
    with OhmPiSimulator(HalfSpace(), broker):
        reader, writer = await broker.open(), await broker.open()
        writer.send(json.dumps({"cmd": "farewell"}).encode())
        await writer.close()
        heard = []
        while not any(b"farewell" in line for line in heard):
            heard += (more := await reader.read(20))
            assert more
        await reader.close()
    assert b"old" not in heard


async def test_a_unit_that_restarts_is_found_again_and_a_broker_that_goes_is_named(mosquitto):
    broker = Broker(port=mosquitto.port)
    with OhmPiSimulator(HalfSpace(), broker) as simulator:
        simulator.strike(WireFault.REBOOT, 0.2)
        async with asyncio.timeout(60):
            while (await asyncio.gather(_probe(broker), return_exceptions=True))[0]:
                await asyncio.sleep(0.05)
        meter = OhmPiMeter(broker, QUICK)
        await meter.connect()
        assert (await meter.measure(WENNER)).resistance_ohm == pytest.approx(WENNER_OHM, rel=0.001)
        mosquitto.stop()
        with pytest.raises(InstrumentError, match="has gone"):
            await meter.check()
        with pytest.raises(InstrumentError, match="no MQTT broker at"):
            await meter.connect()


async def _probe(broker):
    await asyncio.sleep(0.3)
    meter = OhmPiMeter(broker, QUICK, patience_s=1.0)
    await meter.connect()
    await meter.close()


@pytest.mark.parametrize("mosquitto", ["allow_anonymous false"], indirect=True)
async def test_a_broker_that_wants_a_password_says_so(mosquitto):
    with pytest.raises(InstrumentError, match="check the user and password"):
        await OhmPiMeter(Broker(port=mosquitto.port), QUICK).connect()
