import os
import socket
import sqlite3
import sys
import time
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquire.cli._doctor import doctor
from acquire.doctor import _clock, _places, _ports, _power, _stored
from acquire.store import Journal, about_file
from drivers.folders import SESSION_MARK
from drivers.instruments._ports import PluggedIn
from tests.replaying import contents
from tests.running import run, running

LOG = b"".join(b"%d,2,3,4,0.5\n" % row for row in range(500))


def session_in(folder):
    """A record, and a log in ten versions."""
    with closing(Journal(folder, write=True)) as journal:
        journal.append("file", about_file("1.dat", b"record"), b"record")
        event = None
        for size in range(500, 5001, 500):
            event = journal.append("file", about_file("a.csv", LOG[:size]), LOG[:size], event)
    return folder


@pytest.fixture
def session(tmp_path):
    return session_in(tmp_path / "day")


@pytest.fixture
def examine(capsys, monkeypatch, tmp_path):
    """The lines of one state, on a machine that is well. Each FIX must come with its cure."""
    monkeypatch.setattr(_clock, "WRITTEN", _clock.WRITTEN.replace(year=2020))
    monkeypatch.setattr(_places, "LOW_BYTES", 1e6)

    def examined(survey=None, session=None, port=0, state="FIX"):
        if survey is not None:
            (tmp_path / "survey.toml").write_text(survey)
        status = doctor(survey and tmp_path / "survey.toml", session, port)
        lines = capsys.readouterr().out.splitlines()
        fixes = [k for k, line in enumerate(lines) if line.startswith("FIX")]
        assert status == bool(fixes)
        assert all(lines[k + 1].startswith(" " * 20) for k in fixes)
        return "\n".join(line for line in lines if line.startswith(state))

    return examined


def sql(session, statement):
    with closing(sqlite3.connect(session / SESSION_MARK, isolation_level=None)) as db:
        db.execute(statement)


def overwrite(path, at, data):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(data)


def test_a_whole_session_is_good_and_is_left_as_it_was(examine, session):
    before = contents(session)
    assert examine(session=session) == ""
    good = examine(session=session, state="GOOD")
    assert "11 events" in good
    assert "2 stored files" in good
    assert contents(session) == before


DAMAGE = {
    "lacks 2 events, from number 3": lambda s: sql(s, "DELETE FROM events WHERE seq IN (3, 4)"),
    "lacks 1 event, from number 1": lambda s: sql(s, "DELETE FROM events WHERE seq = 1"),
    "lacks 2 events, from number 1": lambda s: sql(s, "DELETE FROM events"),
    "format 9, from a newer": lambda s: sql(s, "PRAGMA user_version = 9"),
    "not a Spreadwatch journal": lambda s: sql(s, "PRAGMA application_id = 1"),
    "cannot be read": lambda s: sql(s, "UPDATE events SET body = '{' WHERE seq = 2"),
    "could not be finished": lambda s: sql(s, """UPDATE events SET body = '{"stored": 1}'"""),
    "is damaged (file is not": lambda s: overwrite(s / SESSION_MARK, 0, b"junk"),
    "is damaged": lambda s: overwrite(s / SESSION_MARK, 4096, b"\xff" * 64),
    "missing or empty": lambda s: (s / SESSION_MARK).unlink(),
    "1.dat is missing": lambda s: (s / "files/000001-1.dat").unlink(),
    "a.csv is cut short, at 1200 of 5000": lambda s: os.truncate(s / "files/000002-a.csv", 1200),
    "a.csv has been changed": lambda s: overwrite(s / "files/000002-a.csv", 4999, b"x"),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_each_damage_is_named_and_nothing_is_touched(examine, session, words):
    DAMAGE[words](session)
    before = contents(session)
    (line,) = examine(session=session).splitlines()
    assert words in line
    assert "spreadwatch-" not in line.replace(str(session), "")
    assert contents(session) == before


def test_what_a_power_cut_leaves_unacknowledged_is_no_damage(examine, session):
    overwrite(session / "files/000002-a.csv", 5000, b"half a row")
    (session / "files/000012-2.dat").write_bytes(b"record")
    assert examine(session=session) == ""


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sets(st.integers(1, 3000), min_size=1, max_size=30), st.integers(0, 3999))
def test_one_changed_byte_is_found_if_any_version_holds_it(tmp_path_factory, sizes, at):
    (path := tmp_path_factory.mktemp("log") / "a").write_bytes(LOG)
    overwrite(path, at, b"x")
    versions = [(size, sha256(LOG[:size]).hexdigest()) for size in sorted(sizes)]
    assert bool(_stored._fault(path, versions)) == (at < max(sizes))


def test_a_running_session_is_read_and_a_killed_one_is_left_as_it_was(examine, tmp_path):
    with running("serve", "--session", session := tmp_path / "day") as daemon:
        daemon.pair().client.put("api/files/a.txt", content=b"notes").raise_for_status()
        port = daemon.client.base_url.port
        assert "in use by a running" in examine(session=session, port=port, state="WATCH")
        assert "1 stored file" in examine(session=session, state="GOOD")
        assert examine(session=session, port=port) == ""
        assert f"Port {port} cannot be used" in examine(port=port)
    before = contents(session)
    assert "1 stored file" in examine(session=session, state="GOOD")
    assert "in use" not in examine(session=session, state="WATCH")
    assert contents(session) == before


def test_a_new_session_is_not_made_and_its_disk_is_checked(examine, tmp_path, monkeypatch):
    assert "no session yet" in examine(session=tmp_path / "a/b", state="UNCHECKED")
    assert not (tmp_path / "a").exists()
    (tmp_path / "file").touch()
    assert "is not a folder" in examine(session=tmp_path / "file/day")
    monkeypatch.setattr(_places.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert "Only 0 MB" in examine(session=tmp_path / "a/b")


def test_the_survey_files_places_and_mistakes_are_named(examine, tmp_path):
    fixes = examine('watch = "in"\ngeometry = "g.csv"\ntraffic_log = "no/log"')
    assert [line.split()[3] for line in fixes.splitlines()] == ["watched", "geometry", "traffic"]
    (tmp_path / "in").mkdir()
    assert examine('watch = "in"') == ""
    assert "inside the session" in examine('watch = "in"', tmp_path)
    assert "no such setting" in examine('wach = "in"')


@pytest.fixture
def serial_port():
    ours, theirs = os.openpty()
    yield os.ttyname(theirs)
    os.close(ours)
    os.close(theirs)


def test_ports_are_judged_without_being_opened(examine, serial_port, monkeypatch):
    opened = []
    sys.addaudithook(lambda event, about: event == "open" and note(about[0]))

    def note(path):
        if str(path) == serial_port:
            opened.append(path)

    meter = f'[meter]\ndriver = "keithley"\nport = "{serial_port}"\nswitch_port = "{{}}"'
    assert "this user may use it" in examine(meter.format("x"), state="GOOD")
    assert "switch's port /dev/none is not plugged" in examine(meter.format("/dev/none"))
    assert "usb:ffff:fffe is not plugged" in examine(meter.format("usb:ffff:fffe"))
    assert "not a serial port" in examine(meter.format(__file__))
    assert "are both at" in examine(meter.format(serial_port))
    assert "not contacted" in examine(meter.format("loop://"), state="UNCHECKED")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may use anything
    assert "may not be used" in examine(f'[gnss]\nport = "{serial_port}"')
    assert opened == []


def test_on_windows_a_port_is_looked_up_in_the_list(examine, monkeypatch):
    monkeypatch.setattr(_ports, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(_ports, "plugged_in", lambda: [PluggedIn("COM12", "COM12", "")])
    for name in "com12", r"\\.\COM12":
        assert examine(f"[gnss]\nport = '{name}'") == ""
    assert "not plugged in" in examine("[gnss]\nport = 'COM1'")


@pytest.mark.parametrize(
    ("now_s", "last_s", "synchronised", "state", "words"),
    [
        (0, None, "no", "fix", "1970-01-01 00:00 UTC, which is before this Spreadwatch"),
        (4e9, 4e9 + 3600, "yes", "fix", "before the session's last event"),
        (4e9, 1e300, "yes", "fix", "an impossible date"),
        (4e9, 4e9 + 2, "yes", "good", "is synchronised"),
        (4e9, None, "no", "watch", "is not synchronised"),
        (4e9, None, "", "unchecked", "is not known"),
    ],
)
def test_the_clock(monkeypatch, now_s, last_s, synchronised, state, words):
    monkeypatch.setattr(_clock, "output_of", lambda *_: synchronised)
    (result,) = _clock.check_clock(now_s, last_s)
    assert (result.state, words in result.message) == (state, True)


def test_the_clock_is_compared_with_the_session(examine, session):
    sql(session, f"UPDATE events SET clock_s = {time.time() + 86400} WHERE seq = 11")
    assert "before the session's last event" in examine(session=session)


@pytest.mark.parametrize(
    ("script", "state", "words"),
    [
        ("echo throttled=0x0", "good", "No under-voltage"),
        ("echo throttled=0x50005", "fix", "is too low"),
        ("echo throttled=0x50000", "fix", "has been too low"),
        ("echo throttled=0x80008", "fix", "is too hot"),
        ("echo throttled=0xe0000", "watch", "has been too hot"),
        ("echo VCHI initialization failed; exit 255", "unchecked", "Raspberry Pi only"),
    ],
)
def test_the_firmwares_flags(tmp_path, monkeypatch, script, state, words):
    (tmp_path / "vcgencmd").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    (result,) = _power.check_power(tmp_path)
    assert (result.state, words in result.message) == (state, True)


@pytest.mark.parametrize(("alarm", "states"), [("1", ["fix"]), ("0", ["good", "unchecked"])])
def test_without_vcgencmd_the_kernels_alarm_is_read(tmp_path, monkeypatch, alarm, states):
    monkeypatch.setenv("PATH", str(tmp_path))
    (sensor := tmp_path / "class/hwmon/hwmon1").mkdir(parents=True)
    (sensor / "name").write_text("rpi_volt\n")
    (sensor / "in0_lcrit_alarm").write_text(f"{alarm}\n")
    assert [result.state for result in _power.check_power(tmp_path)] == states


def test_the_command_exits_with_1_and_copes_with_a_plain_console(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("doctor", tmp_path / Path("łąka.toml"), "--port", taken.getsockname()[1])
    assert done.returncode == 1
    assert "ka.toml cannot be opened" in done.stdout
    assert "--port" in done.stdout
