"""The suite that every meter passes."""

from dataclasses import replace
from math import isnan

import pytest

from drivers.instruments import InstrumentError
from simulators.instruments import WireFault
from simulators.resistivity import Faults, Site
from tests.drivers.instruments.meter_rigs import DRIVE, RIGS, WENNER, WENNER_OHM, HalfSpace
from tests.drivers.instruments.virtual import run
from tests.seismic import line


@pytest.fixture(params=RIGS)
def make(request):
    return RIGS[request.param]


def connected(rig, work):
    async def session():
        await rig.meter.connect()
        try:
            return await work()
        finally:
            assert not rig.is_on()
            await rig.meter.close()
            rig.assert_safe()

    return run(session())


@pytest.mark.parametrize(
    ("abmn", "ohm"),
    [
        (WENNER, WENNER_OHM),
        ((1, 4, 3, 2), -WENNER_OHM),
        ((1, 16, 6, 11), WENNER_OHM / 5),
        ((2, 1, 12, 13), 2 * WENNER_OHM / (10 * 11 * 12)),
    ],
)
def test_a_reading_is_the_half_space_s_with_its_sign_and_without_self_potential(make, abmn, ohm):
    rig = make()
    reading = connected(rig, lambda: rig.measure(abmn))
    assert reading.resistance_ohm == pytest.approx(ohm, rel=0.001, abs=2e-4)
    assert reading.voltage_v == pytest.approx(reading.resistance_ohm * reading.current_a)
    assert not reading.refused
    assert not reading.in_compliance
    if rig.meter.switched:
        assert reading.loop_ohm == pytest.approx(1800, rel=0.01)
        assert reading.self_potential_v == pytest.approx(0.03)


def test_an_open_current_electrode_is_refused_and_the_next_reading_is_good(make):
    rig = make()
    rig.stakes.unplug(1)

    async def work():
        return await rig.measure(WENNER), await rig.measure((2, 5, 3, 4))

    bad, good = connected(rig, work)
    assert bad.refused
    assert isnan(bad.resistance_ohm)
    assert good.resistance_ohm == pytest.approx(WENNER_OHM, rel=0.001)


def test_contacts_are_measured_by_a_meter_that_can(make):
    rig = make()
    rig.stakes.contact_ohm[3] = 4100.0
    rig.stakes.unplug(9)

    async def work():
        return [await rig.meter.test_contact(*pair) for pair in [(1, 2), (2, 3), (8, 9)]]

    tests = connected(rig, work)
    assert [(test.electrode, test.other) for test in tests] == [(1, 2), (2, 3), (8, 9)]
    if rig.meter.switched:
        assert [test.ohm for test in tests] == pytest.approx([1800, 5000, float("inf")], rel=0.01)
        assert [test.failed for test in tests] == [False, False, True]
    else:
        assert all(isnan(test.ohm) and not test.failed for test in tests)
        assert rig.driven == []


def test_an_overloaded_input_gives_no_value(make):
    rig = make(Site(line(4, 2.0), faults=Faults(dropouts=1.0)), replace(DRIVE, voltage_v=2.0))
    reading = connected(rig, lambda: rig.measure(WENNER))
    assert isnan(reading.resistance_ohm)
    assert reading.refused != rig.meter.switched  # the Lippmann's one complaint does not say why


def test_noise_shows_as_scatter(make):
    rig = make(HalfSpace(noise_v=0.001))
    reading = connected(rig, lambda: rig.measure(WENNER))
    assert isnan(reading.scatter) if make is RIGS["ohmpi-2023"] else 0.001 < reading.scatter < 0.2


def test_a_wrong_take_out_is_turned_down_before_anything_is_sent(make):
    rig = make()

    async def work():
        before = rig.traffic()
        for abmn in [(1, 0, 2, 3), (1, 4, 2, 2), (-1, 4, 2, 3), (1, 17, 2, 3)]:
            if rig.meter.take_outs or 17 not in abmn:
                with pytest.raises(ValueError, match="take-out"):
                    await rig.meter.measure(abmn)
        with pytest.raises(ValueError, match="twice"):
            await rig.meter.test_contact(2, 2)
        return rig.traffic() - before

    assert connected(rig, work) == 0


def test_connecting_checking_and_closing_inject_nothing_and_can_be_repeated(make):
    rig = make()

    async def session():
        await rig.meter.close()
        for _ in range(2):
            assert rig.meter.name in await rig.meter.connect()
            await rig.meter.connect()
            await rig.meter.check()
            await rig.meter.close()
        with pytest.raises(InstrumentError, match="not connected"):
            await rig.meter.measure(WENNER)

    run(session())
    assert rig.driven == []
    assert not any(end.is_open for end in rig.ends)
    rig.assert_safe()


def test_a_meter_that_falls_silent_is_noticed_while_idle(make):
    rig = make()

    async def work():
        rig.ends[-1].strike(WireFault.SILENCE, 1e4)
        await rig.meter.check()

    with pytest.raises(InstrumentError, match="does not answer: check"):
        connected(rig, work)


@pytest.mark.parametrize("fault", [WireFault.GARBAGE, WireFault.SPLIT, WireFault.LATE])
@pytest.mark.parametrize("seed", range(3))
def test_a_little_trouble_with_the_current_off_does_not_stop_the_crew(make, fault, seed):
    rig = make(seed=seed)

    async def work():
        for end in rig.ends:
            end.strike(fault, 4.0)
        return await rig.measure(WENNER)

    assert connected(rig, work).resistance_ohm == pytest.approx(WENNER_OHM, rel=0.001)


def test_a_restart_between_readings_changes_nothing(make):
    rig = make()

    async def work():
        first = await rig.measure(WENNER)
        for end in rig.ends:
            end.strike(WireFault.REBOOT, 0.0)
        return first, await rig.measure(WENNER)

    first, second = connected(rig, work)
    assert second.resistance_ohm == pytest.approx(first.resistance_ohm, rel=0.001)
