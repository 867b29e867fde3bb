import asyncio
from contextlib import closing
from dataclasses import replace
from unittest.mock import patch

import httpx
import numpy as np
import pytest

from acquire.analysis import Day
from acquire.daemon import Daemon
from acquire.store import Journal
from acquire.web import create_app
from drivers.formats import Seg2File, decode_seg2, encode_seg2
from tests.resistivity import Meter, dipole_dipole, reciprocal, rows
from tests.running import PATIENCE_S
from tests.seismic import Spread


class Tablet:
    def __init__(self, daemon, app):
        self.daemon, self.app = daemon, app
        self.client = httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://127.0.0.1"
        )

    async def pair(self, name):
        code = (await self.client.get("/api/pairing")).json()["code"]
        answer = await self.client.post("/api/pair", json={"code": code, "name": name})
        self.client.headers["Authorization"] = f"Bearer {answer.json()['token']}"
        return self

    async def _after(self, answer):
        assert answer.is_success, answer.text
        self.seq = answer.json()["seq"]
        async with asyncio.timeout(PATIENCE_S):
            await anext(state async for state in self.daemon.states() if state.seq >= self.seq)
        return (await self.client.get("/api/state")).json()

    async def upload(self, name, data):
        return await self._after(await self.client.put(f"/api/files/{name}", content=data))

    async def shoot(self, *records):
        for data in records:
            state = await self.upload(f"{len(self.daemon.state.records) + 1}.dat", data)
        return state

    async def correct(self, **body):
        return await self._after(await self.client.post("/api/corrections", json=body))

    async def take_fix(self, state, kind):
        fixes = (fix["correction"] for lead in state["leads"] for fix in lead["fixes"])
        return await self.correct(**next(fix for fix in fixes if fix["kind"] == kind))

    async def undo(self):
        return await self.correct(kind="undo", of=self.seq)


@pytest.fixture
async def tablet(tmp_path):
    """Whatever a test has corrected, the session must give the same state when opened again."""
    with closing(Journal(tmp_path, write=True)) as journal, patch("acquire.daemon._daemon.warm_up"):
        daemon = Daemon(journal)
        task = asyncio.create_task(daemon.run())
        yield await Tablet(daemon, create_app(daemon)).pair("Observer")
        task.cancel()
        await asyncio.wait([task])
        assert task.cancelled(), task.exception()
        assert Day(journal).state().summary["findings"] == daemon.state.summary["findings"]


def open_kinds(state):
    return [finding["kind"] for finding in state["findings"] if finding["severity"] != "info"]


def line_of_shots(wiring=list, **options):
    spread = Spread()
    for x in (0, 20, 46):
        traces = decode_seg2(spread.seg2(x, **options)).traces
        wired = zip(traces, wiring([trace.samples for trace in traces]), strict=True)
        yield encode_seg2(Seg2File([replace(trace, samples=row) for trace, row in wired]))


def pick(state, file, channel):
    return next(p for p in state["picks"] if (p["file"], p["channel"]) == (file, channel))["time_s"]


async def test_an_accepted_trigger_correction_mends_the_field_and_undoing_brings_it_back(tablet):
    state = await tablet.shoot(*line_of_shots(), Spread().seg2(10, early_s=0.02))
    assert open_kinds(state) == ["trigger-error"]
    mended = await tablet.take_fix(state, "trigger")
    assert (open_kinds(mended), mended["repeat"]) == ([], [])
    assert mended["picks"] == state["picks"]  # these stay as recorded
    shot = tablet.daemon.state.records[-1].checked[0]
    true_s = Spread().ground.times_s(shot.source, shot.receivers)
    assert np.nanmedian(shot.time_s - true_s) == pytest.approx(0, abs=0.001)
    assert open_kinds(await tablet.undo()) == ["trigger-error"]
    assert open_kinds(await tablet.undo()) == []


async def test_an_accepted_position_puts_the_shot_on_its_peg(tablet):
    state = await tablet.shoot(*line_of_shots(), Spread().seg2(10, true_x=32))
    assert open_kinds(await tablet.take_fix(state, "position")) == []
    assert tablet.daemon.state.records[-1].placed.source.tolist() == [32, 0, 0]


async def test_a_rejected_shot_leaves_the_field_but_not_the_record(tablet):
    state = await tablet.shoot(*line_of_shots(), Spread().seg2(10, early_s=0.02))
    after = await tablet.take_fix(state, "reject")
    assert (open_kinds(after), after["shot_count"], len(after["picks"])) == ([], 3, 4 * 24)
    assert after["headline"]["message"] == "Shot 4 is rejected."


async def test_a_cable_laid_backwards_can_be_renumbered(tablet):
    state = await tablet.shoot(*line_of_shots(lambda rows: rows[:12] + rows[:11:-1]))
    assert open_kinds(state) == ["cable-reversed"]
    assert open_kinds(await tablet.take_fix(state, "rewire")) == []


async def test_a_pick_can_be_moved_and_deleted(tablet):
    state = await tablet.shoot(*line_of_shots())
    at = {"kind": "pick", "record": state["records"][0]["id"], "channel": 9}
    assert pick(await tablet.correct(**at, time_s=0.0222), "1.dat", 9) == 0.0222
    assert tablet.daemon.state.records[0].checked[0].time_s[8] == 0.0222
    assert pick(await tablet.correct(**at, time_s=None), "1.dat", 9) is None
    assert pick(await tablet.undo(), "1.dat", 9) == 0.0222


async def test_a_line_that_is_one_station_out_is_put_right_with_one_tap(tablet):
    spread, xs = Spread(), [0, 10, 20, 30, 40]
    state = await tablet.shoot(*(spread.seg2(x, true_x=x + 2) for x in xs))
    assert open_kinds(state) == ["wrong-geometry"]
    assert [fix["label"] for fix in state["leads"][0]["fixes"]] == ["Move 5 shots by 2 m"]
    assert open_kinds(await tablet.take_fix(state, "positions")) == []
    assert [r.placed.source[0] - 2 for r in tablet.daemon.state.records] == pytest.approx(xs)
    assert open_kinds(await tablet.undo()) == ["wrong-geometry"]


async def test_a_watch_offers_no_time_correction(tablet):
    state = await tablet.shoot(Spread().seg2(21, early_s=0.04))
    assert [(f["kind"], f["severity"]) for f in state["findings"]] == [("trigger-error", "watch")]
    assert [fix["correction"]["kind"] for fix in state["leads"][0]["fixes"]] == ["reject"]


async def test_neighbours_follow_a_moved_pick_and_one_undo_takes_them_back(tablet):
    state = await tablet.shoot(*line_of_shots())
    record, before_s = state["records"][0]["id"], pick(state, "1.dat", 15)
    await tablet.correct(
        kind="pick", record=record, channel=12, time_s=pick(state, "1.dat", 12) + 0.0125
    )
    others = (await tablet.client.get(f"/api/records/{record}/following?channel=12")).json()
    state = await tablet.correct(kind="picks", record=record, **others)
    assert pick(state, "1.dat", 15) == pytest.approx(before_s + 0.0125, abs=0.0005)
    assert pick(await tablet.undo(), "1.dat", 15) == before_s


async def test_two_edits_that_cross_are_both_kept_and_shown(tablet):
    other = await Tablet(tablet.daemon, tablet.app).pair("Tablet 2")
    state = await tablet.shoot(*line_of_shots())
    at = {"kind": "pick", "record": state["records"][0]["id"], "channel": 9, "seen": state["seq"]}
    await tablet.correct(**at, time_s=0.0215)
    state = await other.correct(**at, time_s=0.0210)
    message = next(f["message"] for f in state["findings"] if f["kind"] == "conflict")
    assert all(words in message for words in ("Observer", "21.50 ms", "Tablet 2", "21.00 ms"))
    assert pick(state, "1.dat", 9) == 0.0210
    state = await other.undo()
    assert (pick(state, "1.dat", 9), open_kinds(state)) == (0.0215, [])


async def test_a_dismissed_finding_stays_as_a_note_with_its_author_and_reason(tablet):
    state = await tablet.shoot(*line_of_shots(), Spread().seg2(10, early_s=0.02))
    ids = [state["findings"][0]["id"]]
    state = await tablet.correct(kind="dismiss", findings=ids, reason="Fired from a trench")
    assert (open_kinds(state), state["repeat"]) == ([], [])
    assert state["headline"]["state"] == "unchecked"
    assert "Dismissed by Observer: Fired from a trench" in [f["action"] for f in state["findings"]]


async def test_a_good_shot_is_no_leave_to_move_on_while_a_fault_is_open(tablet):
    state = await tablet.shoot(*line_of_shots(), Spread().seg2(10, early_s=0.02), Spread().seg2(30))
    assert (state["headline"]["state"], state["headline"]["aside"][:11]) == ("good", "Still open:")
    assert state["leads"][state["steps"][0]["findings"][0]]["place"] == [10, 0, 0]


async def test_a_channel_can_be_switched_off(tablet):
    state = await tablet.shoot(*line_of_shots(lambda rows: [*rows[:6], 0 * rows[6], *rows[7:]]))
    assert open_kinds(state) == ["dead-channel"]
    assert state["leads"][0]["place"] == [12, 0, 0]
    assert open_kinds(await tablet.take_fix(state, "channel-off")) == []


async def test_a_layout_from_the_page_places_records_that_have_no_positions(tablet):
    layout = {"of": "geophones", "count": 24, "spacing_m": 2, "shots_m": [0, 20, 46, 10]}
    await tablet.correct(kind="layout", **layout)
    state = await tablet.shoot(*line_of_shots(positions=False))
    assert (state["headline"]["state"], open_kinds(state)) == ("good", [])
    assert state["steps"] == [{"text": "Shoot at 10 m.", "place": [10, 0, 0]}]
    assert (await tablet.client.get("/api/map")).json()["places"]["planned"] == [[10, 0]]


async def test_a_bad_electrode_can_be_switched_off(tablet):
    meter, abmn = Meter(), np.vstack([dipole_dipole(), reciprocal(dipole_dipole())])
    scatter = 0.3 * (abmn == 6).any(axis=1) * meter.random.normal(size=len(abmn))
    state = await tablet.upload("line.ohm", meter.udf(abmn, meter.ohm(abmn) * (1 + scatter)))
    assert (state["findings"][0]["electrode"], state["leads"][0]["place"]) == (6, [10, 0, 0])
    assert (await tablet.take_fix(state, "electrode-off"))["headline"]["state"] == "good"


async def test_swapped_take_outs_can_be_renumbered_once_by_two_tablets(tablet):
    meter, abmn = Meter(), dipole_dipole()
    wired = np.select([abmn == 9, abmn == 10], [10, 9], abmn)
    await tablet.correct(kind="layout", of="electrodes", count=24, spacing_m=2)
    state = await tablet.upload(
        "a.csv", "\n".join(["a,b,m,n,r", *rows(abmn, meter.ohm(wired)), ""])
    )
    assert {f["electrode"] for f in state["findings"] if f["severity"] == "redo"} == {9, 10}
    for _ in range(2):
        after = await tablet.correct(
            **state["leads"][0]["fixes"][0]["correction"], seen=state["seq"]
        )
        assert open_kinds(after) == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"kind": "reject", "record": "9-9"}, "has been replaced"),
        ({"kind": "pick", "channel": 25, "time_s": 0}, "no channel 25"),
        ({"kind": "undo", "of": 1}, "no such correction"),
        ({"kind": "dismiss", "findings": ["none"], "reason": "None"}, "has closed"),
        ({"kind": "note", "text": " "}, "at least 1 character"),
    ],
)
async def test_a_correction_that_cannot_be_made_is_refused_and_not_stored(tablet, body, cause):
    record = (await tablet.shoot(Spread().seg2(0)))["records"][0]["id"]
    body = body | {"record": record} if body["kind"] == "pick" else body
    answer = await tablet.client.post("/api/corrections", json=body)
    assert answer.is_client_error
    assert cause in answer.text
    assert all(event.kind != "correction" for event in await tablet.daemon.events())
