"""A job of lines: each file is in one line, whatever is switched, moved or cut off."""

import asyncio
import json
import shutil
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest

from acquire._errors import UsageError
from acquire.analysis import Day
from acquire.daemon import Host, LiveJob
from acquire.store import Job, Journal
from tests.running import run, running
from tests.seismic import Spread

SESSIONS = Path(__file__).parents[2] / "sessions"


def serving(folder, *more, **options):
    (folder / "in").mkdir(exist_ok=True)
    return running("serve", "--job", folder / "job", "--watch", folder / "in", *more, **options)


def shots(daemon):
    return {
        line["name"]: line["shot_count"] for line in daemon.client.get("api/lines").json()["lines"]
    }


def files(daemon, prefix=""):
    return {f["name"]: f["seq"] for f in daemon.client.get(f"{prefix}api/files").json()["files"]}


def holding(daemon, count):
    return daemon.until(lambda state: len(state["records"]) == count)


def held_by_each(folder):
    job, held = Job.read(folder), {}
    for line in job.lines:
        with closing(Journal(job.session(line), write=False)) as journal:
            held[line.name] = sorted(entry.name for entry in Day(journal)._inbox.entries)
    return {name: files for name, files in held.items() if files}


def test_files_go_to_the_line_that_was_current_when_they_landed(tmp_path):
    spread, records = Spread(), tmp_path / "in"
    with serving(tmp_path) as daemon:
        spread.save(records, [0, 46])
        assert daemon.pair().post("api/lines", name="L2").json()["current"] == "L2"
        shutil.copyfile(records / "1.dat", records / "a copy.dat")
        (records / "2.dat").write_bytes(spread.seg2(46))
        (records / "3.dat").write_bytes(spread.seg2(20))
        daemon.until_file("3.dat")
        assert shots(daemon) == {"Line 1": 2, "L2": 2}
    with serving(tmp_path) as daemon:  # after a kill
        assert holding(daemon, 2)["job"]["line"] == "L2"
        daemon.pair().post("api/lines", name="line 1")
        (records / "4.dat").write_bytes(spread.seg2(10))
        daemon.until_file("4.dat")
        assert list(files(daemon)) == ["1.dat", "2.dat", "4.dat"]


def test_another_line_can_be_looked_at_but_not_changed(tmp_path):
    with serving(tmp_path) as daemon:
        Spread().save(tmp_path / "in", [0, 46])
        daemon.pair().post("api/lines", name="Côte 2")
        while not (state := daemon.client.get("lines/Line 1/api/state").json())["picks"]:
            time.sleep(0.1)
        assert state["job"] == {"line": "Line 1", "current": "Côte 2", "finished": False}
        assert daemon.client.get(
            f"lines/Line 1/api/records/{state['records'][0]['id']}/traces"
        ).is_success
        assert "Spreadwatch" in daemon.client.get("lines/Line 1/").text
        note = {"kind": "note", "text": "Rain."}
        assert daemon.client.post("lines/Line 1/api/corrections", json=note).status_code == 405
        asleep = daemon.client.post("api/corrections", json=note, headers={"X-Line": "Line%201"})
        assert (asleep.status_code, daemon.client.get("lines/L9/").status_code) == (409, 404)
        for name in ("..", "a/b", " ", "a\nb"):
            assert daemon.client.post("api/lines", json={"name": name}).status_code == 422


def test_a_move_is_undone_by_its_answer_and_brings_back_what_it_replaced(tmp_path):
    with serving(tmp_path) as daemon:
        records = Spread().save(tmp_path / "in", [0, 20, 46])
        first = holding(daemon, 3)["records"][0]["id"]
        daemon.pair().post("api/corrections", kind="reject", record=first)
        (records / "3.dat").write_bytes(Spread(seed=1).seg2(46))
        daemon.until(lambda state: state["records"][-1]["id"] != f"{files(daemon)['2.dat'] + 1}-1")
        while files(daemon)["3.dat"] < 5:
            time.sleep(0.1)
        taken = [files(daemon)[name] for name in ("1.dat", "3.dat")]
        moved = daemon.post("api/lines", name="L2", files=taken).json()["files"]
        holding(daemon, 2)
        assert shots(daemon) == {"Line 1": 2, "L2": 2}
        back = daemon.post("api/moves", source="L2", target="Line 1", files=moved[:1]).json()
        assert (back["source"], back["target"]) == ("Line 1", "L2")
        daemon.post("api/lines", name="Line 1")
        assert [r["rejected"] for r in holding(daemon, 3)["records"] if r["file"] == "1.dat"] == [
            True
        ]
        refused = daemon.client.post("api/moves", json=back | {"files": [999]})
        assert (refused.status_code, shots(daemon)["L2"]) == (409, 1)
        assert "Moved 1.dat and 3.dat to the line L2." in daemon.client.get("api/log").text


class Killed(BaseException):
    pass


async def test_a_cut_at_any_write_of_a_switch_or_move_loses_and_doubles_nothing(
    tmp_path, monkeypatch
):
    records, left = Spread().save(tmp_path / "in", [0, 20, 46]), [None]

    def cut(write):
        def writing(*arguments):
            if left[0] is not None and (left.__setitem__(0, left[0] - 1) or left[0] < 0):
                raise Killed
            return write(*arguments)

        return writing

    monkeypatch.setattr(Job, "save", cut(Job.save))
    monkeypatch.setattr(Journal, "append", cut(Journal.append))

    async def started(folder):
        job = LiveJob(folder, Host(watch=records))
        return job, asyncio.create_task(job.run())

    async def stopped(job, *tasks):
        for task in tasks:
            task.cancel()
            with suppress(asyncio.CancelledError, Killed):
                await task
        job.close()

    outcomes = []
    for writes in count():
        job, work = await started(folder := tmp_path / f"job {writes}")
        await anext(s async for s in job.live.daemon.states() if len(s.records) == 3)
        seqs, left[0] = [entry.event.seq for entry in job.live.daemon.state.entries[1:]], writes
        change = asyncio.create_task(job.go_to("L2", seqs))
        await asyncio.wait([work, change], return_when=asyncio.FIRST_COMPLETED)
        was_cut, left[0] = left[0] < 0, None
        await stopped(job, change, work)
        job, work = await started(folder)
        await job.go_to("L3", [])  # which first takes in whatever the folder still offers
        await stopped(job, work)
        outcomes.append(held_by_each(folder))
        if not was_cut:
            break
    before = {"Line 1": ["1.dat", "2.dat", "3.dat"]}
    after = {"Line 1": ["1.dat"], "L2": ["2.dat", "3.dat"]}
    assert (outcomes[0], len(outcomes) > 5) == (before, True)
    assert outcomes[1:] == [after] * (len(outcomes) - 1)


def test_stored_sessions_become_lines_and_each_gets_its_second_copy(tmp_path):
    for name, stored in (("day-9", "format-1"), ("day-10", "format-2")):
        shutil.copytree(SESSIONS / stored, tmp_path / "job" / name)
    (stick := tmp_path / "stick").mkdir()
    with serving(tmp_path, "--mirror", stick) as daemon:
        state = daemon.until(
            lambda state: any("own disk" in one for one in state["pack_up"]["open"])
        )
        assert (state["job"]["line"], shots(daemon)["day-9"] > 0) == ("day-10", True)
        deadline_s = time.monotonic() + daemon.patience_s
        while not (stick / "day-9/journal.sqlite").exists():
            assert time.monotonic() < deadline_s
            time.sleep(0.2)


def test_a_job_that_cannot_be_used_is_refused_in_plain_words(tmp_path):
    shutil.copytree(SESSIONS / "format-1", tmp_path / "line")
    assert "Give it with --session" in run("serve", "--job", tmp_path / "line", "--port", 0).stderr
    for text, words in (("{", "Delete it"), (json.dumps({"format": 99}), "newer Spreadwatch")):
        (tmp_path / "spreadwatch-job.json").write_text(text)
        with pytest.raises(UsageError, match=words):
            Job.read(tmp_path)


def test_a_line_that_cannot_be_opened_leaves_the_current_one_going(tmp_path):
    with serving(tmp_path) as daemon:
        daemon.pair().post("api/lines", name="L2")
        with closing(Journal(tmp_path / "job/Line 1", write=True)):
            assert "in use" in daemon.client.post("api/lines", json={"name": "Line 1"}).text
        Spread().save(tmp_path / "in", [0])
        assert daemon.until_file("1.dat")["job"]["line"] == "L2"


def test_the_banner_never_says_move_on_while_the_target_is_missed(tmp_path):
    with serving(tmp_path) as daemon:
        Spread().save(tmp_path / "in", [0, 10, 20, 36, 46])
        assert holding(daemon, 5)["pack_up"]["ready"]
        for depth_m, is_reached in ((200, False), (2, True)):
            daemon.pair().post("api/corrections", kind="target", depth_m=depth_m)

            def is_judged(state, depth_m=depth_m):
                reach = state["reach"] and state["reach"]["Refraction"]
                assert not reach or reach["target_m"] == state["section"]["target_depth_m"]
                return reach and reach["target_m"] == depth_m

            state = daemon.until(is_judged)
            assert (state["headline"]["action"] == "Move on.") is is_reached
            assert state["pack_up"]["ready"] is is_reached
