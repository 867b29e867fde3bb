"""Opening a day again: its cache, and the files that break the analysis."""

import asyncio
import json
import os
import socket
import sqlite3
import threading
from contextlib import closing, contextmanager, suppress
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquire.analysis import Day
from acquire.analysis.intake import Quarantine
from acquire.analysis.seismic import _records
from acquire.daemon import Daemon
from acquire.store import Journal
from qc.resistivity import _survey as resistivity
from qc.seismic.checks import _measuring
from tests.resistivity import Meter, dipole_dipole
from tests.running import run, running
from tests.seismic import Spread


@pytest.fixture
def records(tmp_path):
    return Spread().save(tmp_path / "in", [0, 12, 24, 34, 46], {3: 0.02})


@contextmanager
def opened(records, write=True):
    with closing(Journal(records.parent / "day", write=write)) as journal:
        yield Day.of(journal, write=write)


def checked(records, write=True):
    with opened(records, write) as day:
        for path in sorted(records.iterdir()):
            day.receive_from_disk(path)
        state = day.state()
        if write:
            day.note_shown(state)
        return state.as_json()


def faults(state):
    return {(f["kind"], f["file"]) for f in state["findings"] if f["severity"] == "redo"}


def counting_picks():
    return patch.object(_records, "pick_first_breaks", wraps=_records.pick_first_breaks)


def test_a_day_opens_the_same_without_picking_again(records):
    first = checked(records)
    with counting_picks() as picker:
        assert checked(records, write=False) == first
    assert picker.call_count == 0


def test_a_damaged_cache_is_rebuilt(records):
    first, cache = checked(records), records.parent / "day/cache"
    empty, flipped, copied, lost, sound = cache.glob("picks-*/*")
    empty.write_bytes(b"")
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"!")
    copied.write_bytes(sound.read_bytes())
    lost.unlink()
    (cache / "in-hand.json").write_bytes(b"\0" * 9)
    with counting_picks() as picker:
        assert checked(records) == checked(records) == first
    assert picker.call_count == 4


def test_a_cache_that_cannot_be_written_costs_only_time(records):
    (records.parent / "day").mkdir()
    (records.parent / "day/cache").write_text("in the way")
    assert faults(checked(records)) == {("trigger-error", "3.dat")}


def test_a_record_that_breaks_the_checks_is_named_and_the_rest_are_checked(records):
    def locate(shot, sound=_measuring.locate):
        return 1 / 0 if shot.file == "2.dat" else sound(shot)

    with patch.object(_measuring, "locate", locate):
        for _ in ("first run", "restart"):
            state = checked(records)
            assert faults(state) == {("unreadable", "2.dat"), ("trigger-error", "3.dat")}
            assert len(state["picks"]) == 5 * 24


def test_so_is_a_meter_file(tmp_path):
    def compare_runs(runs, limits):
        return 1 / 0 if any(run.file == "a.ohm" for run in runs) else []

    (folder := tmp_path / "in").mkdir()
    for name in ("a.ohm", "b.ohm"):
        (folder / name).write_text(Meter(12, seed=ord(name[0])).udf(dipole_dipole(12)))
    with patch.object(resistivity, "compare_runs", compare_runs):
        state = checked(folder)
    assert faults(state) == {("unreadable", "a.ohm")}
    assert {reading["file"] for reading in state["readings"]} == {"b.ohm"}


@given(st.sets(st.integers(0, 19)))
def test_the_sieve_catches_the_guilty_alone(guilty):
    def work(items):
        return 1 / 0 if guilty.intersection(items) else items

    sieve = Quarantine()
    assert sieve.through(work, range(20)) == sorted(set(range(20)) - guilty)
    assert set(sieve.caught) == guilty


DEADLY = """
import os
from acquire.analysis.seismic import _records
def pick(gather, receivers, source, sound=_records.pick_first_breaks):
    return os._exit(9) if source[0] == 12 else sound(gather, receivers, source)
_records.pick_first_breaks = pick
"""


def test_a_record_that_kills_the_process_is_set_aside(records, monkeypatch):
    (records.parent / "sitecustomize.py").write_text(DEADLY)
    monkeypatch.setenv("PYTHONPATH", str(records.parent))
    arguments = "check", records, "--session", records.parent / "day", "--json"
    assert [run(*arguments).returncode for _ in range(2)] == [9, 9]
    state = json.loads(run(*arguments).stdout)
    assert faults(state) == {("unreadable", "2.dat"), ("trigger-error", "3.dat")}
    assert faults(checked(records, write=False)) == faults(state)
    assert any(path.name.endswith("2.dat") for path in (records.parent / "day/files").iterdir())


def test_a_failing_battery_sets_no_record_aside(records):
    with opened(records) as day:
        day.receive_from_disk(records / "1.dat")
    (records.parent / "day/cache/in-hand.json").write_text("[0, 1, 5, []]")
    assert faults(checked(records)) == {("trigger-error", "3.dat")}


def test_a_journal_entry_that_makes_no_sense_is_reported(records):
    checked(records)
    with closing(sqlite3.connect(records.parent / "day/journal.sqlite")) as db, db:
        db.execute("INSERT INTO events (kind, body) VALUES ('spread', '{}')")
    state = checked(records)
    assert faults(state) == {("trigger-error", "3.dat")}
    assert any("of the journal (spread)" in f["message"] for f in state["findings"])


async def test_the_last_findings_stand_while_the_day_is_checked_again(records):
    before, held = checked(records), threading.Event()
    with (
        closing(Journal(records.parent / "day", write=True)) as journal,
        patch.object(Day, "catch_up", lambda _: held.wait()),
    ):
        daemon = Daemon(journal)
        task = asyncio.create_task(daemon.run())
        state = await anext(state async for state in daemon.states() if state.findings)
        task.cancel()
        held.set()
        with suppress(asyncio.CancelledError):
            await task
    assert state.loading
    assert state.summary["findings"] == before["findings"]
    assert state.summary["headline"]["aside"].startswith("Still open: Shot 3 triggered 20")
    assert before["verdict"]["message"] in state.verdict()["action"]


@pytest.fixture
def systemd(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(address := str(tmp_path / "notify"))
        manager.settimeout(60)
        yield manager, {"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "200000"}


def test_systemd_hears_of_readiness_and_life(tmp_path, systemd):
    manager, environment = systemd
    with running("serve", "--session", tmp_path / "day", environment=environment) as daemon:
        while manager.recv(99) != b"READY=1":
            pass
        assert daemon.client.get("/").is_success
        assert manager.recv(99) == manager.recv(99) == b"WATCHDOG=1"


async def test_a_hung_analysis_starves_the_watchdog(tmp_path, systemd):
    (manager, environment), hung, freed = systemd, threading.Event(), threading.Event()

    def hang(_):
        hung.set()
        freed.wait()

    manager.setblocking(False)
    heard = asyncio.get_running_loop().sock_recv
    with (
        closing(Journal(tmp_path / "day", write=True)) as journal,
        patch.dict(os.environ, environment),
        patch.object(Day, "catch_up", hang),
    ):
        task = asyncio.create_task(Daemon(journal).run())
        await asyncio.to_thread(hung.wait)
        feeds = 0
        with suppress(TimeoutError):
            while feeds < 5 and await asyncio.wait_for(heard(manager, 99), 1):
                feeds += 1
        freed.set()
        assert feeds < 5
        assert await heard(manager, 99) == b"WATCHDOG=1"
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
