"""The real daemon, with sticks that go, disks that fill, and power that fails."""

import asyncio
import os
import resource
import shutil
import signal
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

from acquire.daemon import Daemon, _last_stop, _mirror
from acquire.daemon import _disk_space as _room
from acquire.store import Journal, about_file
from tests.acquire.store.kills import bench, killed
from tests.acquire.store.stored import bodies, contents, wait_for, whole
from tests.running import PATIENCE_S, run
from tests.seismic import Spread


def found(state, kind):
    return next((finding for finding in state["findings"] if finding["kind"] == kind), None)


def until_found(daemon, kind, words=""):
    state = daemon.until(lambda state: (one := found(state, kind)) and words in one["message"])
    return found(state, kind)


def press(daemon, action, phase):
    def offered(state):
        meter = state["instruments"].get("meter", {})
        return meter.get("phase") == phase and action in meter["actions"]

    turn = daemon.until(offered)["instruments"]["meter"]["turn"]
    daemon.post("api/meter", action=action, turn=turn)


def limit_files(daemon, size):
    """No write past this place in any file succeeds, whoever the user is."""
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_nothing_acknowledged_is_lost_or_doubled_by_a_kill(daemons):
    totals = killed(daemons, 3, seed=1)
    assert totals["in_a_sequence"] >= 1
    assert totals["corrections"] >= 1


def test_the_copy_follows_a_stick_that_comes_late_and_is_complete_at_a_stop(daemons, tmp_path):
    session, stick, records = tmp_path / "day", tmp_path / "stick", tmp_path / "records"
    Spread().save(records, [0, 16, 30, 46])
    arguments = "serve", "--session", session, "--watch", records, "--mirror", stick
    with daemons.running(*arguments) as daemon:
        assert until_found(daemon, "no-second-copy", "there is no stick")["severity"] == "info"
        assert daemon.until_file("4.dat")["headline"]["state"] == "good"
        assert not stick.exists()
        stick.mkdir()
        until_found(daemon, "no-second-copy", "on the session's own disk")
        daemon.pair().post("api/corrections", kind="note", text="The last word")
        assert "own disk" in daemon.process.stop()
    assert whole(stick / "day") == whole(session)
    assert bodies(whole(stick / "day"), "correction")[0]["text"] == "The last word"
    with daemons.running("serve", "--session", stick / "day") as daemon:
        state = daemon.until(lambda state: len(state["records"]) == 4)
        assert not found(state, "unclean-stop")


@pytest.fixture
def day(tmp_path):
    with closing(Journal(tmp_path / "day", write=True)) as journal:
        journal.append("file", about_file("1.dat", b"one") | {"origin": "1.dat"}, b"one")
        yield SimpleNamespace(journal=journal, broadcast=Daemon(journal), folder=journal.folder)


async def until(broadcast, wanted):
    async with asyncio.timeout(PATIENCE_S):
        return await anext(state async for state in broadcast.states() if wanted(state))


async def test_a_hung_stick_is_told_and_holds_up_nothing(day, tmp_path, monkeypatch):
    monkeypatch.setattr(_mirror, "_EVERY_S", 0.05)
    mirror = _mirror.Mirror(day.folder, tmp_path)
    task = asyncio.create_task(mirror.run(day.broadcast))
    await until(day.broadcast, lambda state: "own disk" in str(state.findings))
    children = psutil.Process().children()
    (copier,) = (p for p in children if str(tmp_path) in p.as_dict(["cmdline"], ())["cmdline"])
    os.kill(copier.pid, signal.SIGSTOP)
    monkeypatch.setattr(_mirror, "_SLOW_S", 0.3)
    await until(day.broadcast, lambda state: "does not answer" in str(state.findings))
    await day.broadcast.writer.add("removed", {"origin": "1.dat"})
    task.cancel()
    assert "may lack the end of the day" in mirror.finish()
    wait_for(lambda: not copier.is_running())
    assert len(whole(tmp_path / "day-2")) == 1


async def test_low_disk_is_a_warning_that_leaves_the_verdict_and_goes(day, monkeypatch):
    disk = SimpleNamespace(free=321e6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    monkeypatch.setattr(_room, "RETRY_S", 0.01)
    task = asyncio.create_task(_room.watch_disk_space(day.journal, day.broadcast))
    state = await until(day.broadcast, lambda state: state.findings)
    assert state.findings[0].message == "The session's disk has about 300 MB left."
    assert state.summary["headline"]["state"] == "waiting"
    disk.free = 2e9
    await until(day.broadcast, lambda state: not state.findings)
    task.cancel()


async def test_the_word_of_a_cut_names_damage_and_goes(day, monkeypatch):
    monkeypatch.setattr(_last_stop, "_SHOWN_AT_MOST_S", 0.1)
    (day.folder / "files" / "000001-1.dat").write_bytes(b"two")
    task = asyncio.create_task(_last_stop.tell_of_cut(day.journal, day.broadcast))
    state = await until(day.broadcast, lambda state: state.findings)
    assert "intact, except 1.dat" in state.findings[0].message
    await task
    assert not day.broadcast.state.findings


def test_a_cut_is_told_once_and_a_second_daemon_is_refused(daemons, tmp_path):
    records = Spread().save(tmp_path / "records", [0, 16, 30, 46])
    arguments = "serve", "--session", tmp_path / "day", "--watch", records
    with daemons.running(*arguments) as daemon:
        assert not found(daemon.until_file("4.dat"), "unclean-stop")
        second = run("serve", "--session", tmp_path / "day", "--port", 0)
        assert (second.returncode, "in use by another" in second.stderr) == (2, True)
    with daemons.running(*arguments) as daemon:
        state = daemon.until(lambda state: state["records"] and found(state, "unclean-stop"))
        assert "intact: 4 files. The last file is 4.dat." in found(state, "unclean-stop")["message"]
        assert state["headline"]["state"] == "good"
        daemon.process.stop()
    with daemons.running(*arguments) as daemon:
        assert not found(daemon.until(lambda state: state["records"]), "unclean-stop")
        assert "cut off" not in daemon.process.stop()


@pytest.mark.parametrize("cut_off", [False, True])
def test_a_newer_format_is_refused_by_name_and_not_touched(daemons, tmp_path, cut_off):
    Journal(tmp_path / "made", write=True).close()
    (session := tmp_path / "from-2040").mkdir()
    with closing(sqlite3.connect(tmp_path / "made" / "journal.sqlite")) as db:
        db.executescript("PRAGMA user_version = 99")
        if not cut_off:
            db.close()
        for path in (tmp_path / "made").glob("journal.sqlite*"):
            shutil.copy(path, session)
    before = contents(session)
    child = daemons.start("serve", "--session", session)
    assert child.wait() == 2
    assert "from-2040 has format 99, from a newer Spreadwatch" in child.said
    index = {"journal.sqlite-shm": b""}  # SQLite's scratch, which any reader rebuilds
    assert contents(session) | index == before | index
    assert not (session / "files").exists()


def test_a_full_disk_stops_the_meter_and_only_a_person_starts_it_again(daemons, tmp_path):
    session, records = tmp_path / "day", tmp_path / "records"
    records.mkdir()
    with bench() as rig:
        (tmp_path / "day.toml").write_text('watch = "records"\n' + rig.survey)
        with daemons.running("serve", tmp_path / "day.toml", "--session", session) as daemon:
            press(daemon.pair(), "start", "ready")
            daemon.post("api/seismograph/arm", source_m=5, blows=1)
            daemon.status("seismograph", phase="armed")
            daemon.status("meter", message="Measuring.")
            limit_files(daemon, 1)
            held = daemon.status("meter", phase="paused", actions=[])
            assert "current is off" in held["message"]
            assert "the disk is full" in until_found(daemon, "not-saving")["message"]
            wait_for(lambda: not rig.source.output)
            rig.hit(5)
            daemon.status("seismograph", phase="arming")
            Spread().save(records, [0])
            refused = daemon.client.post("api/corrections", json={"kind": "note", "text": "No"})
            assert refused.status_code == 507

            limit_files(daemon, resource.RLIM_INFINITY)
            state = daemon.until(lambda s: len(s["records"]) == 2 and not found(s, "not-saving"))
            meter = state["instruments"]["meter"]
            assert (meter["phase"], rig.source.output) == ("paused", False)
            press(daemon, "resume", "paused")
            daemon.status("meter", phase="ended")
    events = whole(session)
    steps = [r["step"] for r in bodies(events, "reading") if r["step"] is not None]
    assert steps == [*range(len(bodies(events, "spread")[0]["plan"]))]
    assert sorted(body["name"] for body in bodies(events, "file")) == ["1.dat", "shot-1.sg2"]
    assert (len(bodies(events, "blow")), bodies(events, "correction")) == (1, [])


@pytest.mark.parametrize("before", ["nothing", "a stop", "a kill"])
def test_it_starts_on_a_full_disk_and_carries_on_when_there_is_room(daemons, tmp_path, before):
    spread, records = Spread(), tmp_path / "records"
    arguments = "serve", "--session", tmp_path / "day", "--watch", spread.save(records, [0])
    if before != "nothing":
        with daemons.running(*arguments) as daemon:
            daemon.until_file("1.dat")
            if before == "a stop":
                daemon.process.stop()
    (records / "2.dat").write_bytes(spread.seg2(46))
    with daemons.running(*arguments, largest_file=1) as daemon:
        assert "the disk is full" in until_found(daemon, "not-saving")["message"]
        if before != "nothing":
            daemon.until(lambda state: len(state["records"]) == 1)
        limit_files(daemon, resource.RLIM_INFINITY)
        daemon.until(lambda state: len(state["records"]) == 2 and not found(state, "not-saving"))
    assert [body["name"] for body in bodies(whole(tmp_path / "day"), "file")] == ["1.dat", "2.dat"]
