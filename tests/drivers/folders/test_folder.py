import asyncio
import shutil
from contextlib import aclosing

import pytest

from drivers.folders import Delivered, Folder, Reachable, Removed, files_under, watch
from tests.seismic import Spread

RECORD, STACKED = Spread().seg2(0), Spread().seg2(0, strength=2)


class Clocked:
    def __init__(self, path):
        self.folder, self.now_s = Folder(path), 0.0

    def wait(self, seconds):
        changes = []
        for _ in range(round(seconds / 0.05)):
            changes += self.folder.look(self.now_s)
            self.now_s += 0.05
        return changes


@pytest.fixture
def clock(tmp_path):
    return Clocked(tmp_path)


def test_files_there_before_the_start_come_once_in_natural_order(tmp_path, clock):
    for name in ("10.dat", "3.DAT", "2.dat"):
        (tmp_path / name).write_bytes(RECORD)
    assert [change.path.name for change in clock.wait(10)] == ["2.dat", "3.DAT", "10.dat"]


def test_a_file_written_slowly_is_handed_over_whole(tmp_path, clock):
    with (tmp_path / "1.dat").open("wb", buffering=0) as file:
        for start in range(0, len(RECORD), 20000):
            assert clock.wait(2) == []
            file.write(RECORD[start : start + 20000])
    assert clock.wait(0.2) == [Delivered(tmp_path / "1.dat", RECORD)]


def test_a_file_that_stays_cut_is_handed_over_in_the_end(tmp_path, clock):
    (tmp_path / "1.dat").write_bytes(RECORD[:-9])
    assert clock.wait(6) == [Delivered(tmp_path / "1.dat", RECORD[:-9])]


def test_a_file_renamed_into_place_comes_under_its_final_name(tmp_path, clock):
    (tmp_path / "1.dat.part").write_bytes(RECORD)
    assert clock.wait(10) == []
    (tmp_path / "1.dat.part").rename(tmp_path / "1.dat")
    assert clock.wait(0.2) == [Delivered(tmp_path / "1.dat", RECORD)]


def test_a_growing_stack_comes_again_but_the_same_bytes_do_not(tmp_path, clock):
    seen = []
    for data in (RECORD, STACKED, STACKED):
        (tmp_path / "1.dat").write_bytes(data)
        seen += [change.data for change in clock.wait(4)]
    assert seen == [RECORD, STACKED]
    (tmp_path / "1.dat").unlink()
    assert clock.wait(0.1) == [Removed(tmp_path / "1.dat")]


def test_a_share_that_drops_out_loses_and_repeats_nothing(tmp_path):
    share, away = tmp_path / "share", tmp_path / "away"
    share.mkdir()
    (share / "1.dat").write_bytes(RECORD)
    clock = Clocked(share)
    clock.wait(4)
    shutil.move(share, away)
    assert clock.wait(1) == [Reachable("No such file or directory")]
    (away / "2.dat").write_bytes(STACKED)
    shutil.move(away, share)
    assert clock.wait(1) == [Reachable(""), Delivered(share / "2.dat", STACKED)]


def test_sessions_and_hidden_files_are_left_out(tmp_path):
    for name in ("day/1.dat", ".DS_Store", "session/journal.sqlite", "session/files/1.dat"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert files_under(tmp_path) == [tmp_path / "day/1.dat"]


async def test_polling_alone_finds_a_file_where_there_are_no_events(tmp_path, monkeypatch):
    def no_events(*_, **__):
        raise OSError("not supported")

    monkeypatch.setattr("watchfiles.awatch", no_events)
    asyncio.get_running_loop().call_later(0.1, (tmp_path / "1.dat").write_bytes, RECORD)
    async with asyncio.timeout(20), aclosing(watch(Folder(tmp_path))) as changes:
        assert (await anext(changes)).data == RECORD


def test_a_share_that_is_unmounted_is_no_empty_folder(tmp_path):
    share, away = tmp_path / "share", tmp_path / "away"
    share.mkdir()
    (share / "1.dat").write_bytes(RECORD)
    clock = Clocked(share)
    clock.wait(4)
    share.rename(away)
    share.mkdir()
    (change,) = clock.wait(1)
    assert (bool(change.problem), change.is_sure) == (True, True)
    share.rmdir()
    away.rename(share)
    assert clock.wait(1) == [Reachable("")]


def test_a_folder_that_is_emptied_at_once_is_doubted_until_a_file_comes(tmp_path, clock):
    for name in "12":
        (tmp_path / name).write_bytes(RECORD)
    clock.wait(4)
    for name in "12":
        (tmp_path / name).unlink()
    doubt, *removed = clock.wait(1)
    assert (bool(doubt.problem), doubt.is_sure, len(removed)) == (True, False, 2)
    (tmp_path / "3").write_bytes(RECORD)
    assert clock.wait(1) == [Reachable(""), Delivered(tmp_path / "3", RECORD)]


def test_a_record_does_not_wait_behind_a_flood_of_other_files(tmp_path, clock):
    for number in range(400):
        (tmp_path / f"{number}.log").write_text(f"entry {number}")
    changes = clock.wait(1.3)
    assert 0 < len(changes) < 200
    (tmp_path / "z.dat").write_bytes(RECORD)
    soon = clock.wait(0.2)
    assert "z.dat" in [change.path.name for change in soon]
    changes += soon + clock.wait(5)
    assert len({change.path for change in changes}) == len(changes) == 401
    assert sum(not change.more_follow for change in changes) < 40


def test_folders_may_be_nested_deeper_than_python_recurses(tmp_path):
    folders = [tmp_path.joinpath(*"d" * depth) for depth in range(1, 1101)]
    for folder in folders:
        folder.mkdir()
    (record := folders[-1] / "1.dat").touch()
    try:
        assert files_under(tmp_path) == [record]
    finally:  # pytest's own clean-up would recurse
        record.unlink()
        for folder in reversed(folders):
            folder.rmdir()
