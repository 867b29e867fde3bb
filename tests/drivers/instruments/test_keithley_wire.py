"""The simulated Keithleys on real ports, under our driver and under one that we did not write."""

import asyncio

import pytest
import serial
from pymeasure.adapters import SerialAdapter
from pymeasure.instruments.keithley import Keithley2400

from drivers.instruments import Drive, InstrumentError, Port
from drivers.instruments.keithley import KeithleyMeter
from simulators.instruments import Wire, WireFault
from simulators.instruments.keithley import KeithleyRig
from tests.drivers.instruments.meter_rigs import WENNER, WENNER_OHM, HalfSpace


def test_pymeasure_drives_the_simulated_source():
    rig = KeithleyRig(HalfSpace())
    rig.switch.receive(b"ROUT:MULT:CLOS (@117,128)\r", 0.0)
    with Wire(rig.source) as wire, serial.serial_for_url(wire.port, timeout=20) as port:
        source = Keithley2400(SerialAdapter(port, write_termination="\r", read_termination="\r\n"))
        assert "MODEL 2400" in source.id
        source.reset()
        source.source_mode, source.wires, source.front_terminals_enabled = "current", 2, True
        source.source_current_range, source.source_current = 0.01, 0.005
        source.compliance_voltage, source.voltage_nplc = 15, 2
        assert (source.source_mode, source.wires, source.voltage_nplc) == ("current", 2, 2)
        assert (source.source_current, source.source_enabled) == (0.005, False)
        source.enable_source()
        assert source.source_enabled
        assert source.voltage == pytest.approx(0.005 * 1800)
        source.compliance_voltage = 3.6
        found = source.measure_all()
        assert (found["current"], found["resistance"]) == pytest.approx((0.002, 1800), rel=1e-4)
        assert int(found["status"]) & 8
        source.disable_source()
        assert source.check_errors() == []
        source.source_current = 0.5  # over the fixed range
        assert [int(error[0]) for error in source.check_errors()] == [-222]
        assert not rig.bench.source.output


def test_the_simulator_has_the_manual_s_traps():
    rig = KeithleyRig(HalfSpace(), "2700")
    source, switch = rig.source.receive, rig.switch.receive
    assert source(b":READ?\r:SYST:ERR?\r", 0).startswith(b"+803,")
    assert source(b":MEAS?\r:OUTP?\r", 0).endswith(b"\r\n1\r\n")
    assert source(b":NONSENSE;:OUTP OFF\r:OUTP?\r", 0) == b"1\r\n"
    assert source(b":OUTP OFF\x03\r:OUTP?\r", 0) == b"1\r\n"
    assert switch(b"ROUT:MULT:CLOS (@117);CLOS (@228);CLOS?\r", 0) == b"(@117,228)\r\n"
    assert rig.bench.moves_under_current == 2
    assert switch(b"ROUT:MULT:CLOS (@317)\rSYST:ERR?\r", 0).startswith(b"-222,")
    assert switch(b"READ?\r", 0).endswith(b"VDC\r\n")


@pytest.mark.parametrize("pty", [True, False])
async def test_a_cable_pulled_under_current_is_told_and_the_output_goes_off_when_it_is_back(pty):
    rig = KeithleyRig(HalfSpace())
    with Wire(rig.source, pty=pty) as source, Wire(rig.switch, pty=pty) as switch:
        meter = KeithleyMeter(Port(source.port), Port(switch.port), Drive(pulse_s=0), patience_s=20)
        await meter.connect()
        switch.strike(WireFault.SPLIT)
        assert (await meter.measure(WENNER)).resistance_ohm == pytest.approx(WENNER_OHM)
        await meter.close()

        meter = KeithleyMeter(Port(source.port), Port(switch.port), Drive(stacks=10_000))
        await meter.connect()
        reading = asyncio.create_task(meter.measure(WENNER))
        async with asyncio.timeout(60):
            while not rig.bench.source.output:
                await asyncio.sleep(0.01)
            source.strike(WireFault.PULLED, 1e4)
            with pytest.raises(InstrumentError, match="may still be on"):
                await reading
            assert rig.bench.source.output
            source.strike(WireFault.PULLED, 0.0)
            while rig.bench.source.output:
                await asyncio.gather(meter.connect(), asyncio.sleep(0.02), return_exceptions=True)
        await meter.close()
    assert rig.bench.moves_under_current == 0
