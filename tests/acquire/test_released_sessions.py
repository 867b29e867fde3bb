"""tests/sessions holds one folder for each format, stored by the release that introduced it."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from acquire._journal import Journal
from acquire.pipeline._day import Day

SESSIONS = Path(__file__).parents[1] / "sessions"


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
