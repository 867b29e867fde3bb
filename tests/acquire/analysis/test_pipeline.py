import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from acquire._errors import UsageError
from acquire.analysis import Day
from acquire.settings import Settings
from acquire.store import Journal
from drivers.formats import decode_seg2, encode_seg2
from tests.seismic import Spread, found, line


class Crew:
    def __init__(self, folder, journal):
        self.folder, self.journal, self.day = folder, journal, Day(journal)

    def save(self, name, data, **options):
        data = data.encode() if isinstance(data, str) else data
        self.day.receive(self.folder / name, data, **options)
        return self.day.state()


@pytest.fixture
def crew(tmp_path):
    with closing(Journal(tmp_path / "session", write=True)) as journal:
        yield Crew(tmp_path, journal)


def files(state):
    return [record.entry.name for record in state.records]


def geometry(receivers, shots):
    rows = [f"receiver,{n},{x},{y},{z}," for n, (x, y, z) in enumerate(receivers, 1)]
    return "\n".join(["kind,name,x,y,z,first_receiver", *rows, *(f"shot,{s}" for s in shots)])


def test_a_growing_stack_counts_once_and_every_version_is_kept(crew):
    versions = [Spread().seg2(0, strength=n, STACK=str(n)) for n in (1, 2)]
    state = [crew.save("1.dat", data) for data in versions][-1]
    assert [record.heading.stack for record in state.records] == [2]
    assert {p.read_bytes() for p in (crew.journal.folder / "files").iterdir()} == set(versions)


def test_a_name_used_again_for_another_point_loses_nothing(crew):
    crew.save("1.dat", Spread().seg2(0))
    assert len(crew.save("1.dat", Spread().seg2(20)).seismic.points) == 2


def test_a_copy_counts_once_and_a_renamed_file_takes_its_new_name(crew):
    crew.save("1.dat", data := Spread().seg2(0))
    state = crew.save("2.dat", data)
    assert (files(state), [f.file for f in found(state, "duplicate")]) == (["1.dat"], ["2.dat"])
    crew.day.forget(crew.folder / "1.dat")
    assert (files(crew.day.state()), found(crew.day.state(), "duplicate")) == (["2.dat"], [])


def test_a_deleted_record_stays_in_the_day(crew):
    crew.save("1.dat", Spread().seg2(0))
    crew.day.forget(crew.folder / "1.dat")
    assert files(crew.day.state()) == ["1.dat"]


@pytest.mark.parametrize("mended_as", ["1.dat", "2.dat"])
def test_a_cut_record_is_named_until_it_is_saved_or_shot_again(crew, mended_as):
    data = Spread().seg2(6)
    state = crew.save("1.dat", data[:-500])
    assert [(f.kind, f.severity, f.file) for f in found(state)] == [("unreadable", "redo", "1.dat")]
    assert state.verdict()["message"].startswith("1.dat is cut short")
    assert found(crew.save(mended_as, data)) == []


def test_a_record_spoilt_by_a_later_save_stays_in_use(crew):
    crew.save("1.dat", Spread().seg2(6))
    state = crew.save("1.dat", b"")
    assert files(state) == ["1.dat"]
    assert "earlier version" in found(state)[0].action


def test_a_record_that_breaks_the_picker_is_reported_and_the_day_goes_on(crew, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("acquire.analysis.seismic._records.pick_first_breaks", lambda *_: 1 / 0)
        crew.save("1.dat", Spread().seg2(0))
    state = crew.save("2.dat", Spread().seg2(8))
    assert (files(state), [f.file for f in found(state, "unreadable")]) == (["2.dat"], ["1.dat"])


def test_without_positions_there_are_picks_and_a_finding_that_geometry_clears(crew):
    state = crew.save("1.dat", Spread().seg2(10, positions=False))
    assert np.isfinite(state.records[0].time_s).all()
    assert [finding.kind for finding in found(state)] == ["wrong-geometry"]
    state = crew.save("layout.csv", geometry(line(), ["1.dat,10,0,0,"]))
    assert (found(state), state.positions()) == ([], "layout.csv")


def test_the_geometry_file_overrides_the_headers_and_rolls_along(crew):
    crew.save("1.dat", Spread().seg2(30, true_x=10))
    state = crew.save("g.csv", geometry(line(40), ["1.dat,22,0,0,7"]), geometry=True)
    (point,) = state.seismic.points
    assert (point.shot.source[0], point.shot.receivers[0, 0], found(state)) == (22, 12, [])


def test_a_header_source_is_carried_into_surveyed_map_coordinates(crew):
    surveyed = np.array([500_000, 4_000_000, 90]) + np.outer(np.arange(24), [1.2, 1.6, 0.1])
    crew.save("g.csv", geometry(surveyed, []))
    (point,) = crew.save("1.dat", Spread().seg2(11)).seismic.points
    assert point.shot.source == pytest.approx((surveyed[5] + surveyed[6]) / 2, abs=1e-6)


def test_a_geometry_with_too_few_receivers_says_which_is_missing(crew):
    crew.save("g.csv", geometry(line(12), ["1.dat,0,0,0,"]))
    assert "no receiver 13" in found(crew.save("1.dat", Spread().seg2(0)))[0].message


def test_an_unused_channel_gets_no_pick(crew):
    crew.day.configure(Settings.model_validate({"seismic": {"unused_channels": [3]}}))
    state = crew.save("1.dat", Spread().seg2(20))
    assert (np.flatnonzero(np.isnan(state.records[0].time_s)).tolist(), found(state)) == ([2], [])


def test_a_one_channel_record_is_taken_in(crew):
    file = decode_seg2(Spread().seg2(-3))
    del file.traces[1:]
    state = crew.save("1.dat", encode_seg2(file))
    assert state.records[0].time_s == pytest.approx([3 / 450], abs=0.001)
    assert found(state) == []


def test_the_journal_gives_back_the_same_state(crew):
    spread = Spread()
    crew.day.configure(
        Settings.model_validate({"name": "Quarry", "seismic": {"trigger_limit_ms": 2}})
    )
    for number, x in enumerate([0, 12, 24, 24, 46]):
        state = crew.save(f"{number}.dat", spread.seg2(x, early_s=0.004 * (number == 1)))
        crew.day.note_shown(state)
    with closing(Journal(crew.journal.folder, write=False)) as journal:
        assert Day(journal).state().as_json() == state.as_json()
        assert [e.body for e in journal.events() if e.kind == "shown"][-1]["repeat"] == [
            {"file": "1.dat"}
        ]


def test_a_stored_file_that_was_damaged_is_named(crew):
    crew.save("1.dat", data := Spread().seg2(0))
    next((crew.journal.folder / "files").iterdir()).write_bytes(data[:-1] + b"x")
    assert "damaged inside the session" in found(Day(crew.journal).state())[0].message


def test_a_session_has_one_writer(crew):
    with pytest.raises(UsageError, match="in use"):
        Journal(crew.journal.folder, write=True)


def test_a_session_from_a_newer_release_is_refused(tmp_path):
    Journal(tmp_path, write=True).close()
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(UsageError, match="format 99"):
        Journal(tmp_path, write=True)


def test_a_geophone_that_stays_dead_does_not_hide_the_verdict_on_each_shot(crew):
    spread, verdicts = Spread(), []
    for number, x in enumerate([0, 8, 16, 24]):
        file = decode_seg2(spread.seg2(x))
        file.traces[20] = replace(file.traces[20], samples=0 * file.traces[20].samples)
        verdicts.append(crew.save(f"{number}.dat", encode_seg2(file)).verdict())
    assert [verdict["state"] for verdict in verdicts] == ["redo", "redo", "good", "good"]
    assert verdicts[-1]["action"] == "1 earlier fault still to put right."
