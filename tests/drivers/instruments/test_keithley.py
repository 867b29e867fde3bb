import contextlib
from dataclasses import replace
from math import isnan

import pytest

from drivers.instruments import Drive, InstrumentError
from drivers.instruments._replies import LineCodec
from drivers.instruments.keithley import KeithleyMeter, _codec
from drivers.instruments.keithley._box import Box
from simulators.instruments import WireFault
from tests.drivers.instruments.meter_rigs import DRIVE, WENNER, WENNER_OHM, HalfSpace, Keithley
from tests.drivers.instruments.virtual import Laggard, MemoryPort, Transcript, run

# From the commands, reply forms and worked example of the manuals. There is no capture yet.
SOURCE_IS = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,0812345,C30   Mar 17 2006 09:29:29/A02  /K/J"
SWITCH_IS = "KEITHLEY INSTRUMENTS INC., Model 2700, 0954321, B06  /A02  "
LIMITS = ":SOUR:FUNC CURR;:SOUR:CURR:RANG:AUTO 1;:SENS:VOLT:PROT 20;:SOUR:CURR 0.005"
OFF = [":OUTP OFF", (":OUTP?", "0")]
SET_UP = [
    "*CLS",
    ":SYST:RSEN OFF",
    ":ROUT:TERM FRON",
    ":OUTP:SMOD NORM",
    ":SOUR:CLE:AUTO OFF",
    ":SENS:RES:MODE MAN",
    ":SENS:FUNC:CONC ON",
    ':SENS:FUNC:ON "VOLT"',
    ':SENS:FUNC:ON "CURR"',
    ":SENS:VOLT:RANG:AUTO 1",
    ":SENS:VOLT:NPLC 1",
    ":FORM:ELEM VOLT,CURR,STAT",
    LIMITS,
    (":SYST:ERR?", '0,"No error"'),
]
ROUTED = [("SYST:FRSW?", "1"), ("ROUT:MULT:CLOS?", "(@117,128,134,143)")]


def source_side(plus, minus):
    return [
        *[":OUTP OFF", ":OUTP OFF", ("*IDN?", SOURCE_IS)],
        *[*[(":OUTP?", "0")] * 6, ("*IDN?", SOURCE_IS), *OFF, *SET_UP],
        *[*OFF, *SET_UP, f"{LIMITS};:OUTP ON", (":READ?", plus)],
        *[":SOUR:CURR -0.005", (":READ?", minus), (":OUTP?", "1"), ":OUTP OFF", *OFF],
        ":OUTP OFF",
    ]


def switch_side(plus, minus):
    return [
        *[("*IDN?", SWITCH_IS), *[("*OPC?", "1")] * 6, ("*IDN?", SWITCH_IS)],
        *[("*OPT?", "7709,NONE"), "ROUT:OPEN:ALL", ("*OPC?", "1")],
        *[("SYST:FRSW?", "1"), ("ROUT:MULT:CLOS?", "(@)")],
        *["ROUT:OPEN:ALL", "INIT:CONT OFF", "TRIG:COUN 1", "SAMP:COUN 1", "FUNC 'VOLT'"],
        *["VOLT:RANG:AUTO ON", "VOLT:NPLC 1", "FORM:ELEM READ"],
        *["ROUT:MULT:CLOS (@117,128,134,143)", ("*OPC?", "1"), *ROUTED],
        *[("READ?", plus), ("READ?", minus), *ROUTED, "ROUT:OPEN:ALL"],
    ]


def played(source, switch, ending):
    def transcript(lines):
        pairs = [(line, None) if isinstance(line, str) else line for line in lines]
        return Transcript(
            (f"{said}\r".encode(), (reply + ending).encode() if reply else b"")
            for said, reply in pairs
        )

    async def session():
        meter = KeithleyMeter(*map(MemoryPort, devices), Drive(stacks=1))
        identity, reading = await meter.connect(), await meter.measure(WENNER)
        await meter.close()
        return identity, reading

    devices = [transcript(source), transcript(switch)]
    result = run(session())
    assert [device.left for device in devices] == [[], []]
    return result


@pytest.mark.parametrize("ending", ["\r", "\n", "\r\n", "\n\r"])
def test_the_transcript_of_a_wenner_reading(ending):
    source = source_side(
        "+9.500000E+00,+5.000000E-03,+3.891600E+04", "-9.500000E+00,-5.000000E-03,+3.891600E+04"
    )
    identity, reading = played(source, switch_side("+9.16000000E-02", "-6.74000000E-02"), ending)
    assert identity == (
        "Keithley 2400 no. 0812345 (5 mA and 20 V at most) with 2700 no. 0954321 (8 take-outs)"
    )
    found = (reading.resistance_ohm, reading.loop_ohm, reading.self_potential_v)
    assert found == pytest.approx((15.9, 1900, 0.0121))
    assert not reading.in_compliance


def test_the_transcript_of_a_reading_in_compliance_whose_voltage_overflows():
    source = source_side(
        "+2.000000E+01,+1.000000E-03,+3.892400E+04", "-2.000000E+01,-1.000000E-03,+3.892400E+04"
    )
    _, reading = played(source, switch_side("+9.9E37", "-6.74000000E-02"), "\r")
    assert (reading.loop_ohm, reading.in_compliance, reading.refused) == (20e3, True, False)
    assert isnan(reading.resistance_ohm)


@pytest.mark.parametrize(("status", "is_as_set"), [(39940, True), (48132, False), (21508, False)])
def test_auto_ohms_matters_only_while_ohms_are_measured(status, is_as_set):
    """The first and the last are real replies; the last is of a voltage source."""
    output = _codec.output(f"+9.500000E+00,+5.000000E-03,{status:+.6E}")
    assert output.is_as_set == is_as_set


def measured(rig, before=lambda: None, abmn=WENNER):
    async def session():
        await rig.meter.connect()
        before()
        return await rig.meter.measure(abmn)

    return run(session())


def test_a_poor_contact_holds_the_current_back_and_still_gives_the_right_resistance():
    rig = Keithley()
    rig.stakes.contact_ohm[4] = 47_100.0
    reading = measured(rig)
    assert (reading.in_compliance, reading.refused) == (True, False)
    found = (reading.resistance_ohm, reading.loop_ohm, reading.current_a)
    assert found == pytest.approx((WENNER_OHM, 48e3, 12 / 48e3), rel=1e-3)


def test_five_cards_reach_forty_take_outs():
    stakes = HalfSpace()
    stakes.count = 40
    rig = Keithley(stakes)
    assert measured(rig, abmn=(1, 40, 14, 27)).resistance_ohm == pytest.approx(WENNER_OHM / 13)
    assert rig.meter.take_outs == 40
    assert _codec.crosspoints((1, 40, 9, 24)) == {117, 532, 233, 348}


@pytest.mark.parametrize(
    ("model", "current_a", "limits"),
    [("2400", 0.1, (0.1, 100)), ("2401", 0.1, (0.1, 21)), ("2400", 5.0, (1.0, 21))],
)
def test_the_limits_stop_where_the_source_does(model, current_a, limits):
    rig = Keithley(drive=replace(DRIVE, current_a=current_a, voltage_v=100.0))
    rig.rig.source.identity = rig.rig.source.identity.replace("2400", model)
    measured(rig)
    assert rig.driven == [limits]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rig: setattr(rig.source, "identity", "HEWLETT-PACKARD,34970A,0,13-2-2"), "34970A"),
        (lambda rig: setattr(rig.switch, "identity", rig.source.identity), "which port is which"),
        (lambda rig: setattr(rig.switch, "slots", ["7700", "NONE"]), "hold 7700, NONE"),
        (lambda rig: setattr(rig.switch, "slots", ["NONE", "7709"]), "no gap"),
        (lambda rig: setattr(rig.switch, "slots", ["NONE", "NONE"]), "needs 7709"),
        (lambda rig: setattr(rig.bench, "front_inputs", False), "INPUTS button to F"),
    ],
)
def test_a_wrong_rig_is_named_each_time_it_is_connected(spoil, words):
    rig = Keithley()

    async def session():
        await rig.meter.connect()
        await rig.meter.close()
        spoil(rig.rig)
        await rig.meter.connect()

    with pytest.raises(InstrumentError, match=words):
        run(session())
    assert not any(end.is_open for end in rig.ends)


def test_a_source_left_on_is_turned_off_though_the_switch_is_missing():
    rig = Keithley()
    rig.bench.source.output = True
    rig.rig.source.receive(b":SOUR:CU", 0.0)

    async def session():
        rig.ends[1].strike(WireFault.PULLED, 1e4)
        await rig.meter.connect()

    with pytest.raises(InstrumentError, match="not plugged in"):
        run(session())
    assert not rig.is_on()


def test_a_relay_that_sticks_is_found_before_any_current_flows():
    rig = Keithley()
    rig.bench.stuck_open.add(134)
    with pytest.raises(InstrumentError, match="relays are not as they were set"):
        measured(rig)
    assert rig.driven == []


def test_an_output_turned_on_at_the_panel_is_off_before_the_relays_move():
    rig = Keithley()
    measured(rig, lambda: setattr(rig.bench.source, "output", True))
    assert rig.bench.moves_under_current == 0


@pytest.mark.parametrize(
    ("meddle", "words"),
    [
        (lambda rig: rig.ends[0].cable.strike(WireFault.PULLED, 1e4, 0), "current may still be on"),
        (lambda rig: setattr(rig.bench, "front_inputs", False), "INPUTS button"),
        (lambda rig: setattr(rig.bench, "closed", frozenset({117, 128})), "relays are not"),
        (lambda rig: setattr(rig.bench.source, "remote_sense", True), "check its panel"),
    ],
)
def test_meddling_during_a_reading_is_an_error_and_not_a_value(meddle, words):
    rig = Keithley()
    potential_v = rig.bench.potential_v
    rig.bench.potential_v = lambda: meddle(rig) or potential_v()
    with pytest.raises(InstrumentError, match=words):
        measured(rig)
    rig.assert_safe()


def test_an_old_reply_is_never_taken_from_a_box_that_runs_behind():
    async def session(seed):
        rig, answers = Keithley(), 0
        posts = [("*OPC?", _codec.flag), ("ROUT:MULT:CLOS?", _codec.closed)]
        box = Box("switch", MemoryPort(Laggard(rig.rig.switch, seed)), posts, 1.0)
        await box.open()
        for number in range(100):
            rig.bench.potential_v = lambda number=number: number
            with contextlib.suppress(InstrumentError):
                asked = await box.ask("READ?", _codec.volts, after=["FORM:ELEM READ"], once=True)
                assert asked == number
                answers += 1
                continue
            if number % 2:
                await box.close()
                await box.open()
        return answers

    assert sum(run(session(seed)) for seed in range(5)) > 100


def test_a_setting_that_the_source_refuses_keeps_it_off():
    rig = Keithley(drive=replace(DRIVE, voltage_v=0.0))
    with pytest.raises(InstrumentError, match=r"refuses its settings .*-222"):
        measured(rig)
    assert rig.driven == []


@pytest.mark.parametrize(
    ("parse", "line"),
    [
        (_codec.volts, "+9.16000000E-02"),
        (_codec.output, "+9.500000E+00,+5.000000E-03,+3.891600E+04"),
    ],
)
def test_no_character_that_noise_adds_to_a_value_passes(parse, line):
    parse(line)
    for place in range(len(line) + 1):
        for noise in "07+-.E,x":
            with pytest.raises(ValueError, match="E"):
                parse(line[:place] + noise + line[place:])


def test_lines_come_whole_a_byte_at_a_time_without_flow_control_and_never_grow_for_ever():
    codec = LineCodec()
    lines = [line for byte in b"1\r\n(@\x13)\x11\n\r0  \r" for line in codec.feed(bytes([byte]))]
    assert lines == ["1", "(@)", "0"]
    assert codec.feed(b"x" * 100_000) == []
    assert len(codec.feed(b"\r")[0]) < 1000
