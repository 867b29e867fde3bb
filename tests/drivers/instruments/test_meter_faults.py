"""Safety and honest readings, whatever the wire does and whenever the work is stopped."""

import asyncio
import contextlib
from functools import partial
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.instruments import InstrumentError
from simulators.instruments import WireFault
from tests.drivers.instruments.meter_rigs import RIGS, WENNER, HalfSpace
from tests.drivers.instruments.virtual import run

SEQUENCE = [WENNER, (2, 11, 5, 8), (9, 7, 12, 14), (16, 10, 12, 14)]
DEAF = (WireFault.PULLED, WireFault.REBOOT)
every_meter = pytest.mark.parametrize("kind", RIGS)


async def true_reading(rig, abmn):
    """It must be what the ground gave at these electrodes during this very call."""
    before = len(rig.stakes.given)
    reading = await rig.measure(abmn)
    assert rig.stakes.given[before:] == [(abmn, pytest.approx(reading.resistance_ohm, rel=1e-3))]
    return reading


async def survey(rig, sequence):
    """As the daemon does it: after an error, close, connect, and take the same reading again."""
    done, errors = [], 0
    while len(done) < len(sequence):
        try:
            injections = len(rig.driven)
            await rig.meter.connect()
            assert not rig.is_on()
            assert len(rig.driven) == injections
            for abmn in sequence[len(done) :]:
                await true_reading(rig, abmn)
                assert not rig.is_on()
                done.append(abmn)
        except InstrumentError:
            errors += 1
            assert errors < 100
            rig.assert_safe()
            await asyncio.sleep(1.0)
        finally:
            await rig.meter.close()
    rig.assert_safe()
    return errors


async def short_session(rig):
    await rig.meter.connect()
    await rig.meter.check()
    await rig.meter.test_contact(1, 2)
    await true_reading(rig, WENNER)


def steps_of(work):
    async def counted():
        await work
        return asyncio.get_running_loop().steps

    return run(counted())


@every_meter
def test_a_stop_at_any_await_leaves_the_output_off(kind):
    async def stopped(rig, step, twice):
        task = asyncio.create_task(short_session(rig))
        for later in range(1 + twice):
            asyncio.get_running_loop().after(step + later, task.cancel)
        await asyncio.wait([task])
        assert task.cancelled() or task.result() is None
        assert not rig.is_on()
        rig.assert_safe()
        await rig.meter.close()
        assert not any(end.is_open for end in rig.ends)
        return task.cancelled()

    steps = steps_of(short_session(RIGS[kind]()))
    stops = [run(stopped(RIGS[kind](), step, twice)) for step in range(steps) for twice in (0, 1)]
    assert sum(stops) >= 2 * (steps - 2)


@every_meter
@pytest.mark.parametrize(
    ("fault", "seconds"),
    [(WireFault.REBOOT, 0.0), (WireFault.LATE, 60.0)],
)
def test_a_silent_restart_or_a_late_reply_at_any_step_spoils_no_reading(kind, fault, seconds):
    async def struck(rig, end, step):
        asyncio.get_running_loop().after(step, partial(rig.ends[end].strike, fault, seconds))
        return await survey(rig, SEQUENCE[:2])

    steps = steps_of(survey(RIGS[kind](), SEQUENCE[:1]))
    ends = range(len(RIGS[kind]().ends))
    errors = [run(struck(RIGS[kind](HalfSpace(0.01)), e, s)) for e in ends for s in range(steps)]
    assert any(errors)


@every_meter
@given(
    faults=st.lists(
        st.tuples(
            st.integers(0, 150),
            st.integers(0, 1),
            st.sampled_from(WireFault),
            st.sampled_from([0.0, 0.3, 2.5, 7.0, 40.0]),
        ),
        max_size=5,
    ),
    stop=st.none() | st.integers(0, 200),
    seed=st.integers(0, 1000),
)
def test_no_mixture_of_faults_and_a_stop_is_unsafe(kind, faults, stop, seed):
    rig = RIGS[kind](HalfSpace(0.01), seed=seed)

    async def session():
        loop, task = asyncio.get_running_loop(), asyncio.create_task(short_session(rig))
        for step, end, fault, seconds in faults:
            loop.after(step, partial(rig.ends[end % len(rig.ends)].strike, fault, seconds))
        if stop is not None:
            loop.after(stop, task.cancel)
        with contextlib.suppress(InstrumentError, asyncio.CancelledError):
            await task
        loop.plan.clear()
        rig.assert_safe()
        assert not rig.is_on() or any(fault in DEAF for _, _, fault, _ in faults)
        await rig.meter.close()
        await survey(rig, SEQUENCE[1:2])

    run(session())


@pytest.mark.parametrize("family", ["keithley", "lippmann", "ohmpi"])
def test_200_runs_with_wire_faults_lose_double_and_misplace_nothing(family):
    kinds = [kind for kind in RIGS if kind.startswith(family)]
    steps = {kind: steps_of(survey(RIGS[kind](), SEQUENCE)) for kind in kinds}

    async def troubled(seed):
        random, kind = Random(seed), kinds[seed % len(kinds)]
        rig = RIGS[kind](HalfSpace(0.01), seed=seed)
        for _ in range(6):
            fault = random.choice([*WireFault, WireFault.LATE, WireFault.LATE])
            strike = partial(random.choice(rig.ends).strike, fault, 40 * random.random() ** 2)
            asyncio.get_running_loop().after(random.randrange(3 * steps[kind] // 2), strike)
        return await survey(rig, SEQUENCE)

    errors = [run(troubled(seed)) for seed in range(200)]
    assert sum(map(bool, errors)) > 50  # or the faults would be proving little
