import asyncio
import shutil
import time
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquire._errors import UsageError
from acquire.analysis import Day
from acquire.analysis.seismic import _records
from acquire.cli._replay import replay
from acquire.store import Event, Journal
from acquire.training import Recording, open_recording, planted
from acquire.training._timeline import Timeline
from simulators.resistivity import Faults, Site
from tests.closed_loop import BareMeter, operating
from tests.replaying import contents, meter_log, session_of, watching
from tests.resistivity import Meter, dipole_dipole
from tests.seismic import Spread, line

FORMAT_1 = Path(__file__).parents[2] / "sessions" / "format-1"


def known(state):
    return state.as_json() | {"replay": None, "instruments": {}}


def a_morning(journal):
    """Shots, corrections and a meter's growing file. The state after each, as a daemon has it."""
    day, spread = Day(journal), Spread(line(12, 4.0))

    def correct(kind, **body):
        said = {"kind": kind, "author": "Observer", "seen": None, "text": f"A {kind}."}
        journal.append("correction", said | body)
        day.catch_up()

    def noted():
        day.note_shown(state := day.state())
        return state

    yield day.state()
    for number, (x, early_s) in enumerate([(0, 0), (44, 0), (12, 0), (24, 0.012)], 1):
        day.receive(Path(f"{number}.dat"), spread.seg2(x, early_s))
        yield (state := noted())
    first, *_, late = (record.id for record in state.records)
    correct("pick", record=first, channel=5, time_s=0.03)
    yield noted()
    correct("trigger", record=late, early_s=0.012)
    yield (state := noted())
    correct("undo", of=state.seq)
    yield noted()
    correct("channel-off", channel=3)
    yield noted()
    correct("reject", record=late)
    yield noted()
    day.receive(Path("4.dat"), spread.seg2(24))
    yield noted()
    correct("layout", of="electrodes", count=12, spacing_m=2, first_m=0, shots_m=[], in_order=False)
    yield noted()
    text = meter_log(dipole_dipole(12), Meter(12).ohm(dipole_dipole(12)))
    for share in (0.5, 0.7, 0.9, 1):
        day.receive(Path("a.csv"), text[: int(share * len(text))])
        yield noted()
    day.receive(Path("junk.dat"), b"\1\2\3")
    yield noted()
    day.forget(Path("junk.dat"))
    yield noted()


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    session = tmp_path_factory.mktemp("morning")
    with closing(Journal(session, write=True)) as journal:
        states = [known(state) for state in a_morning(journal)]
    return SimpleNamespace(session=session, states=states)


async def test_playing_to_the_end_shows_every_shot_and_gives_the_live_state(morning):
    async with watching(open_recording(morning.session), speed=1000) as watcher:
        files = []
        watcher.player.play()
        await watcher.until(lambda s: files.append(s.latest_file) or not s.replay["playing"])
        assert known(watcher.player.state) == morning.states[-1]
        assert list(dict.fromkeys(files))[:5] == ["1.dat", "2.dat", "3.dat", "4.dat", "a.csv"]
        watcher.player.play()
        assert watcher.player.state.replay["wanted"] == 1


async def test_seeking_either_way_gives_the_live_state_and_picks_nothing_twice(morning):
    every = list(range(len(morning.states)))
    assert len({state["reading_count"] for state in morning.states}) == 5
    assert {"redo", "good", "unchecked"} <= {s["verdict"]["state"] for s in morning.states}
    async with watching(open_recording(morning.session)) as watcher:
        for position in every:
            assert known(await watcher.at(position)) == morning.states[position]
        with patch.object(_records, "pick_first_breaks", side_effect=AssertionError):
            for position in [*reversed(every), *Random(1).sample(every, len(every))]:
                assert known(await watcher.at(position)) == morning.states[position]


async def test_a_driven_meter_is_replayed_as_the_tablets_saw_it(tmp_path):
    meter, live = BareMeter(Site(line(12, 2.0), seed=3, faults=Faults(open={7}))), {}
    meter.reading_s = 0.01
    with closing(Journal(tmp_path, write=True)) as journal:
        async with operating(meter, journal, array="wenner") as operator:

            def note(state):
                live[state.seq] = operator.daemon.analysed

            noting = asyncio.create_task(operator.until(note))
            await operator.press("start")
            await operator.held()
            meter.site.mend(7)
            await operator.press("mended")
            note(last := await operator.outcome())
            noting.cancel()
    live = {seq: known(state) for seq, state in live.items() if not state.loading}
    assert len(live) > 2
    recording = open_recording(tmp_path)
    position = {e.seq: n for n, e in enumerate(Timeline(recording.events).happened, 1)} | {0: 0}
    async with watching(recording) as watcher:
        for seq in [*live, *reversed(live)]:
            assert known(await watcher.at(position[seq])) == live[seq]
        assert (await watcher.at(10**9)).verdict() == last.verdict()


async def test_the_log_knows_nothing_of_what_is_to_come(morning):
    async with watching(open_recording(morning.session)) as watcher:
        await watcher.at(6)
        log = (await watcher.client.get("/api/log")).json()
        assert [entry["text"] for entry in log["entries"]][-2:] == ["A pick.", "A trigger."]
        assert "corrected" in [finding["outcome"] for finding in log["findings"]]
        await watcher.at(3)
        log = await watcher.client.get("/api/log")
        assert "3.dat" in log.text
        assert not any(later in log.text for later in ("4.dat", "A pick.", "triggered"))


async def test_the_routes_need_a_paired_tablet_and_sensible_numbers(morning):
    async with watching(open_recording(morning.session)) as watcher:
        post = watcher.client.post
        paths = (await watcher.client.get("/openapi.json")).json()["paths"]
        for_anyone = "/api/pair", "/api/replay/students", "/api/replay/students/answer"
        changing = [path for path in paths if "post" in paths[path] and path not in for_anyone]
        assert {(await post(path, json={})).status_code for path in changing} == {401}
        assert "/api/corrections" not in changing
        await watcher.pair()
        for action, position in (("step", 2), ("step", 3), ("back", 2)):
            assert (await post("/api/replay", json={"action": action})).is_success
            assert (await watcher.settled()).replay["position"] == position
        assert (await post("/api/replay/seek", json={"position": -1})).status_code == 422
        assert (await post("/api/replay/speed", json={"speed": 0})).status_code == 422
        assert (await post("/api/replay/speed", json={"speed": 5})).is_success
        assert (await watcher.client.get("/api/replay")).json()["speed"] == 5
        refusal = await post("/api/replay/answer", json={"position": 2, "cause": "sound"})
        assert "--train" in refusal.json()["detail"]


async def test_it_says_so_where_the_crew_was_told_something_else(morning):
    recording = open_recording(morning.session)
    then = {"state": "good", "message": "Shot 4 is good.", "action": "", "file": "4.dat"}
    events = [
        Event(e.seq, "shown", e.body | {"verdict": then}) if e.kind == "shown" else e
        for e in recording.events
    ]
    async with watching(Recording(events, recording.read)) as watcher:
        assert [(await watcher.at(n)).replay["told"] for n in (1, 4)] == [None, then]
    async with watching(recording) as watcher:
        assert (await watcher.at(4)).replay["told"] is None


@pytest.mark.parametrize("kind", ["format 1", "read-only", "cut off", "planted"])
async def test_no_byte_of_the_recording_changes(morning, tmp_path, kind):
    session = tmp_path / "day"
    if kind == "cut off":  # its last events are only in SQLite's log
        with closing(Journal(tmp_path / "live", write=True)) as journal:
            Day(journal).receive(Path("1.dat"), Spread().seg2(0))
            shutil.copytree(journal.folder, session)
        assert (session / "journal.sqlite-wal").stat().st_size
    else:
        shutil.copytree(FORMAT_1 if kind == "format 1" else morning.session, session)
    if kind == "read-only":
        for path in [session, *session.rglob("*")]:
            path.chmod(0o555)
    before, listed_ns = contents(session), session.stat().st_mtime_ns
    recording = open_recording(session)
    async with watching(planted(recording, 1) if kind == "planted" else recording) as watcher:
        await watcher.at(0)
        assert (await watcher.at(10**9)).records
        assert (await watcher.client.get("/api/log")).is_success
        await watcher.client.get("/api/session.zip")
    assert (contents(session), session.stat().st_mtime_ns) == (before, listed_ns)


async def test_a_damaged_file_is_a_finding_at_its_place(tmp_path):
    session_of(tmp_path, [(f"{x}.dat", Spread().seg2(x)) for x in (0, 46)])
    next((tmp_path / "files").glob("*46.dat")).write_bytes(b"gone")
    async with watching(open_recording(tmp_path)) as watcher:
        assert "46.dat has been changed or damaged" in (await watcher.step()).verdict()["message"]


def timeline(clocks_s, kind="file"):
    return Timeline([Event(seq, kind, {}, clock_s) for seq, clock_s in enumerate(clocks_s, 1)])


@pytest.mark.parametrize(
    ("clocks_s", "waits_s"),
    [([0, 4, 11, 4000], [4, 7, 10]), ([5, 5.01, 5.02], [2, 2]), ([None, 1e9, 3, 9], [2, 2, 6])],
    ids=["lunch", "made by check", "no clock, then a wrong one"],
)
def test_the_pace_follows_the_clock_as_far_as_it_is_believable(clocks_s, waits_s):
    paced = timeline(clocks_s)
    assert [paced.wait_s(n) for n in range(1, paced.end)] == pytest.approx(waits_s)


@given(st.lists(st.none() | st.floats(), min_size=1, max_size=80), st.floats(0, 1e3))
def test_any_clock_lets_readings_play_to_the_end_in_batches(clocks_s, played_s):
    paced = timeline(clocks_s, "reading")
    assert paced.stops[-1] == len(clocks_s)
    assert all(0 < after - before <= 25 for before, after in pairwise([0, *paced.stops]))
    for position in range(paced.end):
        assert 0 <= paced.wait_s(position) < 10.001
        assert position < paced.reached(position, played_s) <= paced.end


async def test_speed_divides_the_wait(morning):
    clock = SimpleNamespace(monotonic=lambda: now_s)
    now_s = time.monotonic()
    with patch("acquire.training._player.time", clock):
        async with watching(open_recording(morning.session), speed=1000) as watcher:
            watcher.player.play()
            now_s += 0.0019
            await asyncio.sleep(0.01)
            assert watcher.player.state.replay["wanted"] == 1
            now_s += 0.0082  # past the longest wait, of 10 s
            assert await watcher.until(lambda state: state.replay["position"] == 2)


@pytest.mark.parametrize(
    ("session", "options", "words"),
    [
        ("nowhere", {}, "nowhere is not a session"),
        ("broken", {}, "broken cannot be opened"),
        ("empty", {}, "nothing to replay"),
        ("junk", {"train": True}, "no shots or readings"),
        ("junk", {"plant": 1}, "too few shots"),
        ("junk", {"plant": -1}, "seed of 0 or more"),
        ("junk", {"speed": float("nan")}, "--speed must be"),
        ("lesson:none", {}, "Choose from bad-trigger"),
        ("lesson:weathering", {"plant": 1}, "its own faults"),
    ],
)
def test_a_wrong_call_is_explained(tmp_path, monkeypatch, session, options, words):
    monkeypatch.chdir(tmp_path)
    session_of(Path("empty"), [])
    session_of(Path("junk"), [("junk.dat", b"\1")])
    (session_of(Path("broken"), []) / "journal.sqlite").write_bytes(b"x" * 5000)
    usual = {"speed": 1.0, "train": False, "plant": None, "port": 0, "lan": False, "browser": False}
    with pytest.raises(UsageError, match=words):
        replay(session, **usual | options)
