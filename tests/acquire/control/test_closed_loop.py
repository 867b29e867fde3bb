import asyncio
import threading
from collections import Counter
from contextlib import closing, suppress
from random import Random

import numpy as np
import pytest

from acquire._errors import RefusedError, UsageError
from acquire.analysis import Day
from acquire.outputs.report._log import Log
from acquire.store import Journal, NoJournal
from simulators.resistivity import Faults, Site
from tests.closed_loop import BareMeter, operating
from tests.running import PATIENCE_S
from tests.seismic import line

WENNER_16 = 13 + 10 + 7 + 4 + 1


def meter_on(count=16, remotes=(), **faults):
    site = Site(line(count, 2.0), seed=3, remotes=remotes)
    site.faults = Faults(**faults)
    return BareMeter(site)


def planned_readings(store):
    return [e.body for e in store.events() if e.kind == "reading" and e.body["step"] is not None]


async def test_no_current_flows_until_a_person_accepts_what_the_meter_can_reach():
    meter = meter_on()
    meter.reach = "It may drive 51 V."
    async with operating(meter, array="wenner") as operator:
        for action in ("start", "resume"):
            await operator.press(action)
            status = await operator.held()
            assert (status["message"], status["actions"]) == (meter.reach, ["agree", "stop"])
            with pytest.raises(RefusedError):
                await operator.press("resume")
            await operator.press("stop")
        assert meter.injections == 0
        await operator.press("resume")
        await operator.press("agree")
        state = await operator.outcome()
        events, log = await operator.daemon.writer.events(), Log()
    assert len(meter.made) >= WENNER_16
    (spread,) = (event.body for event in events if event.kind == "spread")
    assert "voltage_limit_v" not in spread["meter"]
    for event in events:
        log.add(event)
    assert ("Accepted: It may drive 51 V.", "Tester") in {
        (n.text, n.author) for n in log.lines(state)
    }


async def test_a_sound_spread_needs_one_tap_and_ends_with_leave_to_move():
    meter, said = meter_on(24), set()
    async with operating(meter) as operator:
        assert (await operator.held())["actions"] == ["start"]
        assert meter.injections == 0
        await operator.press("start")
        await operator.until(
            lambda s: said.add(s.verdict()["state"]) or (s.spread and s.spread.ending)
        )
        state = await operator.outcome()
    assert state.verdict()["action"] == "You can move the cable."
    assert said.isdisjoint({"redo", "watch"})
    assert len(meter.made) < 1.1 * state.instruments["meter"]["planned"]


@pytest.mark.parametrize("electrode", [1, 7, 16])
async def test_an_open_electrode_is_put_to_the_crew_before_any_reading(electrode):
    meter = meter_on(open={electrode})
    async with operating(meter, array="wenner") as operator:
        await operator.press("start")
        assert (await operator.held())["message"] == f"Electrode {electrode} has no contact."
        await operator.press("mended")
        assert (await operator.held())["electrodes"] == (electrode,)
        assert meter.made == []
        meter.site.mend(electrode)
        await operator.press("mended")
        assert (await operator.outcome()).verdict()["state"] == "good"
    assert len(meter.made) >= WENNER_16


@pytest.mark.parametrize("after", [0, 60])
async def test_a_cable_that_comes_out_is_one_question_about_its_own_electrodes(after):
    meter = meter_on(24)

    async def pull():
        if len(meter.made) >= after:
            meter.site.faults.unplugged = set(range(9, 17))
        await asyncio.sleep(0.003)

    meter.hook = pull
    async with operating(meter) as operator:
        await operator.press("start")
        assert (await operator.held())["electrodes"] == tuple(range(9, 17))


async def test_a_skipped_electrode_is_never_used_nor_complained_of():
    meter = meter_on(24, open={7})
    async with operating(meter) as operator:
        await operator.press("start")
        await operator.press("skip")
        assert (await operator.outcome()).verdict()["state"] == "good"
    assert {e for abmn, _ in meter.made for e in abmn} == set(range(1, 25)) - {7}


async def test_an_electrode_that_is_switched_off_gets_no_current():
    meter, store = meter_on(), NoJournal()
    off = {"kind": "electrode-off", "electrode": 9, "seen": None, "author": "Tester", "text": ""}
    store.append("correction", off)
    async with operating(meter, store, unused=(4,), array="wenner") as operator:
        await operator.press("start")
        verdict = (await operator.outcome()).verdict()
    tests = [e.body for e in store.events() if e.kind == "contact"]
    used = {e for abmn, _ in meter.made for e in abmn}
    assert used == {test["electrode"] for test in tests} == set(range(1, 17)) - {4, 9}
    assert {test["other"] for test in tests} == used
    assert f"but for {WENNER_16 - len(planned_readings(store))} readings" in verdict["message"]


async def test_a_spread_with_everything_left_out_is_not_called_complete():
    async with operating(meter_on(4, open={2}), array="wenner") as operator:
        await operator.press("start")
        await operator.press("skip")
        assert (await operator.outcome()).verdict()["action"].startswith("Do not move the cable")


async def test_an_electrode_taken_as_it_is_does_not_hold_the_cable():
    meter = meter_on(24, loose={3})
    async with operating(meter) as operator:
        await operator.press("start")
        await operator.press("accept")
        state = await operator.outcome()
    verdict, planned = state.verdict(), state.instruments["meter"]["planned"]
    assert (verdict["state"], verdict["action"]) == ("watch", "You can move the cable.")
    assert not [abmn for abmn, _ in meter.made[planned:] if 3 in abmn]


async def test_leaving_an_electrode_out_on_a_second_try_closes_its_finding():
    async with operating(meter_on(open={7}), array="wenner") as operator:
        await operator.press("start")
        await operator.held()
        await operator.press("stop")
        assert (await operator.held())["actions"][0] == "resume"
        for action in ("start", "skip"):
            await operator.press(action)
        assert (await operator.outcome()).verdict()["action"] == "You can move the cable."


@pytest.mark.parametrize(("switched", "spacing_m"), [(False, 2.0), (True, 5.0)])
async def test_a_spread_is_not_taken_up_with_another_meter_or_layout(switched, spacing_m):
    meter, store = meter_on(open={7}), NoJournal()
    async with operating(meter, store) as operator:
        await operator.press("start")
        await operator.held()
    meter.switched = switched
    async with operating(meter, store, spacing_m=spacing_m) as operator:
        assert (await operator.held())["actions"] == ["start"]
        await operator.press("start")
        state = await operator.until(lambda state: state.spread and state.spread.number == 2)
    assert state.spread.positions[2][0] == spacing_m


async def test_a_loose_electrode_and_outliers_are_measured_again_until_the_data_are_true():
    meter = meter_on(32, loose={12}, outliers=0.02)
    async with operating(meter) as operator:
        await operator.press("start")
        assert (await operator.held())["electrodes"] == (12,)
        meter.site.faults = Faults()
        await operator.press("mended")
        state = await operator.outcome()
    pairs, status = state.resistivity.measured.pairs, state.instruments["meter"]
    assert pairs.mean_ohm == pytest.approx(meter.site.true_ohm(pairs.abmn), rel=0.05)
    assert status["repeats"] <= 0.25 * status["planned"]
    assert len(state.as_json()["readings"]) == len(meter.made)


async def test_a_spent_budget_leaves_doubts_until_the_crew_grants_more():
    meter = meter_on(24, outliers=0.1)
    async with operating(meter, repeat_budget_pct=2) as operator:
        await operator.press("start")
        first = await operator.outcome()
        meter.site.faults = Faults()
        for _ in range(5):
            await operator.press("resume")
            state = await operator.outcome()
    assert first.instruments["meter"]["repeats"] == first.instruments["meter"]["budget"]
    assert first.verdict()["action"].startswith("Do not move the cable")
    assert state.verdict()["state"] == "good"


async def test_the_readings_of_a_mended_electrode_are_made_again_whatever_the_budget():
    meter = meter_on(24, loose={12})
    async with operating(meter, repeat_budget_pct=0) as operator:
        await operator.press("start")
        await operator.held()
        meter.site.mend(12)
        await operator.press("mended")
        assert (await operator.outcome()).verdict()["action"] == "You can move the cable."


async def test_after_a_restart_it_waits_for_a_person_and_goes_on_from_where_it_was(tmp_path):
    meter = meter_on()
    meter.reading_s = 0.005
    with closing(Journal(tmp_path, write=True)) as journal:
        async with operating(meter, journal, array="wenner") as operator:
            await operator.press("start")
            await operator.until(lambda _: len(meter.made) >= 10)
        before = meter.injections
        async with operating(meter, journal, array="dipole-dipole") as operator:
            assert (await operator.held())["actions"] == ["resume", "stop"]
            await asyncio.sleep(0.1)
            assert meter.injections == before
            await operator.press("resume")
            live = await operator.outcome()
        assert sorted(r["step"] for r in planned_readings(journal)) == list(range(WENNER_16))
        assert Day(journal).state().verdict() == live.verdict()


@pytest.mark.parametrize("seed", range(12))
async def test_whatever_interrupts_it_only_a_person_starts_it_and_each_reading_is_made_once(seed):
    meter, store, random, allowed = meter_on(), NoJournal(), Random(seed), False

    async def interfere():
        nonlocal allowed
        assert allowed
        if (luck := random.random()) < 0.1:
            allowed, meter.unplugged = False, True
            asyncio.get_running_loop().call_later(0.03, setattr, meter, "unplugged", False)
        elif luck < 0.2:
            allowed = False
            presses.append(asyncio.create_task(operator.press(random.choice(["pause", "stop"]))))
            await asyncio.sleep(random.choice([0, PATIENCE_S]))

    meter.hook, presses = interfere, []
    async with operating(meter, store, array="wenner") as operator:
        while (status := await operator.held()).get("done") != WENNER_16:
            assert not meter.on
            assert "fault of its own" not in status["problem"]
            await asyncio.gather(*presses)
            allowed = True
            with suppress(RefusedError):
                await operator.press("resume" if "planned" in status else "start")
    readings = planned_readings(store)
    assert Counter(r["step"] for r in readings) == Counter(range(WENNER_16))
    true_ohm = meter.site.true_ohm(np.array([r["abmn"] for r in readings]))
    assert [r["resistance_ohm"] for r in readings] == pytest.approx(true_ohm, rel=0.03)


async def test_a_meter_lost_under_current_is_not_called_safe():
    meter = meter_on()

    async def pull():
        meter.unplugged = True

    meter.hook = pull
    async with operating(meter) as operator:
        await operator.press("start")
        state = await operator.until(lambda state: state.findings)
    assert state.verdict()["message"] == "The bare meter is not connected. Its cable is out."
    assert state.instruments["meter"]["phase"] == "unknown"


async def test_a_restart_does_not_forget_that_current_may_be_on(caplog):
    meter, store = meter_on(), NoJournal()

    async def pull():
        meter.unplugged = True

    meter.hook = pull
    async with operating(meter, store) as operator:
        await operator.press("start")
        await operator.until(lambda state: state.findings)
    assert "Current may be on" in caplog.text
    async with operating(meter, store) as operator:
        state = await operator.until(lambda state: state.findings)
        assert state.instruments["meter"]["phase"] == "unknown"
        meter.unplugged = False
        assert (await operator.held())["phase"] == "paused"


async def test_a_full_disk_stops_the_meter_and_loses_nothing(monkeypatch):
    meter, store = meter_on(), NoJournal()
    append, full = store.append, True

    def unless_full(kind, *rest):
        if kind == "reading" and full:
            raise UsageError("No space left on device.")
        return append(kind, *rest)

    store.append = unless_full
    monkeypatch.setattr("acquire.runtime._journal_writer.RETRY_S", 0.01)
    async with operating(meter, store) as operator:
        await operator.press("start")
        await operator.until(lambda state: state.verdict()["message"].startswith("No space"))
        full = False
        assert (await operator.held())["phase"] == "paused"
    assert [r["resistance_ohm"] for r in planned_readings(store)] == [meter.made[0][1]]


async def test_the_meter_runs_through_its_plan_while_the_analysis_is_stuck(monkeypatch):
    meter, release, analyse = meter_on(), threading.Event(), Day.state
    monkeypatch.setattr(
        Day, "state", lambda *given, **named: release.wait(PATIENCE_S) and analyse(*given, **named)
    )
    async with operating(meter, array="wenner") as operator:
        await operator.press("start")
        assert (await operator.until(lambda _: len(meter.made) == WENNER_16)).loading
        release.set()
        assert (await operator.outcome()).verdict()["state"] == "good"


async def test_a_four_lead_meter_waits_for_each_tap_and_a_double_tap_measures_once():
    meter = meter_on()
    meter.switched = False
    async with operating(meter, array="wenner") as operator:
        await operator.press("start")
        first = await operator.held()
        assert first["message"] == "Put A at 0 m, B at 6 m, M at 2 m, N at 4 m."
        assert meter.injections == 0
        await operator.press("placed", first["turn"])
        assert (await operator.held())["message"] == "Put A at 2 m, B at 8 m, M at 4 m, N at 6 m."
        with pytest.raises(RefusedError, match="moved on"):
            await operator.press("placed", first["turn"])
    assert meter.injections == 1


async def test_a_placing_can_be_tried_again_taken_back_or_left_out():
    meter = meter_on(6, open={1})
    meter.switched = False
    async with operating(meter, array="wenner", reciprocals_pct=0) as operator:
        for action in ("start", "placed"):
            await operator.press(action)
        assert (await operator.held())["message"].startswith("No current flowed: check A and B.")
        meter.site.mend(1)
        for action in ("placed", "again"):
            await operator.press(action)
        assert (await operator.held())["message"] == "Put A at 0 m, B at 6 m, M at 2 m, N at 4 m."
        for action in ("placed", "pass", "placed"):
            await operator.press(action)
        state = await operator.outcome()
    assert [r["a"] for r in state.as_json()["readings"]] == [1, 1, 1, 3]
    assert "complete but for 1 reading left out" in state.verdict()["message"]


async def test_rolling_on_after_a_change_of_array_leaves_no_gap():
    store = NoJournal()
    for array, action in (("dipole-dipole", "start"), ("wenner", "roll")):
        async with operating(meter_on(), store, array=array, repeat_budget_pct=0) as operator:
            await operator.press(action)
            state = await operator.outcome()
    assert state.instruments["meter"]["done"] == WENNER_16


async def test_a_remote_that_comes_out_later_is_named():
    meter = meter_on(12, remotes=(15,))

    async def pull():
        if len(meter.made) >= 10:
            meter.site.faults.open = {15}
        await asyncio.sleep(0.003)

    meter.hook = pull
    async with operating(meter, remotes=(15,), array="pole-dipole") as operator:
        await operator.press("start")
        assert (await operator.held())["message"] == "The remote on take-out 15 has no contact."


async def test_rolling_on_numbers_the_electrodes_onward_and_repeats_nothing():
    store = NoJournal()
    async with operating(meter_on(), store, array="wenner", levels=2, repeat_budget_pct=0) as crew:
        for action in ("start", "roll"):
            await crew.press(action)
            state = await crew.outcome()
    whole_line = [[i, i + 3 * a, i + a, i + 2 * a] for a in (1, 2) for i in range(1, 25 - 3 * a)]
    assert sorted(list(r["abmn"]) for r in planned_readings(store)) == sorted(whole_line)
    assert state.resistivity.measured.positions[:, 0].tolist() == list(range(0, 48, 2))


async def test_remotes_are_tested_and_wired_to_their_take_outs():
    meter = meter_on(12, remotes=(15, 16), open={16})
    async with operating(meter, remotes=(15, 16), array="pole-pole", levels=3) as operator:
        await operator.press("start")
        assert (await operator.held())["message"] == "The remote on take-out 16 has no contact."
        meter.site.mend(16)
        await operator.press("mended")
        readings = (await operator.outcome()).as_json()["readings"]
    assert {(r["b"], r["n"]) for r in readings} == {(0, 0)}
    assert {(b, n) for (a, b, m, n), _ in meter.made if a < m} == {(15, 16)}
