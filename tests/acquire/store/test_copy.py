import errno
import os
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquire.settings import JobHeader
from acquire.store import Job, Journal, _copier, about_file, read_header, write_header
from acquire.store._copier import attempt
from acquire.store._copy import Copy
from tests.acquire.store.stored import contents, whole


class Pair:
    def __init__(self, folder, name="day"):
        self.session, self.stick = folder / name, folder / "stick"
        self.stick.mkdir(parents=True, exist_ok=True)
        self.journal, self._copy = Journal(self.session, write=True), Copy(self.session, self.stick)
        self._table, self._rows = None, b""

    def record(self, data=b"samples"):
        self.journal.append("file", about_file("1.dat", data), data)

    def grow(self):
        self._rows += b"1,4,2,3,7.96\n"
        body = about_file("line.csv", self._rows)
        self._table = self.journal.append("file", body, self._rows, self._table)

    def copy(self, was_apart=False):
        while (report := attempt(self._copy, self.session, self.stick, was_apart)).behind:
            pass
        return report


@pytest.fixture
def pair(tmp_path):
    pair = Pair(tmp_path)
    with closing(pair.journal):
        pair.record()
        pair.grow()
        yield pair


def test_only_what_is_new_is_written_and_only_the_format_is_copied(pair):
    (pair.session / "cache").mkdir()
    (pair.session / "pairings.json").write_text("{}")
    pair.copy()
    first = pair.stick / "day" / "files" / "000001-1.dat"
    os.utime(first, (0, 0))
    for _ in range(20):
        pair.grow()
        pair.record()
    pair.copy()
    assert whole(pair.stick / "day") == whole(pair.session)
    assert first.stat().st_mtime == 0
    assert {path.name for path in (pair.stick / "day").iterdir()} == {
        "files",
        "journal.sqlite",
        "lock",
    }


@pytest.mark.parametrize("is_in_a_job", [False, True])
def test_the_reports_header_is_copied_and_follows_a_change(pair, is_in_a_job):
    if is_in_a_job:
        Job.read(pair.session.parent).save()
    for client in ("Water board", "Harbour board"):
        write_header(pair.session, JobHeader(client=client))
        pair.copy()
        assert read_header(pair.stick / "day").client == client


def test_a_failure_at_any_sync_leaves_a_whole_session_or_none(tmp_path, monkeypatch):
    for failing in count(1):
        pair = Pair(tmp_path / str(failing))
        calls, sync = count(1), os.fsync

        def pulled(descriptor, calls=calls, failing=failing, sync=sync):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            sync(descriptor)

        problems = set()
        for _ in ("a new copy", "adding to it"):
            pair.record()
            pair.grow()
            with monkeypatch.context() as patch:
                patch.setattr(os, "fsync", pulled)
                problems.add(pair.copy().problem)
            if (pair.stick / "day").exists():
                assert (copied := whole(pair.stick / "day")) == whole(pair.session)[: len(copied)]
        pair.copy()
        assert whole(pair.stick / "day") == whole(pair.session)
        assert [path.name for path in pair.stick.iterdir()] == ["day"]
        pair.journal.close()
        if "the disk is full" not in problems:
            break
    assert failing > 6


@given(st.lists(st.sampled_from(["record", "grow", "copy", "copy", "pull", 0, 1]), max_size=12))
def test_sticks_come_and_go_and_each_always_holds_a_beginning_of_the_day(actions):
    with TemporaryDirectory() as scratch:
        pair, inserted = Pair(Path(scratch)), 0
        pockets = [Path(scratch, "first"), Path(scratch, "second")]
        pockets[1].mkdir()
        with closing(pair.journal):
            for action in ["record", *actions]:
                if isinstance(action, str) and action != "pull":
                    getattr(pair, action)()
                else:
                    if inserted is not None:
                        pair.stick.rename(pockets[inserted])
                    if (inserted := None if action == "pull" else action) is not None:
                        pockets[inserted].rename(pair.stick)
                assert pair.stick.exists() == (inserted is not None)
                if action == "copy" and inserted is not None:
                    assert whole(pair.stick / "day") == whole(pair.session)
            assert not list(Path(scratch).glob("*/day-2"))


@pytest.mark.parametrize("other", ["session", "longer", "newer", "damaged", "folder", "file"])
def test_nothing_else_of_the_same_name_is_touched(pair, other):
    there = pair.stick / "day"
    if other == "session":
        with closing(Journal(there, write=True)) as journal:
            journal.append("removed", {"origin": "elsewhere"})
    elif other == "file":
        there.write_text("notes")
    elif other == "folder":
        there.mkdir()
    else:
        pair.copy()
        if other == "damaged":
            (there / "journal.sqlite").write_bytes(b"rubbish" * 1000)
        else:
            with closing(sqlite3.connect(there / "journal.sqlite")) as db:
                more = "INSERT INTO events VALUES (3, 'shown', '{}', 0)"
                db.executescript(more if other == "longer" else "PRAGMA user_version = 99")
    before = contents(pair.stick)
    for _ in range(2):
        pair.record()
        assert pair.copy().folder == str(pair.stick / "day-2")
    assert before == {k: v for k, v in contents(pair.stick).items() if not k.startswith("day-2")}
    assert whole(pair.stick / "day-2") == whole(pair.session)


def test_the_sessions_own_parent_gets_a_real_copy(pair):
    report = attempt(
        Copy(pair.session, pair.session.parent), pair.session, pair.stick.parent, False
    )
    assert (Path(report.folder).name, report.same_disk) == ("day-2", True)


def test_a_name_that_fat_refuses_is_changed(tmp_path):
    pair = Pair(tmp_path, "line 1: 10:30?.")
    with closing(pair.journal):
        pair.record()
        assert Path(pair.copy().folder).name == "line 1_ 10_30_"


def test_damage_on_the_stick_is_mended_and_damage_at_home_is_not_copied_over_it(pair):
    pair.copy()
    before = whole(pair.session)
    (pair.stick / "day" / "files" / "000002-line.csv").write_bytes(bytes(13))
    (pair.session / "files" / "000001-1.dat").write_bytes(b"spoilt!")
    Copy(pair.session, pair.stick).advance()
    assert whole(pair.stick / "day") == before


def test_a_copy_that_is_being_served_is_left_alone(pair):
    pair.copy()
    pair.record()
    with closing(Journal(pair.stick / "day", write=True)):
        assert "in use by another" in pair.copy().problem
    assert not pair.copy().problem
    assert whole(pair.stick / "day") == whole(pair.session)


def test_an_empty_mount_point_is_no_stick(pair, monkeypatch):
    assert pair.copy(was_apart=True).absent
    monkeypatch.setattr(_copier, "_MOUNT_FOLDERS", [pair.stick.parent.resolve()])
    assert pair.copy().absent
    assert not list(pair.stick.iterdir())
    monkeypatch.setattr(os.path, "ismount", lambda path: path == pair.stick.resolve())
    assert pair.copy().folder
