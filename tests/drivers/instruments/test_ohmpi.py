import asyncio
import json
from dataclasses import replace
from math import inf, isnan, nan

import pytest

from drivers.instruments import Drive, InstrumentError
from drivers.instruments.ohmpi import OhmPiMeter, _codec
from simulators.instruments import WireFault
from tests.drivers.instruments.meter_rigs import DRIVE, WENNER, WENNER_OHM, OhmPi
from tests.drivers.instruments.virtual import MemoryBroker, now_s, run

# From the forms in the OhmPi's software and a real unit's log. There is no capture of our own.
STAMP = "2025-06-03 09:14:07 UTC | 812 | "
READING = STAMP + (
    "INFO: {'time': '2025-06-03T11:14:07.250113', 'A': '1', 'B': '4', 'M': '2', 'N': '3', "
    "'inj time [ms]': 200.0, 'Vmn [mV]': 79.5, 'I [mA]': 5.0, 'R [Ohm]': 15.9, 'R_std [%]': 0.4, "
    "'Ps [mV]': 12.1, 'nbStack': 2, 'Tx [V]': 5.0, 'CPU temp [degC]': 48.2, 'Nb samples [-]': 24, "
    "'I_std [%]': 0.1, 'Vmn_std [%]': 0.4, 'R_ab [kOhm]': 1.0, 'cmd_id': 'ID'}"
)
OLD_READING = STAMP + (
    "INFO: {'time': '2025-06-03T11:14:07.250113', 'A': '1', 'B': '4', 'M': '2', 'N': '3', "
    "'inj time [ms]': 200.0, 'Vmn [mV]': 79.5, 'I [mA]': 5.0, 'R [ohm]': 15.9, 'Ps [mV]': 12.1, "
    "'nbStack': 2, 'Tx [V]': 5.0, 'CPU temp [degC]': 48.2, 'Nb samples [-]': 24, 'cmd_id': 'ID'}"
)
PING = (
    '"spreadwatch_ping","kwargs":{"token":"TOKEN"}',
    STAMP + "ERROR: Unable to execute spreadwatch_ping({'token': 'TOKEN'}): no such attribute",
)
INTERRUPT = ('"interrupt"',)
RUN = '"run_measurement","kwargs":{"quad":[1,4,2,3],"nb_stack":2,"injection_duration":0.2,'
RUN_2024 = RUN + (
    '"duty_cycle":0.5,"strategy":"constant","vab":5.0,"vab_init":5.0,"vab_req":5.0,"vab_max":5.0,'
    '"iab_max":0.005,"cmd_id":"ID"}'
)
# With the titles of a real unit's file from 2025.
NEW_READING = STAMP + (
    "INFO: {'time': '2025-08-25T23:15:16.258883', 'a': 1, 'b': 4, 'm': 2, 'n': 3, "
    "'injection_duration_[ms]': 200.0, 'vmn_[mV]': 79.5, 'vmn_std_[%]': 0.6, 'iab_[mA]': 5.0, "
    "'iab_std_[%]': 5.2, 'r_[Ohm]': 15.9, 'r_std_[%]': 0.4, 'rab_[kOhm]': 1.0, 'sp_[mV]': 12.1, "
    "'nb_stack': 2, 'vab_[V]': 5.0, 'channel_mn': 0, 'strategy': 'safe', 'cmd_id': 'ID'}"
)
RELAYS = '"kwargs":{"quadrupole":[1,4,2,3]}'


class Script:
    """Each entry is a command, byte for byte but for its ids, and the lines that answer it."""

    def __init__(self, entries):
        self.left = list(entries)

    def carry(self, commands, now_s):
        lines = []
        for command in commands:
            message = json.loads(command)
            token = message.get("kwargs", {}).get("token", "")
            expected, *replies = (
                text.replace("ID", message["cmd_id"]).replace("TOKEN", token)
                for text in self.left.pop(0)
            )
            assert command.decode() == f'{{"cmd_id":"{message["cmd_id"]}","cmd":{expected}}}'
            lines += [("data", reply.encode()) for reply in replies]
        return lines


def played(version, *entries, work=lambda meter: meter.measure(WENNER)):
    script = Script([INTERRUPT, ('"reset_mux"',), PING, PING, *entries, INTERRUPT])

    async def session():
        meter = OhmPiMeter(MemoryBroker(script), Drive(), version)
        await meter.connect()
        try:
            return await work(meter)
        finally:
            await meter.close()
            assert script.left == []

    return run(session())


@pytest.mark.parametrize(
    ("version", "entries"),
    [
        ("2024", [(RUN_2024, READING)]),
        ("2024", [(RUN_2024, READING.replace("15.9", "np.float64(15.9)").replace("0.4", "nan"))]),
        ("2024", [(RUN_2024, STAMP + "DEBUG: Starting measurement", READING)]),
        ("later", [(RUN_2024.replace("constant", "safe"), READING)]),
        ("later", [(RUN_2024.replace("constant", "safe"), NEW_READING)]),
        (
            "2023",
            [
                ('"set_sequence","kwargs":{"sequence":[[1,4,2,3]]}',),
                (f'"switch_mux_on",{RELAYS}',),
                PING,
                (RUN + '"tx_volt":5.0,"cmd_id":"ID"}', OLD_READING),
                (f'"switch_mux_off",{RELAYS}',),
            ],
        ),
    ],
)
def test_the_transcript_of_a_reading(version, entries):
    reading = played(version, *entries)
    found = (reading.resistance_ohm, reading.current_a, reading.loop_ohm, reading.self_potential_v)
    loop_ohm = nan if version == "2023" else 1000
    assert found == pytest.approx((15.9, 0.005, loop_ohm, 0.0121), nan_ok=True)


@pytest.mark.parametrize(("version", "key"), [("2024", "tx_volt"), ("later", "vab")])
@pytest.mark.parametrize(("shown", "ohm"), [("0.98", 980), ("NaN", inf)])
def test_the_transcript_of_a_contact_test(version, key, shown, ohm):
    command = f'"rs_check","kwargs":{{"couple":[1,2],"{key}":5.0}}'
    line = STAMP + 'INFO: {"rsdata": {"A": 1, "B": %s, "rs": %s}}'
    entry = (command, line % (2, shown))
    test = played(version, entry, work=lambda meter: meter.test_contact(1, 2))
    assert (test.ohm, test.failed) == (ohm, ohm == inf)


@pytest.mark.parametrize("milliamps", ["0.0", "nan"])
def test_the_current_of_no_contact_is_refused(milliamps):
    reading = played("2024", (RUN_2024, READING.replace("[mA]': 5.0", f"[mA]': {milliamps}")))
    assert reading.refused
    assert isnan(reading.resistance_ohm)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (STAMP + "INFO: Skipping [1, 4, 2, 3]", "cannot switch to those take-outs"),
        (STAMP + "ERROR: Unable to execute run_measurement({}): I2C is busy", "I2C is busy"),
        (STAMP + "WARNING: !!!SHORT CIRCUIT!!!", "short circuit"),
        (STAMP + "INFO: Starting_session", "has restarted"),
        (STAMP + 'DEBUG: Execution report: {"cmd_id": "ID", "status": "idle"}', "does not answer"),
        (READING.replace("'B': '4'", "'B': '5'"), "other take-outs"),
        (READING.replace("[V]': 5.0", "[V]': 48.0"), "48 V, not 20 V or less"),
        (OLD_READING, "does not run the 2024 software"),
        (READING.replace("ID", "None"), "not asked for"),
        (READING.replace("I [mA]", "I [A]"), "does not understand"),
        (STAMP + "WARNING: Switching aborted", "does not understand .'Switching aborted'"),
        ("?", "does not understand"),
    ],
)
def test_trouble_is_told_in_plain_words(line, words):
    with pytest.raises(InstrumentError, match=words):
        played("2024", (RUN_2024, line), INTERRUPT)


@pytest.mark.parametrize(
    "message", ["{", "{1, 2}", "{'rsdata': 3}", "{'cmd_id': __import__('os')}", "{" + "[" * 9000]
)
def test_a_line_that_is_no_result_is_not_understood(message):
    assert _codec.decode(f"{STAMP}INFO: {message}".encode()) == _codec.Unknown(message)


def on_loop(ohm, work, drive=DRIVE, floor_a=0.12e-3, battery_v=None, **rig):
    rig = OhmPi(drive=drive, **rig)
    rig.stakes.contact_ohm |= {1: ohm / 2, 4: ohm / 2}
    rig.unit.board.floor_a, rig.unit.board.fixed_supply_v = floor_a, battery_v

    async def session():
        await rig.meter.connect()
        return await work(rig.meter)

    return rig, run(session())


@pytest.mark.parametrize("version", ["2024", "later"])
@pytest.mark.parametrize("limit_v", [2.0, 5.0, 12.0])
@pytest.mark.parametrize("ohm", [1800, 20e3, inf])
def test_a_stored_strategy_that_climbs_does_not_pass_the_limit(version, limit_v, ohm):
    drive = replace(DRIVE, voltage_v=limit_v)
    rig, _ = on_loop(ohm, lambda meter: meter.measure(WENNER), drive, version=version)
    assert rig.unit.settings["strategy"] == "vmax"
    assert 0 < max(volts for _, volts in rig.driven) <= limit_v


@pytest.mark.parametrize("ohm", [20e3, inf])
def test_the_2023_software_passes_any_limit_and_the_driver_says_how_far(ohm):
    drive = replace(DRIVE, voltage_v=5.0)
    rig, reading = on_loop(ohm, lambda meter: meter.measure(WENNER), drive, version="2023")
    assert rig.driven[0][1] == 51
    assert "no limit" in rig.meter.reach
    assert "51 V" in rig.meter.reach
    assert "5 V" not in rig.meter.reach
    assert reading.refused if ohm == inf else reading.loop_ohm == pytest.approx(ohm, rel=0.001)


def test_an_echo_of_the_request_is_no_loop_resistance_and_is_not_fed_back():
    async def five(meter):
        return [await meter.measure(WENNER) for _ in range(5)]

    rig, readings = on_loop(1000, five, battery_v=12.0, version="2023")
    assert all(isnan(reading.loop_ohm) for reading in readings)
    runs = [c["kwargs"] for c in rig.commands()[0] if c["cmd"] == "run_measurement"]
    assert [run["tx_volt"] for run in runs] == [5.0] * 5


def test_a_2023_unit_that_will_not_switch_is_not_asked_to_inject():
    warning = STAMP + "WARNING: You cannot use the multiplexer because use_mux is set to False."
    with pytest.raises(InstrumentError, match="cannot use the multiplexer"):
        played(
            "2023",
            ('"set_sequence","kwargs":{"sequence":[[1,4,2,3]]}',),
            (f'"switch_mux_on",{RELAYS}', warning),
            PING,
            (f'"switch_mux_off",{RELAYS}',),
            INTERRUPT,
        )


@pytest.mark.parametrize("floor_a", [0.12e-3, 0.35e-3])
@pytest.mark.parametrize("ohm", [13e3, 23.8e3, 36e3, inf])
def test_a_poor_loop_is_told_from_an_open_one_whatever_the_board(floor_a, ohm):
    async def both(meter):
        return await meter.measure(WENNER), await meter.test_contact(1, 4)

    _, (reading, test) = on_loop(ohm, both, replace(DRIVE, voltage_v=40.0), floor_a)
    assert (reading.refused, test.failed) == (ohm == inf, ohm == inf)
    assert test.ohm == pytest.approx(ohm, rel=0.001)


def test_the_voltage_follows_the_best_loop_so_that_the_current_keeps_its_limit():
    rig = OhmPi(drive=replace(DRIVE, voltage_v=50.0))
    rig.stakes.contact_ohm |= {1: 200.0, 4: 200.0}

    async def session():
        await rig.meter.connect()
        await rig.meter.test_contact(1, 4)
        return await rig.measure(WENNER), await rig.measure((5, 8, 6, 7))

    assert [r.current_a for r in run(session())] == pytest.approx([0.005, 2 / 1800], rel=0.01)


def test_a_stop_is_not_over_until_the_unit_has_ended_its_pulses():
    rig = OhmPi(drive=replace(DRIVE, stacks=5, pulse_s=2.0))

    async def session():
        await rig.meter.connect()
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(rig.measure(WENNER), 1.0)
        return now_s()

    assert run(session()) == pytest.approx(5 * 2 * 2.0 / 0.5, abs=1.5)


def test_relays_left_closed_by_a_lost_command_are_opened_before_the_next_reading():
    rig = OhmPi(version="2023")

    async def session():
        await rig.meter.connect()
        await rig.measure(WENNER)
        rig.unit.board.closed.add(WENNER)
        return await rig.measure((5, 8, 6, 7))

    assert run(session()).resistance_ohm == pytest.approx(WENNER_OHM, rel=0.001)


def test_nothing_that_injects_is_sent_to_a_unit_that_has_not_just_answered():
    rig = OhmPi()

    async def session():
        await rig.meter.connect()
        rig.ends[0].strike(WireFault.PULLED, 1e4)
        work = rig.measure(WENNER), rig.meter.test_contact(1, 2)
        return [(await asyncio.gather(each, return_exceptions=True))[0] for each in work]

    assert all(isinstance(outcome, InstrumentError) for outcome in run(session()))
    names = {command["cmd"] for command in rig.commands()[0]}
    assert names == {"interrupt", "reset_mux", "spreadwatch_ping"}
