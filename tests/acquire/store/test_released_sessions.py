"""tests/sessions holds one folder for each format, stored by the release that introduced it."""

import json
import shutil
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from acquire.analysis import Day
from acquire.store import FORMAT_VERSION, Journal
from tests.running import run

SESSIONS = Path(__file__).parents[2] / "sessions"


@pytest.mark.parametrize("write", [False, True])
def test_format_1_opens_whole_and_is_upgraded_only_to_be_written(tmp_path, write):
    session = shutil.copytree(SESSIONS / "format-1", tmp_path / "day")
    with closing(Journal(session, write=False)) as journal:
        events = journal.events()
    with closing(Journal(session, write=write)) as journal:
        state = Day(journal).state().as_json()
        assert journal.events() == events
        if write:
            assert journal.append("removed", {"origin": "gone"}).seq == len(events) + 1
    assert (state["name"], len(state["picks"]), len(state["readings"])) == ("Format 1", 24, 12)
    assert {"file": "3.dat"} in state["repeat"]
    before = (SESSIONS / "format-1" / "journal.sqlite").read_bytes()
    assert ((session / "journal.sqlite").read_bytes() != before) == write


def test_every_format_has_its_session():
    stored = {path.parent.name for path in SESSIONS.glob("*/journal.sqlite")}
    assert stored == {f"format-{n + 1}" for n in range(FORMAT_VERSION)}


@pytest.mark.parametrize("write", [False, True])
def test_format_2_opens_whole(tmp_path, write):
    """What is expected is what was stored or typed, so no better picker or check changes it."""
    expected = json.loads((SESSIONS / "format-2.json").read_text())
    session = shutil.copytree(SESSIONS / "format-2", tmp_path / "day")
    with closing(Journal(session, write=write)) as journal:
        events, state = journal.events(), Day(journal).state().as_json()
        assert all(len(journal.read(e)) == e.body["size"] for e in events if "size" in e.body)
    assert Counter(event.kind for event in events) == expected["events"]
    assert all(event.clock_s for event in events)
    assert (state["name"], len(state["picks"])) == (expected["name"], expected["traces"])
    assert [[r["file"], r["rejected"]] for r in state["records"]] == expected["records"]
    picks = [[pick["file"], pick["channel"], pick["time_s"]] for pick in state["picks"]]
    assert all(pick in picks for pick in expected["moved_picks"])
    assert list(state["layouts"]["geophones"]["shots_m"]) == expected["planned_shots_m"]
    readings = [[*(r[e] for e in "abmn"), round(r["resistance_ohm"], 4)] for r in state["readings"]]
    assert sorted(readings) == sorted(expected["readings"])
    assert "unreadable" not in {finding["kind"] for finding in state["findings"]}


@pytest.mark.parametrize("write", [False, True])
def test_format_3_opens_whole(tmp_path, write):
    session = shutil.copytree(SESSIONS / "format-3", tmp_path / "day")
    with closing(Journal(session, write=write)) as journal:
        records = Day(journal).state().records
    assert [record.placed.source[0] for record in records] == [2, 30, 12]
    assert records[0].time_s[3:5].tolist() == [0.0195, 0.0215]


def test_the_report_of_format_2_has_its_log(tmp_path):
    expected = json.loads((SESSIONS / "format-2.json").read_text())
    session = shutil.copytree(SESSIONS / "format-2", tmp_path / "day")
    assert run("report", session, "--output", tmp_path / "day.html").returncode == 0
    report = (tmp_path / "day.html").read_text()
    assert [words for words in expected["in_the_report"] if words not in report] == []
